"""Sphinx's settings for the book. book.py copies this file beside the pages and their site.json."""

import json
import re
from pathlib import Path
from typing import Any

_listing = Path(__file__).with_name("site.json")
_site = json.loads(_listing.read_text("utf-8")) if _listing.exists() else {}

project = html_title = "The finite difference method"
language = "en"
extensions = ["myst_nb"]
include_patterns = _site.get("pages")

nb_execution_mode = "off"
nb_code_prompt_show = "Show the code"
nb_code_prompt_hide = "Hide the code"
myst_enable_extensions = ["attrs_inline", "dollarmath", "amsmath", "html_image", "strikethrough"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
mathjax_path = "mathjax/es5/tex-chtml-full.js"
# MathJax's menu offers parts that it would fetch from another host.
mathjax3_config = {"options": {"enableMenu": False}}

html_theme = "sphinx_book_theme"
html_theme_options = {
    "article_header_end": ["run-lesson.html", "article-header-buttons.html"],
    "footer_content_items": [],
    "navbar_persistent": [],
    "search_bar_text": "Search the course",
    "use_download_button": False,
    "use_fullscreen_button": False,
}
html_context = {"default_mode": "auto", "live_links": _site.get("links")}
html_copy_source = html_use_index = False
html_favicon = "theme/static/icon.svg"
templates_path = ["theme"]
html_static_path = ["theme/static"]
html_css_files = ["book.css", "explorer.css", "cell.css"]
html_js_files = [(name, {"type": "module"}) for name in (_site.get("script"), "fit.js")]


def setup(app: Any) -> None:
    """Write each page's HTML, without pictures, data and coloured code, for search.js."""
    pages, unread = {}, r'(?s)<(script|style|svg)\b.*?</\1>|<img\b[^>]*>|(?<=<span) class="\w\w?"'

    def keep(_: Any, name: str, template: str, context: dict[str, Any], doctree: Any) -> None:
        if doctree and name != "index":
            pages[name] = re.sub(unread, "", context["body"])

    file = Path(app.outdir, "search.json")
    app.connect("html-page-context", keep)
    app.connect("build-finished", lambda *_: file.write_text(json.dumps(pages), "utf-8"))
