"""Numbers and lists as they stand in sentences, labels and ticks."""

import math
from collections.abc import Callable, Collection, Iterable

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def signed(value: float, style: str = "g") -> str:
    """In a format such as ".2f", with a minus sign and not a hyphen, and no sign on zero.

    >>> signed(-10), signed(-2.5e-7), signed(-0.04, ".1f")
    ('−10', '−2.5e−07', '0.0')
    """
    return f"{value:z{style}}".replace("-", "−")


def number(value: float, digits: int = 2) -> str:
    """At least `digits` significant digits, with an exponent only for the very small.

    >>> number(0.3), number(120.4), number(0), number(2.5e-7)
    ('0.30', '120', '0', '2.5e−07')
    """
    rounded = float(f"{value:.{digits}g}")
    if abs(rounded) < 1e-4:
        return signed(rounded)
    places = max(0, digits - 1 - math.floor(math.log10(abs(rounded))))
    return signed(value, f".{places}f")


def scientific(value: float, digits: int = 2) -> str:
    """With no hyphen, at which a browser would break the line.

    >>> scientific(7.6e-9), scientific(9.7e-9, 1), scientific(0)
    ('7.6×10⁻⁹', '1×10⁻⁸', '0')
    """
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}" if value else "0"


def tenths(value: float) -> str:
    return signed(value, ".1f")


def percent(share: float) -> str:
    """A share that is never rounded to all or to none.

    >>> percent(0.044), percent(0.9996), percent(1)
    ('4.4%', '99.96%', '100%')
    """
    digits = 2
    while share < 1 - 1e-12 and float(number(100 * share, digits)) >= 100:
        digits += 1
    return f"{number(100 * share, digits)}%"


def span(values: Collection[float], spell: Callable[[float], str] = number) -> str:
    """Such as "0.04 to 0.33", or one number if the ends read the same."""
    return " to ".join(dict.fromkeys((spell(min(values)), spell(max(values)))))


def listed(items: Iterable[str], last: str = " and ") -> str:
    *others, final = items
    return ", ".join(others) + last + final if others else final


def capitalised(clause: str) -> str:
    """For the start of a sentence. Unlike `str.capitalize`, it keeps the capitals of names."""
    return clause[:1].upper() + clause[1:]
