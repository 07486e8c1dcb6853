"""Works out from its first lines how a table of text is laid out."""

import re
from collections.abc import Sequence

from flowpart.files.traces import names
from flowpart.files.traces.formats import heading
from flowpart.files.traces.formats.fields import Splitter, filled, splitter_of
from flowpart.files.traces.formats.text import Line, Lines
from flowpart.files.traces.options import Input
from flowpart.files.traces.shapes import NUMBERS, shape_of

# The lines that database shells, pandas, R and Markdown print around a table's rows.
_DECORATIONS = {
    "blank line": r'[\s,;|]*|(""[,;]?)+',
    "ruled line": r"(?=.*(---|───))[-+=|: \t\u2500-\u257f]+|```\w*\s*"
    r"|[|: ]*-[-: ]*\|[|: ]*-[-|: ]*",
    "row of types": r"[\s|│]*((<(chr|char|dbl|num|int|fct|fctr|lgl|date|dttm|POSc)>|varchar"
    r"|u?int\d\d|double|timestamp)([\s|│]+|$)){2,}",
    "footer line": r"\s*(\(\d+ rows?( affected)?\)|\[\d+ rows x \d+ columns\]|Total( \w+)?: \d+"
    r"|\d+ (rows?|record\(s\)) (in set|selected).*|only showing top \d+ rows?"
    r"|(Name: .*, )?(Length: \d+, )?dtype: \S+|Time( taken)?: [\d.]+ (ms|s).*)\s*",
    "title": r'"?sep=."? *|(\w+=?[#>]|>)? ?(?i:select .* from) \w.*|\$ \w+ \w+ .*',
}
_DECORATION = re.compile(
    "|".join(f"(?P<{k.replace(' ', '_')}>{v})" for k, v in _DECORATIONS.items())
)
FOOTER = re.compile(r'(?i)[\s",;|]*(summary|(grand )?totals?|sum|end|eof)(?![\w.-])')
FOOTER_LINES = 6


def decoration(line: str) -> str | None:
    """What kind of line it is, if it can be no row in any table."""
    found = _DECORATION.fullmatch(line)
    return (found.lastgroup or "").replace("_", " ") if found else None


def _rows(content: Sequence[Line], splitter: Splitter) -> list[tuple[int, list[str]]]:
    """The rows of some lines, without a footer."""
    unread = iter(content)
    following = (line for _, line in unread)
    split = ((number, splitter.fields(line, following) or []) for number, line in unread)
    rows = [row for row in split if any(row[1])]
    for at in range(max(1, len(rows) - FOOTER_LINES), len(rows)):
        word = FOOTER.match(" ".join(rows[at][1]))
        if word and not any(word[1] in cells for _, cells in rows[:at]):
            return rows[:at]
    return rows


class Layout:
    """How a table's lines are split, and what its first rows are like.

    `heading` says what each line above the rows is. `header` is as in the file, and `names` has one
    for each column. A row fills `width` fields, and has `usual` ones with any padding if it
    is `regular`.
    """

    def __init__(self, file: Input, lines: Lines) -> None:
        self.file, self.lines = file, lines
        content = [(number, line) for number, line in lines.head if not decoration(line)]
        said = "\n".join(line for _, line in lines.comments)
        market = re.search(r"(?im)^\s*%+ ?matrixmarket\s+matrix\b(.*)", said)
        konect = re.search(r"(?im)^% (a?sym|bip)\b", said)
        zeek = re.search(r"(?m)^#fields([\t,;|])(\S+?\1\S.*)", said)
        excel = re.fullmatch(r'(?i)"?sep=(.)"? *', lines.head[0][1] if lines.head else "")
        self.format = (market and "Matrix Market") or (konect and "KONECT") or (zeek and "Zeek log")
        self.two_sided, self.entries = bool(konect and konect[1] == "bip"), None
        given = file.options.separator or (found[1] if (found := zeek or excel) else None)
        # Zeek quotes nothing, but a spreadsheet that saved the log with commas does.
        self.splitter = splitter_of(file, given, [t for _, t in content], not zeek or given != "\t")
        rows = _rows(content, self.splitter)
        if market:
            size = " ".join(rows[0][1]) if rows and "coordinate" in market[1].lower() else ""
            if not re.fullmatch(r"\d{1,18} \d{1,18} \d{1,18}", size):
                raise file.error(1, "Matrix Market needs the coordinate format, and a size line")
            height, length, self.entries = map(int, size.split())
            kinds, self.two_sided = ["count line"], height != length
        else:
            kinds = [] if zeek else heading.heading_of(file, rows, lines, self.splitter)
        self.heading = {number: kind for (number, _), kind in zip(rows, kinds, strict=False)}
        self.header = zeek[2].strip().split(zeek[1]) if zeek else None
        if "header" in kinds:
            self.header = filled(rows[kinds.index("header")][1])
        self.rows, self.names = rows[len(kinds) :], self.header
        data = [cells for _, cells in self.rows]
        width = heading.usual_width(map(filled, data))
        if len(set(map(len, data))) == 1:
            width = max(map(len, map(filled, data)))
        if self.header and data and width > len(self.header) < min(map(len, data[:20])):
            is_quoted = all(line[0] == '"' for _, line in content[len(kinds) - 1 :][:2])
            self.names = self._fitted(file, self.header, width, is_quoted)
        elif not (self.header or market) and file.options.header is not False:
            self.names = heading.in_a_comment(file, lines, width, self.splitter)
        self.width = max(2, len(self.names or ()) or width)
        self.usual = max(
            self.width, heading.usual_width(r for r in data if not any(r[self.width :]))
        )
        self.regular = [cells for cells in data if len(cells) == self.usual]

    def _fitted(self, file: Input, header: list[str], width: int, is_quoted: bool) -> list[str]:
        """A name for each field, if every row has more fields than the header."""
        (line, first), rows, surplus = self.rows[0], [r for _, r in self.rows], width - len(header)
        has_row_names = is_quoted and len({row[0] for row in rows}) == len(rows)
        if surplus == 1 and (has_row_names or heading.are_numbered(rows)):
            return ["", *header]
        dates = [column for column, cell in enumerate(first) if shape_of(cell) == "date"]
        if surplus == 1 and len(dates) > 1:
            return [*header[: dates[0] + 1], *header[dates[0] :]]  # one name for a day and its hour
        u, v = (names.known(file, header) or [(0, 1)])[0]
        is_a_list = all(shape_of(cell) in NUMBERS for cell in first[len(header) - 1 :])
        if file.has_positions or (surplus > 1 and is_a_list and max(u, v) < len(header) - 1):
            return header + [""] * surplus
        ways = " or ".join(file.choosing((u + by, v + by)) for by in (0, surplus))
        problem = f"{width} fields where the header has {len(header)}: '{' '.join(first)[:80]}'"
        raise file.error(line, f"{problem}; quote a field that holds the separator, or pass {ways}")
