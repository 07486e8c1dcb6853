"""Sizes beyond which input is refused before any memory is spent on it."""

import operator
from numbers import Integral, Real
from typing import Any

from flowpart_spec.errors import InputError

MAX_PROCESSES = 20_000_000
MAX_SERVERS = 1_000_000
MAX_CAPACITY = 1_000_000_000
MAX_MIGRATION_COST = 1_000_000
MAX_SEED = 2**31 - 1
MAX_COUNTED_REQUESTS = 100_000_000  # that the counts of a trace add up to
MAX_TRACE_LINE = 1 << 20


def as_int(value: Any) -> Any:
    """An integer of another type, such as NumPy's, as an `int`. Anything else as it is."""
    return operator.index(value) if isinstance(value, Integral) else value


def check_count(what: str, value: object, least: int, most: int) -> None:
    """Refuse anything but a whole number in [least, most]."""
    if type(value) is not int or value < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {value!r}")
    if value > most:
        raise InputError(f"{what} is {value:,}, above the limit of {most:,}")


def checked_migration_cost(value: Any) -> int:
    """What a migration costs, as an `int`, or an `InputError`."""
    cost: int = as_int(value)
    check_count("the migration cost", cost, 1, MAX_MIGRATION_COST)
    return cost


def checked_seconds(option: str, value: Any) -> float:
    if not (isinstance(value, Real) and 0 < float(value) <= 10**7):
        raise InputError(f"{option}: give a positive number of seconds, at most 10000000")
    return float(value)
