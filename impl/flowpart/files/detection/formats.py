"""Recognises the formats that are no table, and refuses by name those that are not read."""

import json
import re
from collections.abc import Sequence
from enum import StrEnum
from itertools import islice

from flowpart.files.detection import names
from flowpart.files.layout import Input
from flowpart.files.parsing import vector
from flowpart.files.parsing.keyed import ASSIGNMENT, decoded
from flowpart.files.shapes import PLACEHOLDERS, RULE, is_word
from flowpart.files.text import decoded_head, has_content
from flowpart.files.unpacking import Contents
from flowpart_spec.errors import InputError
from flowpart_spec.formats.lines import longest_line


class Graph(StrEnum):
    """The formats that declare their vertices."""

    GRAPHML = "GraphML"
    GEXF = "GEXF"
    GML = "GML"
    PAJEK = "Pajek"


_XML = r"\s*(<[?!][^>]*>\s*|<!--.*?-->\s*){0,9}"
_GRAPHS = {
    Graph.GRAPHML: re.compile(_XML + r"<graphml\b", re.DOTALL),
    Graph.GEXF: re.compile(_XML + r"<gexf\b", re.DOTALL),
    Graph.GML: re.compile(r"((Creator|Version)\b.*\n\s*){0,3}graph\s*\["),
    Graph.PAJEK: re.compile(r"(\*network\b.*\n\s*)?\*vertices\s+\d", re.IGNORECASE),
}
SPANS = (
    "a list of spans, and a span is not a pair: a request joins the services of a span and of its "
    "parent. examples/span_pairs.py writes those pairs (see docs/traces.md)"
)
_REFUSED = {
    # As Jaeger, OpenTelemetry and Zipkin export them.
    r'(?s)\{\s*"(data|traceID)".*?"spans"\s*:\s*\[\s*\{|\{\s*"resourceSpans"|'
    r'\[(?=.*"traceId").*"localEndpoint"': SPANS,
    r"<\?xml|<!DOCTYPE|<html\b": "an XML or HTML document; export its pairs as CSV",
    r'(strict\s+)?(di)?graph(\s+(\w+|".*"))?\s*\{': "a Graphviz DOT file; keep only its edges, "
    "one `a -> b` on a line, or load it with networkx and pass the graph to flowpart.load_trace",
    r'\[\s*[\[{]|[\[{][ \t]*\n|\{\s*"(directed|multigraph|nodes|links|edges)"\s*:\s*(\[|'
    r'\w+\s*,\s*"(multigraph|graph|nodes)")': "one JSON document, not JSON Lines; write one "
    "request on each line, as jq -c '.[]' does for a list and jq -c '.edges[]' for a graph",
}
_WORDS_OF_A_HEADER = (b'"flowpart-run"', b'"servers"', b'"algorithm"')
_FIRST_LINES = 10
_DIMACS = re.compile(r"p\s+[a-z]+\s+\d+\s+\d+\s*")


def is_record(contents: Contents) -> bool:
    """Whether it is a run record, or what is left of one."""
    if not re.match(rb'(\xef\xbb\xbf)?\s*\{\s*"', contents.head):
        return False
    if re.match(rb'\s*\{\s*"pair"\s*:\s*\[', contents.head):
        return True
    found, text = set[bytes](), b""
    for piece in contents.first_line(longest_line()):
        text = text[-20:] + piece  # a word may stand across two pieces
        found |= {word for word in _WORDS_OF_A_HEADER if word in text}
        if b'"flowpart-run"' in found or found >= {b'"servers"', b'"algorithm"'}:
            return True
    return False


def graph_format(contents: Contents, encoding: str | None) -> Graph | None:
    """The format of a file that declares its vertices, if it is one.

    Such a file may be one long line, so its first bytes decide.
    """
    head = decoded_head(contents, encoding)
    head = "\n".join(line for line in head.splitlines() if has_content(line) and line[:2] != "//")
    head = head.lstrip()
    for graph, pattern in _GRAPHS.items():
        if pattern.match(head):
            return graph
    for start, what in _REFUSED.items():
        if re.match(start, head):
            raise InputError(f"{contents.name} is {what}")
    return None


def is_json_lines(head: Sequence[str]) -> bool:
    first = next(filter(has_content, head), "").strip()
    try:
        return bool(re.match(r'\{\s*"', first)) or (first[:1] == "[" and len(decoded(first)) > 1)
    except (json.JSONDecodeError, RecursionError):
        return False


def is_key_value(file: Input, head: Sequence[str]) -> bool:
    """Whether a line has the two labels behind keys, or nothing but keys and values."""
    if file.positions or file.options.separator:
        return False
    for line in islice(filter(has_content, head), _FIRST_LINES):
        keys = list(dict.fromkeys(key for key, *_ in ASSIGNMENT.findall(line)))
        is_pure = len(keys) > 1 and not ASSIGNMENT.sub("", line).strip()
        if is_pure or (keys and (names.usual(file, keys) or names.further(file, keys))):
            return True
        if not keys:
            break
    return False


def is_dimacs(head: Sequence[str]) -> bool:
    lines = (line.strip() for line in head if has_content(line) and line.split()[0] != "c")
    return bool(_DIMACS.fullmatch(next(lines, ""))) and next(lines, "e")[0] in "ean0123456789"


def _entries(head: Sequence[str]) -> list[str]:
    filled = (line for line in head if has_content(line) and line.strip(',;|\t "'))
    return [line for line in filled if not RULE.fullmatch(line)]


def is_vector(file: Input, head: Sequence[str]) -> bool:
    """Whether a placement has only one column."""
    lines = _entries(head)
    if file.options.columns or file.options.separator or not lines:
        return False
    is_one_line = len(lines) == 1 and vector.ONE_LINE.fullmatch(lines[0])
    return bool(is_one_line) or all(map(vector.ENTRY.fullmatch, lines))


def vector_has_a_header(file: Input, head: Sequence[str]) -> bool:
    """Whether the first line of a one-column placement is a header.

    A word above numbers is one. A host that stands only first may be.
    """
    if file.options.header is not None:
        return file.options.header
    first, *rest = (line.strip(',;|\t "') for line in _entries(head))
    if (
        rest
        and is_word(first)
        and first not in PLACEHOLDERS
        and not any(map(is_word, filter(None, rest)))
    ):
        return True
    if is_word(first) and first not in rest and len(set(rest)) < len(rest):
        file.warn(
            f"{file.name}: the first line puts one process alone on '{first[:60]}'; pass "
            f"{file.option('header')} if that is the column's name"
        )
    return False
