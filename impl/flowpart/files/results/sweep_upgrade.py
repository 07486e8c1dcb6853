"""Brings the rows of a sweep's CSV from versions 1 to 3 of the format to the present one."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import chain, count

from flowpart.files.results.fingerprint import Fingerprint, Row, short_digest
from flowpart.files.results.sharing import shareable_name, without_paths

_LARGEST_DENOMINATOR = 10**6


def exactly(values: Mapping[str, Fraction | None]) -> str:
    """The column `exactly`: those of some fractions that their decimal columns have rounded."""
    rounded = (n for n, value in values.items() if value and Fraction(str(float(value))) != value)
    return " ".join(f"{name}={values[name]}" for name in rounded)


def _unrounded(decimal: str) -> Fraction | None:
    """The simple fraction that was written as this decimal, if there is one."""
    with suppress(ValueError, OverflowError):
        fraction = Fraction(float(decimal)).limit_denominator(_LARGEST_DENOMINATOR)
        if float(fraction) == float(decimal):
            return fraction
    return None


def _fold_files_into_code(rows: Sequence[Row]) -> None:
    """Words `file:PATH:DIGEST` listed what a class read. Rows that differ in them stay apart."""
    read = [
        [word.rpartition(":")[::2] for word in row["fingerprint"].split() if word[:5] == "file:"]
        for row in rows
    ]
    digests = defaultdict(set)
    for file, digest in chain.from_iterable(read):
        digests[file].add(digest)
    for row, files in zip(rows, read, strict=True):
        found, varying = Fingerprint.of(row), [one for one in files if len(digests[one[0]]) > 1]
        code = short_digest((found.code, varying)) if varying else found.code
        row["fingerprint"] = str(replace(found, code=code))


def _shorten_inputs(rows: Sequence[Row]) -> None:
    names = {row["input"]: row["input"] for row in rows}
    for path in names:
        if (short := shareable_name(path)) != path:
            candidates = chain([short], (f"{short} ({number})" for number in count(2)))
            names[path] = next(name for name in candidates if name not in names.values())
    for row in rows:
        row["input"] = names[row["input"]]


def upgrade(rows: Sequence[Row]) -> None:
    """Fill in what the later columns say, and take out absolute paths."""
    for row in rows:
        row["migration_cost"] = row["migration_cost"] or "1"
        row["exactly"] = exactly({n: _unrounded(row[n]) for n in ("epsilon", "augmentation")})
        row["error"] = without_paths(row["error"])
    _fold_files_into_code(rows)
    _shorten_inputs(rows)
