"""A caller's numbers, made Python's own and exact where they enter.

numpy's integers wrap around and floats round. Either would change an answer, so neither gets past this module.
"""

import math
import operator
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any, NamedTuple

from satsym.errors import InputError, UsageError

_MOST_DIGITS = 4000
_FLOAT_DIGITS = 2**53
"""From here on a float cannot hold every whole number."""


def exact(value: Any) -> int | Fraction | None:
    """The value of a finite real number of any type, or None. A float that is not whole is read as it prints.

    >>> exact(0.1), exact(2.0), exact("1"), exact(float("nan"))
    (Fraction(1, 10), 2, None, None)
    """
    if type(value) is int:
        return value
    value = _scalar(value)
    if hasattr(value, "__index__") and not hasattr(value, "__len__"):
        return int(operator.index(value))
    if isinstance(value, Rational):
        ratio = Fraction(int(value.numerator), int(value.denominator))
    elif isinstance(value, Decimal):
        # The digits of 1e999999999 would take hours to write out.
        if not value.is_finite() or abs(value.adjusted()) > _MOST_DIGITS:
            return None
        ratio = Fraction(value)
    elif isinstance(value, Real) and math.isfinite(value):
        if value % 1 == 0:
            return int(value)  # type: ignore[call-overload, no-any-return]
        # numpy's shorter floats print fewer digits than they would as Python's.
        ratio = Fraction(repr(float(value)) if isinstance(value, float) else str(value))
    else:
        return None
    return ratio.numerator if ratio.denominator == 1 else ratio


def _scalar(value: Any) -> Any:
    """The number in a numpy array without dimensions, or in one of numpy's truth values."""
    if getattr(value, "shape", None) != ():
        return value
    return bool(value) if value.dtype == bool else value[()]


class Scale(NamedTuple):
    """How a caller's numbers were made integers, and so the way back."""

    factor: int = 1
    kind: type = int

    def restored(self, scaled: int) -> Any:
        """A sum of such integers, in the caller's terms."""
        if self.kind is int:
            return scaled
        ratio = Fraction(scaled, self.factor)
        if self.kind is Decimal:
            # Division would round to the precision of the caller's context.
            places = next(n for n in range(ratio.denominator.bit_length()) if 10**n % ratio.denominator == 0)
            sign, digits, _ = Decimal(int(ratio * 10**places)).as_tuple()
            return Decimal((sign, digits, -places))
        if self.kind is float and abs(ratio) < _FLOAT_DIGITS:
            return float(ratio)
        return ratio if self.kind is Fraction else exact(ratio)


def as_integers(values: Iterable[Any], what: str) -> tuple[list[int], Scale]:
    """The numbers, each times the least factor that makes them all whole. `what` names one of them.

    >>> as_integers([0.5, 2, Fraction(1, 3)], "a weight")[0]
    [3, 12, 2]
    """
    given = list(values)
    if set(map(type, given)) <= {int}:
        return given, Scale()
    ratios = []
    for value in given:
        if (ratio := exact(value)) is None:
            raise InputError(f"{what} must be a finite number, not {value!r}")
        ratios.append(ratio)
    factor, kinds = math.lcm(*{ratio.denominator for ratio in ratios}), set(map(_kind, given))
    # Each of these types can hold all that the later ones can.
    kind = next(kind for kind in (Fraction, Decimal, float, int) if kind in kinds)
    return [ratio.numerator * (factor // ratio.denominator) for ratio in ratios], Scale(factor, kind)


def in_digits(number: Any) -> str:
    """A `Decimal` or a whole number as a file or an `o` line has it: without an exponent.

    >>> in_digits(Decimal("1E-7")), in_digits(10**20)
    ('0.0000001', '100000000000000000000')
    """
    return f"{number:f}" if isinstance(number, Decimal) else str(int(number))


def _kind(value: Any) -> type:
    if hasattr(value := _scalar(value), "__index__"):
        return int
    return Fraction if isinstance(value, Rational) else Decimal if isinstance(value, Decimal) else float


def whole_number(value: Any, what: str, least: float = -math.inf) -> int:
    """An argument that counts something."""
    number = exact(value)
    if not isinstance(number, int) or number < least:
        raise UsageError(f"{what} must be a whole number{f' of at least {least}' * (least > -math.inf)}, not {value!r}")
    return number


def positive_number(value: Any, what: str, *, may_be_infinite: bool = False) -> float:
    """An argument that measures something, and need not be exact."""
    try:
        number = float(value) if hasattr(value, "__float__") else math.nan
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not (0 < number < math.inf or (may_be_infinite and number == math.inf)):
        raise UsageError(f"{what} must be a positive number, not {value!r}")
    return number


def seconds_of(time_limit: Any) -> float:
    """A caller's time limit. It is infinite if there is none."""
    return math.inf if time_limit is None else positive_number(time_limit, "the time limit", may_be_infinite=True)
