"""Numbers the labels of a file in order of appearance, and says what order is natural."""

import re
import unicodedata
from fractions import Fraction

from flowpart.files.layout import Warn
from flowpart_spec.errors import InputError

_DIGITS = re.compile(r"([0-9]+)")
_NUMERAL = re.compile(r"\d{1,18}(\.\d{1,30})?([eE]\+\d\d?)?")
_UNDECODED = re.compile("[\udc80-\udcff]")


def as_integer(label: str) -> int | None:
    """The value of a label such as 7, 007, 7.0 or 7.0e+00."""
    if label.isdecimal() and len(label) <= 18:
        return int(label)
    value = Fraction(label) if _NUMERAL.fullmatch(label) else None
    return int(value) if value is not None and value.denominator == 1 else None


def natural_key(label: str) -> tuple[str, str]:
    """Orders p2 before p10, by writing each number's length before its digits."""

    def sortable(match: re.Match[str]) -> str:
        digits = match[0].lstrip("0")
        return f"0{len(digits):07}{digits}"

    return _DIGITS.sub(sortable, label), label


class Labels(dict[str, int]):
    """The labels of a file, numbered in order of appearance.

    `labels[text]` is the number of a label, and adds it if it is new.
    """

    def __init__(self, file: str, what: str, limit: int, warn: Warn) -> None:
        super().__init__()
        self.names: list[str] = []
        self._file, self._what, self._limit, self._warn = file, what, limit, warn
        self._guessed_encoding = False

    def __missing__(self, text: str) -> int:
        name = text if text.isascii() else self._canonical(text)
        # A column that went through floating point spells 7 as 7.0 or 7E+00.
        if not (name.isdecimal() and name.isascii()) and (value := as_integer(name)) is not None:
            name = str(value)
        if name != text:
            number = self[name]
        else:
            number = len(self.names)
            if number == self._limit:
                raise InputError(f"{self._file} has more than the limit of {number:,} {self._what}")
            self.names.append(name)
        self[text] = number
        return number

    def _canonical(self, text: str) -> str:
        if _UNDECODED.search(text):
            raw = text.encode("utf-8", "surrogateescape")
            # Windows-1252 leaves five bytes undefined; Latin-1 keeps those distinct.
            text = "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in raw)
            if not self._guessed_encoding:
                self._guessed_encoding = True
                self._warn(
                    f"{self._file} is not UTF-8, and is read as Windows-1252 (label '{text}'); "
                    "set --encoding if that is wrong"
                )
        return unicodedata.normalize("NFC", text)

    def refuse_respelled_numbers(self) -> None:
        """Refuse a number that is spelled in two ways.

        7 and 007 may be one label or two, and the file does not say which.
        """
        for name in self.names:
            if name[0] == "0":
                value = as_integer(name)
                if value is not None and str(value) != name and str(value) in self:
                    raise InputError(
                        f"{self._file} has both '{value}' and '{name}'; spell one label in one "
                        "way, or give two different labels a letter"
                    )


class Side(dict[str, int]):
    """One column's labels in a bipartite trace, which `labels` has behind a prefix."""

    def __init__(self, prefix: str, labels: Labels, own: Labels) -> None:
        super().__init__()
        self.own, self._prefix, self._labels = own, prefix, labels

    def __missing__(self, text: str) -> int:
        number = self[text] = self._labels[self._prefix + self.own.names[self.own[text]]]
        return number
