"""The results of `flowpart conform` as JUnit XML."""

import shlex
from collections.abc import Mapping, Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from flowpart._version import VERSION
from flowpart.files.results.sharing import without_paths
from flowpart_spec.words.names import printable


def _as_xml_text(text: str) -> str:
    """The text without control characters and two others, which XML cannot hold even escaped."""
    return printable(text).replace("\ufffe", "").replace("\uffff", "")


def junit_xml(name: str, rows: Sequence[Mapping[str, Any]], command: Sequence[str]) -> bytes:
    """The results, without absolute paths and the program's `command`, which may hold a secret."""
    name, root = _as_xml_text(name), Element("testsuites", name=f"flowpart {VERSION}")
    suite = SubElement(
        root,
        "testsuite",
        name=name,
        tests=str(len(rows)),
        errors="0",
        failures=str(sum(row["status"] == "failed" for row in rows)),
        skipped=str(sum(row["status"] == "skipped" for row in rows)),
    )
    for row in rows:
        case = SubElement(
            suite, "testcase", classname=name, name=row["name"], time=str(row["seconds"])
        )
        if row["status"] == "failed":
            text = row["message"]
            text = text.replace(f" -- {shlex.join(command)}", " -- COMMAND") if command else text
            failure = SubElement(case, "failure", message=row["claim"])
            failure.text = _as_xml_text(without_paths(text))
        elif row["status"] == "skipped":
            SubElement(case, "skipped", {"message": row["too_slow"]} if "too_slow" in row else {})
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"
