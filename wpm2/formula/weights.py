"""Exact weights: from text, from Python's and numpy's numbers, and back to text."""

import numbers
import re
from decimal import Decimal
from fractions import Fraction

from ..errors import InputError, quoted
from .sizes import MAX_DIGITS, MAX_EXPONENT

Weight = int | Fraction

_DECIMAL = r"([+-]?)([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?"


def simplest(value: Weight) -> Weight:
    return value if type(value) is int or value.denominator != 1 else value.numerator


def parse_weight(text: str, what: str = "weight") -> Weight:
    match = re.fullmatch(_DECIMAL, text)
    if not match or not (match[2] or match[3]):
        comma = re.fullmatch(r"[0-9]+(,[0-9]+)+", text)
        hint = "; write decimals with a point, and no thousands separator" if comma else ""
        raise InputError(f"{quoted(text)} is not a {what}{hint}")
    sign, whole, decimals, exponent = match[1], match[2], match[3] or "", match[4] or "0"
    if len(whole) + len(decimals) > MAX_DIGITS:
        raise InputError(f"a {what} has more than the limit of {MAX_DIGITS} digits")
    if len(exponent) > 20 or abs(int(exponent)) > MAX_EXPONENT:
        raise InputError(f"the exponent of {quoted(text)} is beyond the limit of {MAX_EXPONENT}")
    digits, shift = int(sign + whole + decimals), int(exponent) - len(decimals)
    return int(digits * 10**shift) if shift >= 0 else simplest(Fraction(digits, 10**-shift))


def as_weight(value: object, what: str = "weight") -> Weight:
    """A float is read as printed, so that 0.1 is a tenth."""
    if type(value) is int:
        return value
    if isinstance(value, numbers.Rational):
        return simplest(Fraction(int(value.numerator), int(value.denominator)))
    if isinstance(value, numbers.Real | Decimal):
        return parse_weight(str(value), what)
    raise InputError(f"a {what} must be a number, not {quoted(value)}")


def format_weight(value: Weight) -> str:
    """Exact text: an integer, a decimal where one exists, and otherwise numerator/denominator."""
    # Decimal prints integers of any length, where str() refuses long ones.
    if value.denominator == 1:
        return str(Decimal(value.numerator))
    places = value.denominator.bit_length()
    scaled = abs(value) * 10**places
    if scaled.denominator != 1:
        return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}"
    digits = str(Decimal(scaled.numerator)).rjust(places + 1, "0")
    return f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:].rstrip('0')}"


def decimal_text(value: Weight) -> str:
    """For a file, where a quotient cannot stand."""
    if "/" in (text := format_weight(value)):
        raise InputError(f"the weight {text} has no decimal form; multiply all weights by a common denominator")
    return text
