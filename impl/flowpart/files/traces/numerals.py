"""Numbers the labels of a long trace through an array, where they are small whole numbers.

A dictionary of a million strings fits no processor cache, so that each look-up waits for memory.
"""

import re
from collections.abc import Sequence

import numpy as np

from flowpart.files.traces.labels import Labels

_LIMIT = 1 << 25
_LEADING_ZERO = re.compile(r" 0\d")


class Numerals:
    """A fast way to number labels that are plain integers.

    It gives the numbers that `labels` would, and adds new labels to it in the same order.
    """

    def __init__(self, labels: Labels) -> None:
        self._labels = labels
        self._known = np.zeros(_LIMIT, np.int32)  # a label's number + 1; unused pages cost nothing

    def packed(self, lines: Sequence[int], texts: list[str]) -> bytes | None:
        """The rows as a spool has them, or None if a label is of another kind."""
        text = " " + " ".join(texts)
        data = text.encode(errors="replace")
        # What is left without the digits must be the blanks between the labels.
        if not isinstance(lines, range) or len(data.translate(None, b"0123456789")) != len(texts):
            return None
        values = np.fromstring(text, np.int64, sep=" ")  # one that overflows becomes the largest
        if values.max() >= _LIMIT or _LEADING_ZERO.search(text):
            return None
        new = np.flatnonzero(self._known[values] == 0)
        self._known[values[new]] = [self._labels[texts[index]] + 1 for index in new.tolist()]
        rows = np.empty((len(lines), 3), np.int64)
        rows[:, 0] = np.arange(lines.start, lines.stop)
        rows[:, 1:] = self._known[values].reshape(-1, 2) - 1
        return rows.tobytes()
