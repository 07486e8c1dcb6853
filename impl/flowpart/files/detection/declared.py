"""What a table says of itself: Excel's sep=, and the heads of Matrix Market, KONECT and Zeek."""

import re
from dataclasses import dataclass, field, replace

from flowpart.files import shapes
from flowpart.files.layout import TRACE, Input, Line, Row
from flowpart.files.text import SAMPLE_LINES, is_comment

_KEPT_COMMENTS = 50
_EXCEL = re.compile(r'"?sep=(.)"? *', re.IGNORECASE)
# Below the header of R's tibbles and of DuckDB.
_TYPES = re.compile(
    r"[\s|│]*((<(chr|char|dbl|num|int|fct|fctr|lgl|date|dttm|POSc)>|varchar|u?int\d\d|double|timestamp)([\s|│]+|$)){2,}"
)
_PROMPT = re.compile(r"(\w+=?[#>]|>)? ?select .* from \w|\$ \w+ \w+ ", re.IGNORECASE)
_SUMMARY = re.compile(r"Summary(: |\s*$)")
_SUMMARY_LINES = 6
_ZEEK = re.compile(r"#separator (?:\\x([0-9a-fA-F]{2})|(\S))\s*")
_ZEEK_ENDS = ("id.orig_h", "id.resp_h")


@dataclass
class Start:
    """The start of a table. The options of `file` include what it declares."""

    file: Input
    content: list[Line] = field(default_factory=list)
    comments: list[Line] = field(default_factory=list)  # the last ones above the content
    preamble: dict[int, str | None] = field(default_factory=dict)
    format: str | None = None
    header: Row | None = None
    has_quotes: bool = True
    two_sided: bool = False
    entries: int | None = None

    def settle(self, separator: str) -> None:
        options = self.file.options
        options = replace(options, separator=options.separator or separator)
        self.file = replace(self.file, options=options)


def start_of(file: Input, head: list[Line]) -> Start:
    start, size_line_is_due = Start(file), False
    for number, line in head:
        if not line.strip(",;|\t ") or line.isspace():
            continue
        if number == 1 and (directive := _EXCEL.fullmatch(line)):
            start.settle(directive[1])
            start.preamble[number] = None
        elif is_comment(line):
            if not start.content:
                size_line_is_due |= _read_comment(start, number, line)
        elif size_line_is_due:
            _read_size_line(start, number, line.split())
            size_line_is_due = False
        elif not start.content and _PROMPT.match(line):
            start.preamble[number] = "title"
        elif len(start.content) == 1 and _TYPES.fullmatch(line):
            start.preamble[number] = "row of types"
        elif (
            len(start.content) > 1
            and _SUMMARY.match(line)
            and head[-1][0] - number < _SUMMARY_LINES
        ):
            break
        elif not (shapes.RULE.fullmatch(line) or shapes.SIGN_OFF.fullmatch(line)):
            start.content.append((number, line))
            if len(start.content) == SAMPLE_LINES:
                break
    return start


def _read_comment(start: Start, number: int, line: str) -> bool:
    """Take note of what a comment declares, and return whether a size line follows."""
    words, options = line.lower().split(), start.file.options
    if re.match(r"\s*%+ ?matrixmarket\s+matrix\b", line, re.IGNORECASE):
        if "coordinate" not in words:
            raise start.file.error(number, "only Matrix Market's coordinate format lists pairs")
        fixed = replace(options, columns=options.columns or "1,2", header=False, separator=" ")
        start.file = replace(start.file, options=fixed)
        start.format = "Matrix Market"
        return True
    if words[:2] in (["%", "sym"], ["%", "asym"], ["%", "bip"]):
        start.format, start.two_sided = "KONECT", words[1] == "bip"
    elif zeek := _ZEEK.fullmatch(line):
        start.settle(zeek[2] or chr(int(zeek[1], 16)))
    elif line.startswith("#fields") and not line[7:8].strip("\t,;|") and line[8:]:
        start.settle(line[7])
        start.format, start.header = "Zeek log", (number, line[8:].strip().split(line[7]))
        # Zeek quotes nothing, but a spreadsheet that saved the log with commas does.
        start.has_quotes = line[7] != "\t"
        if start.file.kind is TRACE and not options.columns and {*_ZEEK_ENDS} <= {*start.header[1]}:
            ends = replace(start.file.options, columns=",".join(_ZEEK_ENDS))
            start.file = replace(start.file, options=ends)
    else:
        start.comments = [*start.comments[-_KEPT_COMMENTS:], (number, line)]
    return False


def _read_size_line(start: Start, number: int, words: list[str]) -> None:
    if len(words) != 3 or not all(re.fullmatch(r"[0-9]{1,18}", word) for word in words):
        raise start.file.error(number, "expected Matrix Market's size line: rows, columns, entries")
    start.two_sided, start.entries = int(words[0]) != int(words[1]), int(words[2])
    start.preamble[number] = "count line"
