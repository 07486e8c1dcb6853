"""Splits lines into fields, and finds what separates them."""

import csv
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

from flowpart.files.traces import names
from flowpart.files.traces.formats.aligned import cuts_of
from flowpart.files.traces.formats.text import MAX_TITLE_LINES
from flowpart.files.traces.options import Input
from flowpart.files.traces.shapes import ARROWS, NUMBERS, shape_of
from flowpart_spec.errors import InputError
from flowpart_spec.limits import MAX_TRACE_LINE

END = "\0"  # no line holds it, so it can mark their ends
_SEPARATORS = ("\t", ";", ",", "|", "│", " ")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?=[ \t]|$)|(?<=[ \t])[#%][ \t].*|([^ \t]+)')
_ATTRIBUTES = re.compile(r"""[ \t,;|]\{(['"].*)?\}\s*$""")  # as networkx ends each edge
_OTHER_BLANK = re.compile(r"[^\S \t\n]")  # part of a label, though `split` would cut there
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|\{[^{}]*\}")


@dataclass(frozen=True)
class Splitter:
    """How the lines of one table fall into fields. A blank stands for any run of blanks."""

    separator: str
    has_quotes: bool = True  # otherwise a quotation mark is a character like any other
    has_attributes: bool = False
    cuts: Sequence[int] = ()  # where aligned columns begin

    def fields(self, line: str, following: Iterable[str] = ()) -> list[str] | None:
        """The fields, or None if a quote is out of place. One may run on into `following`."""
        if self.has_attributes and line.rstrip().endswith("}"):
            line = _ATTRIBUTES.sub("", line)
        if self.cuts and not any(line[start - 1 : start].strip() for start in self.cuts[1:]):
            cells = [line[start:end] for start, end in pairwise([*self.cuts, None])]
        elif self.cuts:  # a long listing is aligned anew now and then
            cells = re.split(r"  +", line.strip())
        elif self.separator == " ":
            words = [word for word in _WORD.finditer(line) if word.lastindex]
            cells = [word[2] or word[1].replace('""', '"') for word in words]
            return None if any(word[0][0] == '"' and word[2] for word in words) else cells
        elif '"' not in line:
            cells = line.split(self.separator)
        elif len(self.separator) > 1:
            cells = [cell.strip().strip('"') for cell in line.split(self.separator)]
        else:  # the csv module refuses blanks behind a closing quote
            padded = rf'("[^"]*")(?: +(?={re.escape(self.separator)}|$))?'
            line = re.sub(padded, r"\1", line) if '" ' in line else line
            cells = self._csv(text + "\n" for text in chain([line], following))
        return [cell.strip() for cell in cells] if cells or not line else None

    def block(self, text: str) -> list[str]:
        """The untrimmed fields of many lines, with `END` after each line's, or else nothing."""
        is_plain = self.separator != " " or (
            '"' not in text and (text.isascii() or not _OTHER_BLANK.search(text))
        )
        if self.cuts or self.has_attributes or len(self.separator) > 1 or not is_plain:
            return []
        row = f"{text}\n".replace("\n", f"{self.separator}{END}{self.separator}")[:-1]
        if '"' in text:
            return self._csv([row])
        return row.split(self.separator.strip(" ") or None)  # twice as fast as the csv module

    def _csv(self, lines: Iterable[str]) -> list[str]:
        csv.field_size_limit(max(csv.field_size_limit(), MAX_TRACE_LINE))
        quote, by = '"' if self.has_quotes else None, self.separator
        try:
            return next(
                csv.reader(lines, delimiter=by, quotechar=quote, skipinitialspace=True, strict=True)
            )
        except csv.Error:
            return []


def filled(cells: Sequence[str] | None) -> list[str]:
    """The fields without the empty ones at the end."""
    kept = list(cells or ())
    while kept and not kept[-1]:
        kept.pop()
    return kept


def splitter_of(file: Input, given: str | None, lines: Sequence[str], has_quotes: bool) -> Splitter:
    """The splitter for a table that begins with these lines. `given` is a separator, if known."""
    given = {"tab": "\t", "\\t": "\t", "space": " "}.get(given or "", given)
    if given not in (None, *ARROWS, "::") and not re.fullmatch(r'[^"\r\n\0]', given or ""):
        raise InputError(
            f"{file.option('separator')} takes one character, an arrow, ::, tab or space"
        )
    has_attributes = all(line.rstrip()[-1] == "}" and _ATTRIBUTES.search(line) for line in lines)
    separator = given or _separator(file, lines)
    cuts = cuts_of(file, lines) if separator == " " and not given else ()
    return Splitter(separator, has_quotes, has_attributes, cuts)


def _separator(file: Input, lines: Sequence[str]) -> str:
    """The separator that gives known names, or else the one that splits most lines."""
    lines = [_BRACKETS.sub("()", line[:10_000]) for line in lines[:200]]  # brackets hold together
    split = {s: [filled(Splitter(s).fields(line)) for line in lines] for s in _SEPARATORS}
    votes = {s: sum(len(cells) > 1 for cells in rows) for s, rows in split.items()}
    for separator, rows in split.items():
        is_common = 2 * votes[separator] >= len(lines) or len(lines) < MAX_TITLE_LINES
        if is_common and any(row[1:] and names.known(file, row) for row in rows[:MAX_TITLE_LINES]):
            return separator
    marked, words = max(_SEPARATORS[:-1], key=votes.__getitem__), split[" "]
    # Blanks also occur inside labels, so they win only between two numbers, or by far.
    starts = ([shape_of(w) in NUMBERS and w[-1] != "," for w in row[:2]] for row in words)
    if marked != "\t" and 2 * sum(start == [True, True] for start in starts) > len(lines):
        return " "
    # Tabs and blanks may stand side by side in an edge list, below any titles.
    is_mixed = marked == "\t" and " " in "".join(" t"["\t" in line] for line in lines).lstrip()
    if votes[marked] and (2 - is_mixed) * votes[marked] >= votes[" "]:
        return marked
    for arrow in ARROWS if lines and not file.has_positions else ():
        is_glued = arrow != ">" and not votes[" "]
        if all(line.count(arrow) == 1 and (is_glued or f" {arrow} " in line) for line in lines):
            left, right = ({line.split(arrow)[side].strip() for line in lines} for side in (0, 1))
            is_a_column = set(map(len, words)) == {len(words[0])} != {3} and left.isdisjoint(right)
            return " " if is_a_column and not is_glued else arrow
    return " "
