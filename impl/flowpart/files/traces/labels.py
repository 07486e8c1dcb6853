"""Numbers the labels of a file in order of appearance, and says what order is natural."""

import re
import unicodedata
from fractions import Fraction
from typing import Any

from flowpart_spec.errors import InputError

_DIGITS = re.compile(r"([0-9]+)")
_NUMERAL = re.compile(r"\d{1,18}(\.\d{1,30})?([eE]\+\d\d?)?")
_WITH_PORT = re.compile(r"\[(.+)\]:[0-9]{1,5}|(.+):[0-9]{1,5}")
# The last group of a bare IPv6 address or of a MAC address may be all digits too.
_GROUPS = re.compile(r"[0-9a-fA-F]{0,4}(:[0-9a-fA-F]{0,4}){2,7}")


def as_integer(label: str) -> int | None:
    """The value of a label such as 7, 007, 7.0 or 7.0e+00."""
    if label.isdecimal() and len(label) <= 18:
        return int(label)
    value = Fraction(label) if _NUMERAL.fullmatch(label) else None
    return int(value) if value is not None and value.denominator == 1 else None


def without_port(label: Any) -> Any:
    """`web` for `web:80`, and `::1` for `[::1]:80`. Any other label stays as it is."""
    found = isinstance(label, str) and _WITH_PORT.fullmatch(label)
    return found[1] or found[2] if found and not _GROUPS.fullmatch(label) else label


def natural_key(label: str) -> tuple[str, str]:
    """Orders p2 before p10, by writing each number's length before its digits."""

    def sortable(match: re.Match[str]) -> str:
        digits = match[0].lstrip("0")
        return f"0{len(digits):07}{digits}"

    return _DIGITS.sub(sortable, label), label


class Labels(dict[str, int]):
    """The labels of a file, numbered in order of appearance.

    `labels[text]` is the number of a label, and adds it if it is new. `respelled` has the texts
    that may be whole numbers which went through floating point, such as 7.0 or 7E+00.
    """

    def __init__(self, file: str, what: str, limit: int) -> None:
        super().__init__()
        self.names: list[str] = []
        self.respelled: list[str] = []
        self._file, self._what, self._limit = file, what, limit

    def __missing__(self, text: str) -> int:
        name = text if text.isascii() else unicodedata.normalize("NFC", text)
        if name[:1].isdecimal() and not (name.isdecimal() and name.isascii()):
            value = as_integer(name)
            name = name if value is None else str(value)
            if value is not None or "+" in name:
                self.respelled.append(text)
        if name != text:
            number = self[name]
        else:
            number = len(self.names)
            if number == self._limit:
                raise InputError(f"{self._file} has more than the limit of {number:,} {self._what}")
            self.names.append(name)
        self[text] = number
        return number
