"""The results of `flowpart conform` as JUnit XML."""

from collections.abc import Mapping, Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from flowpart._version import VERSION
from flowpart.cli.terminal import printable


def _as_xml_text(text: str) -> str:
    """The text without control characters and two others, which XML cannot hold even escaped."""
    return printable(text).replace("\ufffe", "").replace("\uffff", "")


def junit_xml(name: str, rows: Sequence[Mapping[str, Any]]) -> bytes:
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
            SubElement(case, "failure", message=row["claim"]).text = _as_xml_text(row["message"])
        elif row["status"] == "skipped":
            SubElement(case, "skipped", {"message": row["too_slow"]} if "too_slow" in row else {})
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"
