"""Roots, logarithms and ε as exact numbers, so that no rounding error decides a step."""

import re
from decimal import Context
from fractions import Fraction
from math import ceil, isqrt

from flowpart_spec.errors import InputError

Number = Fraction | float | str  # as a user may give one: 0.25, or "1/4"
NUMBER = re.compile(r"\d{1,18}/\d{1,18}|(\d{1,18}\.?\d{0,18}|\.\d{1,18})([eE]-?\d{1,2})?")
_MAX_EPSILON = 1000
_MAX_AUGMENTATION = _MAX_EPSILON + 2


def _fraction(text: str) -> Fraction | None:
    try:
        return Fraction(text) if NUMBER.fullmatch(text) else None
    except ZeroDivisionError:
        return None


def parse_augmentation(value: Number) -> Fraction:
    """Read the factor A of a load limit ⌊A·k⌋, such as "3/2" or "1.5"."""
    text = str(value).strip()
    factor = value if isinstance(value, Fraction) else _fraction(text)
    if factor is None or not 1 <= factor <= _MAX_AUGMENTATION:
        raise InputError(
            f"the augmentation must be a fraction from 1 to {_MAX_AUGMENTATION}, such as 3/2 or "
            f"1.5 for a load limit of 1.5·k, not {text[:40]!r}"
        )
    return factor


def parse_epsilon(value: Number) -> Fraction:
    """Read a positive ε such as "1/4" or "0.1"."""
    text = str(value).strip()
    epsilon = _fraction(text)
    # A record stores ε as a fraction, which has to pass this function again.
    if epsilon is None or not 0 < epsilon <= _MAX_EPSILON or not NUMBER.fullmatch(str(epsilon)):
        raise InputError(
            f"epsilon must be a positive fraction such as 1/4 or 0.1, at most {_MAX_EPSILON} "
            f"and of at most 18 digits, not {text[:40]!r}"
        )
    return epsilon


def ceil_sqrt(value: int) -> int:
    return isqrt(value - 1) + 1 if value > 0 else 0


def floor_log2(value: int) -> int:
    return value.bit_length() - 1


def ceil_log2(value: int) -> int:
    return (value - 1).bit_length()


def ceil_times_log2(factor: int, value: int) -> int:
    """⌈factor · log₂ value⌉, by narrowing a bracket of the logarithm until both ends agree."""
    if value.bit_count() == 1:
        return factor * floor_log2(value)
    digits = 30
    while True:
        context = Context(prec=digits)
        # Decimal's ln is correctly rounded, so the quotient is well within this relative error.
        error = Fraction(1, 10 ** (digits - 3))
        product = factor * Fraction(context.ln(value)) / Fraction(context.ln(2))
        if ceil(product * (1 - error)) == ceil(product * (1 + error)):
            return ceil(product)
        digits *= 2
