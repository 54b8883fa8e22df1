"""How a notebook shows a matplotlib figure after `plots.use_style`, and how one is put in words."""

import io
import re
from contextlib import suppress
from typing import Any

from matplotlib import mathtext
from matplotlib.axes import Axes
from matplotlib.cbook import is_math_text
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

from fdcourse.figures import stock_svg, svg_markup, text_size

_FORMULA = re.compile(r"(?<!\\)\$([^$]+)\$(?!\d)")  # "$5 or $6" is money


def has_formula(text: str) -> bool:
    """Whether some of the text stands between dollar signs, and can be typeset."""
    if not (_FORMULA.search(text) and is_math_text(text)):
        return False
    try:
        for line in filter(is_math_text, text.split("\n")):
            text_size.measure(line, FontProperties(), ismath=True)
    except ValueError:
        return False
    return True


def spoken(text: str) -> str:
    r"""Text with its formulae in plain characters.

    >>> spoken(r"Growth $e^{\nu t}$ at $\frac{1}{2}$")
    'Growth e^(ν t) at (1)/(2)'
    """

    def symbol(command: re.Match[str]) -> str:
        with suppress(ValueError, AttributeError, TypeError):  # else the symbol is spelt out
            return chr(mathtext.get_unicode_index(command[0]))
        styles = r"\\(left|right|[dt]?frac|\W)"
        return "" if re.fullmatch(styles, command[0]) else command[1]

    def plain(formula: re.Match[str]) -> str:
        words = re.sub(r"\\(?:math|text)\w*\{([^{}]*)\}", r"\1", formula[1])
        symbols = re.sub(r"\\([a-zA-Z]+|\W)", symbol, words)
        return symbols.replace("}{", ")/(").replace("{", "(").replace("}", ")")

    return _FORMULA.sub(plain, text)


def describe(axes: list[Axes], *opening: str) -> str:
    """A figure's alt text: the opening sentences, then each plot's title and axis labels."""
    parts = list(opening)
    for ax in axes:
        parts += [spoken(ax.get_title(place)) for place in ("left", "center", "right")]
        if ax.get_ylabel():
            against = f" against {ax.get_xlabel()}" if ax.get_xlabel() else ""
            parts.append(spoken(f"Plot of {ax.get_ylabel()}{against}"))
    return " ".join(p if p.endswith(("?", "!")) else p.rstrip(".") + "." for p in parts if p)


def _as_html(figure: Figure) -> dict[str, str]:
    if not figure.axes:
        return {}
    looks: dict[str, Any] = {"bbox_inches": "tight", "facecolor": "auto"}

    def fast() -> str:
        out, backend = io.StringIO(), "module://fdcourse.figures.svg_backend"
        figure.savefig(out, format="svg", backend=backend, dpi="figure", **looks)
        return out.getvalue()

    def stock() -> str:
        return svg_markup.document(*stock_svg.save(figure, **looks), figure.dpi)

    svg = stock_svg.fast_or_stock(fast, stock)
    alt = describe(figure.axes, spoken(figure.get_suptitle())) or "A figure."
    style = 'class="fdlib-figure" style="max-width:100%;height:auto"'
    return {"text/html": svg_markup.img(svg, alt, style)}


def show_sharply(shell: Any) -> None:
    """Show figures as SVG, with a PNG of double resolution for viewers that take only images."""
    # Use the formatter of MIME bundles, because the inline backend clears the others as it starts.
    shell.display_formatter.mimebundle_formatter.for_type(Figure, _as_html)
    with suppress(ImportError, AttributeError):  # if this fails, the PNG has normal resolution
        from matplotlib_inline.config import InlineBackend

        inline = InlineBackend.instance(parent=shell)
        if inline.figure_formats == {"png"}:
            inline.figure_formats = {"retina"}
