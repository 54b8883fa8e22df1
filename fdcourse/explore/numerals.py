"""Numbers as a book would print them."""

import math

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(exponent: int) -> str:
    """10 to a power, as text.

    >>> power_of_ten(-12)
    '10⁻¹²'
    """
    return "10" + str(exponent).translate(_SUPERSCRIPT)


def number(value: float, digits: int = 3) -> str:
    """A number to so many significant digits, as a book would print it.

    >>> number(-0.51234), number(0.00004567, 2), number(1e7)
    ('−0.512', '4.6×10⁻⁵', '10⁷')
    """
    if not math.isfinite(value):
        return str(value).replace("inf", "∞").replace("-", "−")
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -3 <= int(exponent) < 5:
        text = f"{float(f'{mantissa}e{exponent}') + 0.0:.{max(digits, 6)}g}"
    else:
        factor = f"{float(mantissa):.{digits}g}×"
        text = {"1×": "", "-1×": "-"}.get(factor, factor) + power_of_ten(int(exponent))
    return text.replace("-", "−")


def counted(count: int, thing: str) -> str:
    """A count and its noun, in the singular or the plural.

    >>> counted(1, "step"), counted(0, "step")
    ('1 step', '0 steps')
    """
    return f"{count} {thing}" if count == 1 else f"{count} {thing}s"


def factor(value: float, noise: float = 1e-9) -> str:
    """A growth factor, with the digits it takes to tell it from ±1 if that is above the noise.

    >>> factor(-1.2345), factor(-1.0012345)
    ('−1.23', '−1.0012')
    """
    gap = abs(abs(value) - 1)
    return number(value, 2 - math.floor(math.log10(gap)) if noise <= gap <= 0.01 else 3)
