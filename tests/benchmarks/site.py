"""What a visit to the website fetches, and how long it is until a slider has moved a picture."""

import gzip
import tempfile
import time
from pathlib import Path

from fdcourse.site import build_site
from tests.benchmarks import page as book_page
from tests.benchmarks.table import header, row
from tests.fdcourse.jupyter.driver import LESSONS, jupyterlab
from tests.fdcourse.site.local_pyodide import local_pyodide
from tests.fdcourse.site.serving import Live, chromium, hosting


def megabytes(files):
    """As they are, and as a host that compresses would send them."""
    contents = [file.read_bytes() for file in files]
    packed = (min(len(content), len(gzip.compress(content, 6))) for content in contents)
    return sum(map(len, contents)) / 1e6, sum(packed) / 1e6


def move_first_slider(notebook):
    lab = notebook.explorer(Live(notebook.page).index("explore."))
    with lab.changing():
        lab.handle().press("ArrowRight")


def in_the_book(page, url):
    page.goto(url)
    before = page.locator(".fd-title").text_content()
    page.get_by_role("slider").first.press("ArrowRight")
    page.locator(".fd-title", has_not_text=before).wait_for()


def live(page, url):
    page.goto(f"{url}live/lab/index.html?path={LESSONS[0].name}&run")
    Live(page).wait_for_python()
    move_first_slider(Live(page))


def installed(folder):
    """Seconds for the same lesson in a JupyterLab whose server is already running."""
    with jupyterlab(folder) as lab:
        start = time.perf_counter()
        with lab.lesson(LESSONS[0]) as notebook:
            notebook.page.locator(".fd-run-tool").click()
            move_first_slider(notebook)
            return time.perf_counter() - start


def measure(site, usual):
    header("visit", "fetched", "compressed", "first slider", "against installed")
    row("lesson 00, installed", "", "", f"{usual:.1f} s", "1")
    with hosting(site) as host, chromium() as browser, host.window(browser) as window:
        page = window.new_page()
        for name, visit in [
            ("the book's front page", in_the_book),
            ("lesson 00, live", live),
        ]:
            page.goto("about:blank")
            host.sent.clear()
            start = time.perf_counter()
            visit(page, host.url)
            seconds = time.perf_counter() - start
            sizes = [f"{size:.1f} MB" for size in megabytes(host.sent)]
            row(name, *sizes, f"{seconds:.1f} s", f"{seconds / usual:.2g}")
        host.sent.clear()
        Live(page).execute("import sympy")
        row("SymPy, when first used", *(f"{size:.1f} MB" for size in megabytes(host.sent)), "", "")


def main():
    with tempfile.TemporaryDirectory() as name:
        site = Path(name, "site")
        build_site(site, pyodide=local_pyodide())
        measure(site, installed(Path(name)))
        with hosting(site) as host, tempfile.TemporaryDirectory() as folder:
            book_page.measure(host.url, Path(folder))
