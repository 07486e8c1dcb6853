"""Warns if a trace's time column says that its rows are out of order."""

from collections.abc import Sequence
from datetime import datetime
from itertools import groupby

from flowpart.files.layout import Input


def _moment(text: str) -> float | None:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        try:
            return datetime.fromisoformat(text.strip()).timestamp()
        except (ValueError, OverflowError, OSError):
            return None


class TimeOrder:
    """The watcher of a time column, which warns if it runs backwards."""

    def __init__(self, file: Input) -> None:
        self._file, self._latest, self._has_warned = file, float("-inf"), False

    def see(self, number: int, text: str) -> None:
        if self._has_warned or (moment := _moment(text)) is None:
            return
        if moment < self._latest:
            self._has_warned = True
            self._file.remark(
                number,
                "the time column runs backwards; requests are taken in file order, so sort the "
                "file if that is wrong",
            )
        self._latest = moment

    def see_all(self, numbers: Sequence[int], texts: list[str]) -> None:
        if self._has_warned:
            return
        repeats = len(texts) > 2 and texts[1] in (texts[0], texts[2])
        try:
            moments = [
                self._latest,
                *map(float, (t for t, _ in groupby(texts)) if repeats else texts),
            ]
        except ValueError:
            moments = []
        if moments and moments == sorted(moments):
            self._latest = moments[-1]
            return
        for number, text, before in zip(numbers, texts, ["", *texts], strict=False):
            if text != before:
                self.see(number, text)
