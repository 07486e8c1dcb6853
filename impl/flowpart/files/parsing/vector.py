"""A partition vector: the server of each process, in the order of their numbers."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from flowpart.files.layout import Input
from flowpart.files.shapes import RULE
from flowpart.files.text import has_content

# One line may hold all of it, as a list that Python or NumPy has printed.
ONE_LINE = re.compile(r"\s*\[?\s*\d+(?:[ \t,]+\d+){2,}\s*\]?\s*")
ENTRY = re.compile(r'\s*"?([^\s,;|"]+)"?[\s,;|]*')


def rows(
    file: Input, lines: Iterable[str], has_header: bool, skipped: Counter[str]
) -> Iterator[tuple[int, str, str]]:
    """The process and the server of each line of a partition vector. Processes count from 0."""
    process = 0
    for number, line in enumerate(lines, 1):
        if process and line.strip() == '""':
            raise file.error(number, f"the server of process {process} is missing")
        if not (has_content(line) and line.strip(",;|\t ")):
            skipped["comment" if line.strip(",;|\t ") else "blank line"] += 1
            continue
        if RULE.fullmatch(line):
            skipped["ruled line"] += 1
            continue
        if has_header:
            has_header = False
            skipped["header"] += 1
            continue
        if entry := ENTRY.fullmatch(line):
            servers = [entry[1]]
        elif not process and ONE_LINE.fullmatch(line):
            servers = re.findall(r"\d+", line)
        else:
            raise file.error(
                number, f"expected one server of a partition vector, not '{line[:80]}'"
            )
        for server in servers:
            yield number, str(process), server
            process += 1
