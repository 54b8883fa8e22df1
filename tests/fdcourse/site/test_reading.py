"""The book can be read: on a phone, on paper, and from its front page and its search."""

import re

import nbformat
import pytest
from playwright.sync_api import expect

from fdcourse.site import notebooks
from tests.fdcourse import axe
from tests.lessons import course

slow = pytest.mark.slow
PHONE = {"width": 390, "height": 844}
LESSON = "05-diffusion-equation.html"
# The elements of the article whose content is wider than they are.
TOO_WIDE = """() => [...document.querySelectorAll('article, article :is(div, pre, details)')]
    .filter(box => box.checkVisibility() && !box.closest('.fd-panes'))
    .filter(box => box.scrollWidth > box.clientWidth + 1)
    .map(box => ({
        what: box.outerHTML.slice(0, 200),
        cue: getComputedStyle(box, '::before').content.includes('Scroll'),
        focus: box.getAttribute('tabindex') === '0',
    }))"""


@pytest.fixture
def page(browser, host):
    with host.window(browser, viewport=PHONE) as window:
        page, errors = window.new_page(), []
        page.on("pageerror", lambda error: errors.append(error.message))
        yield page
    assert errors == []


def visit(page, url):
    page.goto(url)
    page.locator(".fd-fitted").wait_for()


def prose(*texts):
    return nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text) for text in texts])


def test_a_lesson_that_is_not_on_the_map_is_described_by_its_opening():
    table = "| Core | Why |\n|-|-|\n| [A](01-a.ipynb) | one |\n| [B](02-b.ipynb) | two |"
    lessons = {
        "00-start.ipynb": prose("# Start\n\nHello,\nreader.\n\nMore.", f"## Map\n\n{table}"),
        "01-a.ipynb": prose("# A\n\nFirst."),
        "02-b.ipynb": prose("# B\n\nSecond."),
        "03-mine.ipynb": prose("# Mine", "*Optional.*\n\nWhy is ice slippery?"),
        "04-empty.ipynb": prose(),
    }
    assert [part.strip() for part in notebooks.overview(lessons)] == [
        "**[](<00-start.ipynb>)**\\\nHello,\nreader.",
        table,
        "**[](<03-mine.ipynb>)**\\\nWhy is ice slippery?",
        "**[](<04-empty.ipynb>)**",
    ]


@slow
def test_the_front_page_describes_each_lesson_once(page, host):
    visit(page, host.url)
    section = page.locator("#the-lessons")
    links = section.get_by_role("link").evaluate_all("all => all.map(a => a.getAttribute('href'))")
    assert [link for link in links if link[0].isdigit()] == [
        f"{path.stem}.html" for path in course.LESSONS.values()
    ]
    expect(section).to_contain_text("are the core")
    expect(section.get_by_role("row").filter(has_text="5. The diffusion")).to_contain_text("?")


@slow
def test_a_lesson_fits_a_phone_and_paper(page, host):
    visit(page, host.url + LESSON)
    figure = page.locator("img.fdlib-figure").first
    assert figure.bounding_box()["width"] < PHONE["width"]
    assert page.evaluate(TOO_WIDE), "some lines of code are longer than a phone is wide"
    page.wait_for_function(f"({TOO_WIDE})().every(box => box.cue && box.focus)", timeout=20_000)
    assert page.locator("div.math.fd-scrolls").count() < page.locator("div.math").count() / 10

    page.get_by_role("button", name="Enlarge the figure").first.click()
    expect(page.locator(".fd-enlarged.fd-scrolls")).to_have_count(1)
    assert figure.bounding_box()["width"] > 2 * PHONE["width"]

    closed = page.locator("article details:not(.hide, [open])")
    folds = closed.count()
    page.set_viewport_size({"width": 700, "height": 1000})  # A4, less its margins
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert closed.count() == 0 < folds
    assert page.evaluate(TOO_WIDE) == []
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert closed.count() == folds


@slow
@pytest.mark.parametrize(
    ("query", "lesson"),
    [("ghost", "05"), ("Crank-Nicolson", "08"), ("peclet", "11"), ("ghost levels", "15")],
)
def test_search_puts_first_the_lesson_that_teaches_a_term(page, host, query, lesson):
    page.goto(f"{host.url}search.html?q={query}")
    results = page.locator("#search-results")
    results.get_by_text("Found on").wait_for()
    assert results.get_by_role("link").first.get_attribute("href").startswith(lesson)
    assert results.locator("mjx-container").count() > 0
    assert not re.search(r"[\\$]", results.inner_text())


@slow
@pytest.mark.parametrize("name", ["index.html", "00-start-here.html", "search.html?q=Thomas"])
def test_axe_finds_nothing(page, host, name):
    page.goto(host.url + name)
    page.locator(".fd-fitted").or_(page.get_by_text("Found on")).wait_for()
    page.add_style_tag(content="* { transition: none !important }")
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    for scheme, size in ("light", {"width": 1366, "height": 768}), ("dark", PHONE):
        page.emulate_media(color_scheme=scheme)
        page.set_viewport_size(size)
        expect(page.locator("html")).to_have_attribute("data-theme", scheme)
        page.wait_for_function(f"({TOO_WIDE})().every(box => box.focus)", timeout=20_000)
        assert axe.violations(page) == [], scheme
