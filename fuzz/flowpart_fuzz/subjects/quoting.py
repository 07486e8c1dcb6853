"""Quotes what a program has written, without the arguments that it was given.

A diagnosis is passed on to others, and a program may well print an argument that is a secret.
"""

import os
import re
from collections.abc import Sequence

_OPTION_NAME = re.compile(r"^(--[a-z][a-z-]*=?|-[A-Za-z])")
_WORD = re.compile(r"\w[\w.+~-]{4,}\w")
_SHORTEST = 3  # an argument such as 1 stands in any traceback, and is no secret
_EXCERPT, _LINES = 160, 12


class Quoting:
    """The quoting of one program's output. Names of options and of existing files are no secret."""

    def __init__(self, arguments: Sequence[str]) -> None:
        values = [_OPTION_NAME.sub("", word) for word in arguments if not os.path.exists(word)]
        # A program may print a whole argument, or a part such as the password in an address.
        whole = {spelt for value in values for spelt in (value, repr(value)[1:-1])}
        parts = {word for value in values for word in _WORD.findall(value)}
        self._hidden = [
            re.compile(re.escape(word) if word in parts else rf"(?<!\w){re.escape(word)}(?!\w)")
            for word in sorted(whole | parts, key=len, reverse=True)
            if len(word) >= _SHORTEST
        ]

    def of_text(self, text: str) -> str:
        for word in self._hidden:
            text = word.sub("…", text)
        return text

    def excerpt(self, data: bytes | bytearray) -> str:
        """The beginning of some output, in quotes."""
        return repr(self.of_text(data.decode(errors="replace"))[:_EXCERPT].strip())

    def of_log(self, log: bytes) -> str:
        """The last lines of standard error, to follow a diagnosis."""
        lines = self.of_text(log.decode(errors="replace")).strip().splitlines()[-_LINES:]
        heading = "\nthe end of its standard error:" * bool(lines)
        return heading + "".join(f"\n  | {line}" for line in lines)
