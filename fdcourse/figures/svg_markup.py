"""From the elements that matplotlib writes to a small SVG file, and an <img> that shows it."""

import base64
import html
import re
import unicodedata
from xml.parsers import expat

_FONTS = "'DejaVu Sans',Verdana,Arial,sans-serif"  # Verdana is as wide, and the others narrower

# On a page with a dark theme, this swaps light and dark in the picture and keeps the hues.
CSS = (
    "*{stroke-linejoin:round;stroke-linecap:butt}text{white-space:pre}"
    "@media(prefers-color-scheme:dark){svg{filter:invert(.93) hue-rotate(180deg)}}"
)

# In text, < and > are escaped. So a pattern that matches only inside a tag never changes text.
_IDLE = re.compile(r"<!--.*?-->\s*|(?<=>)\s+(?=<|$)|^\s+(?=<|$)|[\x00-\x08\x0b\x0c\x0e-\x1f]", re.S)
_PLACES = re.compile(r' (?:(?:d|x|y)="[^"<>]*"|transform="translate\([^()<>]*)(?=[^<>]*>)')
_DIGITS = re.compile(r"(?<=\.\d\d)\d+|\s+(?=[MLQCz\"])|(?<=[MLQC]) ")
_UNTURNED = re.compile(r' transform="rotate\(-?0 [^"<>]*"(?=[^<>]*>)')
_SMALL = re.compile(r"(?:([⁰¹²³⁴-⁻ⁿ]+)|[₀-₋]+)(?![^<>]*>)")


def _lifted(found: re.Match[str]) -> str:
    """Superscripts or subscripts as small ordinary characters, since few fonts have them all."""
    rise, plain = 0.55 if found[1] else -0.25, unicodedata.normalize("NFKC", found[0])
    return (
        f'<tspan font-size=".65em" dy="{-rise}em">{plain}</tspan>'
        f'<tspan dy="{0.65 * rise:.2f}em">\u200b</tspan>'
    )


def trim(elements: str) -> str:
    """Drop comments, spaces, characters that XML forbids, and digits after two decimals."""
    if not elements:
        return ""
    elements = _UNTURNED.sub("", _IDLE.sub("", elements))
    if not elements.isascii():
        elements = _SMALL.sub(_lifted, elements)
    return _PLACES.sub(lambda found: _DIGITS.sub("", found[0]), elements)


_STYLE = re.compile(r' style="([^"<>]*)"(?=[^<>]*>)')
_NAME = re.compile(r'( id="| xlink:href="#|url\(#)([^"<>)]+)(?=[^<>]*>)')
_DEFINITION = re.compile(r'<path id="(\w+)"[^>]*/>|<clipPath id="(\w+)">.*?</clipPath>')


def condense(elements: str) -> str:
    """State each style and each definition once, under a short name.

    Raises an error if the result is not well-formed XML, which a browser would not show. That
    could happen if matplotlib changed the way in which it writes SVG.
    """
    styles: dict[str, str] = {}
    names: dict[str, str] = {}
    defined: set[str] = set()

    def name(found: re.Match[str]) -> str:
        return found[1].replace("xlink:", "") + names.setdefault(found[2], f"n{len(names)}")

    def classify(found: re.Match[str]) -> str:
        return ' class="' + styles.setdefault(found[1], f"s{len(styles)}") + '"'

    def define(found: re.Match[str]) -> str:
        known = (key := found[1] or found[2]) in defined
        defined.add(key)
        return "" if known else found[0]

    elements = _DEFINITION.sub(define, _NAME.sub(name, elements)).replace("<defs></defs>", "")
    elements = _STYLE.sub(classify, elements)
    rules = "".join(f".{key}{{{style}}}" for style, key in styles.items())
    rules = re.sub(r"'DejaVu Sans'[^;}]*", _FONTS, rules).replace(": ", ":").replace("; ", ";")
    content = f"<style>{CSS}{rules}</style>{elements}"
    expat.ParserCreate().Parse(f"<svg>{content}</svg>".encode(errors="replace"), True)
    return content


def document(content: str, width: float, height: float, dpi: float, above: float = 0) -> str:
    """An SVG file of a figure, with extra room `above` it. All lengths are in points."""
    height += above
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{width * dpi / 72:.0f}" height="{height * dpi / 72:.0f}" '
        f'viewBox="0 {-above or 0:g} {width:g} {height:g}">{content}</svg>'
    )


def img(svg: str, alt: str, attributes: str) -> str:
    """An <img> of a `document`. JupyterLab shows it in an untrusted notebook, unlike bare SVG."""
    size = re.findall(r'width="\d+" height="\d+"', svg[:200])[0]
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg.encode(errors='replace')).decode()}"
    return f'<img alt="{html.escape(alt)}" {size} {attributes} src="{source}">'
