"""The whole course, built by the command, under a sub-path, in a browser with no other host.

All of JupyterLite is in this file, so that the lessons share one Python.
"""

import functools
import io
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from textwrap import indent
from urllib.parse import parse_qs, unquote, urljoin, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from fdcourse import explore
from fdcourse.cli import main
from fdcourse.site.live import CDN
from tests.fdcourse.exercises.test_guard import SWALLOWED
from tests.fdcourse.homework import assignments
from tests.fdcourse.jupyter.driver import PANEL
from tests.fdcourse.site.leaks import REGION, leaks, secret_lines
from tests.fdcourse.site.local_pyodide import local_pyodide
from tests.fdcourse.site.serving import CLASSROOM, PREFIX, Live, hosting
from tests.install.checkout import ROOT, files_in, students_files
from tests.lessons import course

pytestmark = pytest.mark.slow
FIRST = "00-start-here.ipynb"
HOMEWORK = sorted(name for name in students_files() if name.startswith("homework/"))
PHONE = {"viewport": {"width": 390, "height": 844}, "color_scheme": "dark", "has_touch": True}


@pytest.fixture(scope="module")
def pages(site):
    return {
        path.name: BeautifulSoup(path.read_bytes(), "html.parser") for path in site.glob("*.html")
    }


def test_links_resolve(site, pages):
    broken, opened = [], set()
    anchors = {name: {tag["id"] for tag in page.select("[id]")} for name, page in pages.items()}

    @functools.cache
    def cells_of(path):
        return {
            cell["id"] for cell in json.loads((site / "live/files" / path).read_bytes())["cells"]
        }

    for name, page in pages.items():
        for tag in page.select("[href], [src]"):
            link = urlsplit(urljoin(name, tag.get("href") or tag.get("src")))
            if link.scheme == "data" or (link.scheme and tag.name == "a"):
                continue
            target, query = site / unquote(link.path), parse_qs(link.query)
            whole = not link.netloc and not link.path.startswith("/") and target.is_file()
            if whole and link.fragment:
                whole = unquote(link.fragment) in anchors[link.path]
            for path in query.get("path", []):
                opened.add(path)
                whole = whole and set(query.get("run", [])) <= cells_of(path)
            if not whole:
                broken.append((name, link.geturl()))
        assert not page.select(".xref.myst"), f"{name} has a link that Sphinx could not follow"
    assert broken == []
    assert opened == students_files().keys()


@pytest.mark.parametrize("number", course.LESSONS)
def test_a_lessons_page(site, pages, number):
    path, cells = course.LESSONS[number], course.cells(number)
    page, prose = pages[f"{path.stem}.html"], "\n".join(cell.source for cell in cells)
    article = page.select_one("article")
    assert f"path={path.name}&run" in page.select_one("a.fd-button")["href"]
    assert not re.search(r"(?i)run this cell|run its cell|%pip", str(article))
    assert len(article.select("details:not(.hide)")) == prose.count("<details")
    assert all(image.get("alt", "").count(" ") > 2 for image in article.select("img"))
    alts = {image["alt"] for image in article.select("img")}
    assert {cell.metadata.alt for cell in cells if "alt" in cell.metadata} <= alts
    data = json.loads(article.select_one("script.fd-cells").string)["cells"]
    explorers = [each["frames"] for cell in data for each in cell.get("explorers", [])]
    assert len(article.select(".fd-explorer")) == len(explorers)
    assert not any(cell.get("everything") for cell in data), "an explorer runs every earlier cell"
    assert len(explorers) == json.dumps(cells).count("Run this cell to get the controls")
    for frames in explorers:
        assert all((site / "frames" / frame["file"]).is_file() for frame in frames)
        assert not any("could not be drawn" in frame["verdict"] for frame in frames)
    for homework in re.findall(r"\]\((homework/.*?)\)", prose):
        assert article.select(f'a[href="live/lab/index.html?path={homework}"]')


def test_no_solution_or_hidden_test_is_anywhere(site):
    lines, source = secret_lines(), assignments.path_of(assignments.RELEASED[0])
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(source, "source")
    assert leaks({"control": packed.getvalue()}, lines) == ["control/source"]

    files, given = files_in(site), files_in(local_pyodide())
    ours = {name: text for name, text in files.items() if given.get(name[8:]) != text}
    assert any(name.endswith(".whl") and "fdlib" in name for name in ours)
    assert leaks(ours, lines) == []
    assert [name for name in files if REGION.search(files[name].decode("latin-1"))] == []
    # The search index keeps single words, so it is judged by the pages that it was made from.
    index = json.loads(files["searchindex.js"].decode().removeprefix("Search.setIndex(")[:-1])
    lessons = {path.stem for path in course.LESSONS.values()}
    assert set(index["docnames"]) == lessons | {"index", "homework", "your-work", "reference"}


def test_the_book_on_a_phone(browser, host, pages):
    with host.window(browser, **PHONE) as window:
        page, errors = window.new_page(), []
        page.on("pageerror", lambda error: errors.append(error.message))
        for name in sorted(pages):
            page.goto(host.url + name)
            page.evaluate("async () => { await window.MathJax?.startup?.promise }")
            untypeset = page.locator("mjx-merror, .math:not(:has(mjx-container))")
            assert untypeset.all_text_contents() == [], name
            assert page.evaluate("document.documentElement.scrollWidth") <= 390, name
        page.goto(host.url + "search.html?q=Rannacher")
        expect(page.locator("#search-results a[href^='08-']").first).to_be_visible()
        assert errors == []


def test_the_slider_in_the_book(browser, host, site):
    lab = explore.diffusion()
    with host.window(browser) as window:
        page = window.new_page()
        page.goto(host.url)
        slider, picture = page.get_by_role("slider").first, page.locator(".fd-picture > img")
        expect(slider).to_be_in_viewport()
        expect(picture).to_have_attribute("alt", lab.text)
        assert len({file for file in host.sent if file.parent.name == "frames"}) <= 5
        stops = [value for _, value in lab.controls["nu"].options]
        for _ in range(stops.index(0.55) - stops.index(0.25)):
            slider.press("ArrowRight")
        lab.set(nu=0.55)
        expect(picture).to_have_attribute("alt", lab.text)
        expect(page.locator(".fd-verdict")).to_contain_text("Unstable")
        assert (
            picture.evaluate("async image => (await fetch(image.src)).text()") == lab._frame.panels
        )
        assert not [
            file for file in host.sent if {"live", "pyodide"} & {*file.relative_to(site).parts}
        ]


def test_a_live_lesson_links_to_its_homework(browser, host):
    link = f"]({HOMEWORK[0]})"
    lesson = next(name for name, text in students_files().items() if link.encode() in text)
    with host.window(browser, **PHONE) as window:
        page = window.new_page()
        page.goto(f"{host.url}live/lab/index.html?path={lesson}")
        live = Live(page)
        live.wait_until_open()
        page.evaluate(f"{PANEL}.content.scrollToItem({live.index(link)})")
        live.cell(live.index(link)).get_by_role("link", name="homework").first.click()
        page.wait_for_url(lambda url: parse_qs(urlsplit(url).query).get("path") == HOMEWORK[:1])
        expect(page.get_by_role("heading", name="Homework 1")).to_be_visible()


@pytest.fixture(scope="module")
def python(browser, site):
    """One kernel, for starting one takes as long as running several lessons.

    It is served as in a classroom, where plain HTTP allows no service worker.
    """
    with hosting(site) as host, host.window(browser) as window:
        page = window.new_page()
        page.goto(f"{CLASSROOM}{PREFIX}live/lab/index.html?path={HOMEWORK[0]}")
        assert not page.evaluate("isSecureContext")
        live = Live(page)
        live.wait_for_python()
        live.host = host
        yield live
    assert host.elsewhere == []


def run(python, code):
    text, error = python.execute(code)
    assert error is None, f"{error}\n{code}"
    return text


def test_sympy_comes_when_fdlib_first_needs_it(python):
    assert not [file for file in python.host.sent if "sympy" in file.name]
    assert "h**2/2" in run(python, "import fdlib; str(fdlib.taylor_matrix([-1, 0, 1]))")
    assert run(python, "import sympy; sympy.diff(sympy.Symbol('x')**3)") == "3*x**2"


@pytest.mark.parametrize("number", course.LESSONS)
def test_a_lesson_and_its_worked_solutions_run_in_pyodide(python, number):
    run(python, "%reset -f")
    for cell in course.cells(number):
        if cell.cell_type == "code":
            shown = run(python, cell.source)
            assert "could not be drawn" not in shown
    for name in course.exercise_cells(number):
        stub = course.stub(name)
        check = stub[stub.rindex("exercises.check(") :]
        run(python, stub.removesuffix(check))
        run(python, course.solution(name))
        assert f"✔ {name}" in run(python, check)


@pytest.mark.parametrize("name", assignments.RELEASED)
def test_homework_runs_in_pyodide(python, name):
    """As a student gets it, and then with the model answers against every test."""
    for stage in ("release", "source"):
        run(python, "%reset -f")
        for cell in assignments.cells(name, stage):
            if cell["cell_type"] == "code":
                code = cell["source"].replace('student_id = ""', 'student_id = "ada"')
                _, error = python.execute(code)
                unanswered = stage == "release" and re.search(
                    "Not ?(attempted|Implemented)", error or ""
                )
                assert error is None or unanswered, f"{error}\n{code}"


def test_nothing_in_pyodide_waits_for_an_interrupt(python):
    run(python, "import fdlib as fd\ndef stuck(sigma, length, N):\n    while N:\n        pass")
    assert "endless loop" in run(python, "fd.exercises.check('largest-step', stuck)")
    for body in SWALLOWED:
        lines = indent(f"import contextlib\nt = 0\n{body}", " ")
        python.execute(f"del stuck\ndef stuck(x, length, N):\n{lines}")  # one has a SyntaxWarning
        assert "endless loop" in run(python, "fd.exercises.check('largest-step', stuck)"), body
    long = "from fdcourse import progress; progress.QUIET_SECONDS = 0\n"
    long += "fd.Diffusion(1).solve(10, nu=1, steps=5);"
    assert "Restart the kernel to stop" in run(python, long)
    _, error = python.execute("fd.Diffusion(1).solve(10, nu=1, steps=10**10)")
    assert "ValueError" in error

    page = python.page
    page.get_by_role("menuitem", name="Kernel").click()
    expect(page.get_by_role("menuitem", name="Restart Kernel…")).to_be_visible()
    assert page.locator(":is([title*='Interrupt'], :text('Interrupt')):visible").count() == 0
    page.keyboard.press("Escape")
    page.evaluate(
        f"void {PANEL}.sessionContext.session.kernel.requestExecute({{code: 'while 1: 0'}})"
    )
    page.evaluate(f"void {PANEL}.sessionContext.restartKernel()")
    expect(page.locator(".fd-python")).to_contain_text("Python is loading")
    python.wait_for_python()
    assert run(python, "'stuck' in dir()") == "False"


def rebuild_from_an_installed_package(site, scratch):
    """A later fdlib, in which the first lesson has changed and the others are gone."""
    project = scratch / "project"
    for name in ("fdlib", "fdcourse"):
        shutil.copytree(ROOT / name, project / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "docs/reference.md", f"notebooks/{FIRST}"):
        (project / name).parent.mkdir(exist_ok=True)
        text = (ROOT / name).read_bytes().replace(b"# 0. Start here", b"# 0. Start afresh")
        (project / name).write_bytes(text)
    with (project / "fdlib/__init__.py").open("a") as file:
        file.write("LATER = True\n")
    install = "-m pip install -q --no-deps --no-index --no-build-isolation --no-compile --target"
    subprocess.run([sys.executable, *install.split(), scratch / "lib", project], check=True)
    command = [sys.executable, "-m", "fdlib", "site", site, "--pyodide", local_pyodide()]
    subprocess.run(
        command, check=True, cwd=scratch, env=os.environ | {"PYTHONPATH": str(scratch / "lib")}
    )


def test_a_students_visit(browser, site, tmp_path):
    folder = shutil.copytree(site, tmp_path / "site")
    for path in folder.rglob("*"):  # a browser keeps an old file in its cache without asking
        os.utime(path, (1e9, 1e9))
    with hosting(folder) as host, host.window(browser) as window:
        page = window.new_page()
        page.goto(host.url + FIRST.replace(".ipynb", ".html"))
        page.get_by_role("slider").first.press("End")
        expect(page.locator(".fd-verdict")).to_contain_text("Unstable")
        page.get_by_role("link", name="Run lesson").click()
        expect(page.locator(".fd-python")).to_contain_text("Python is loading")
        live = Live(page)
        live.wait_for_python()

        at = live.index("explore.diffusion(")
        page.evaluate(f"{PANEL}.content.scrollToItem({at})")
        lab = live.explorer(at)
        for move, words in [
            (lambda: lab.handle(0).press("ArrowRight"), r"ν = 0\.(?!25)"),
            (lambda: lab.handle(1).press("ArrowRight"), r"N = (?!20)"),
            (lambda: lab.menu("scheme").select_option("implicit Euler"), "implicit Euler"),
            (lambda: lab.menu("boundary").select_option("periodic"), "periodic"),
        ]:
            move()
            expect(lab.picture).to_have_attribute("alt", re.compile(words))

        live.select(at)
        live.command("deck:start")
        expect(page.locator(".jp-Deck .fd-heading")).to_be_visible()
        with lab.changing():
            lab.handle(0).press("ArrowRight")
        live.command("deck:stop")

        at = live.index("my_nu = ...")
        answer = live.sources()[at].replace("...", "0.25")
        page.evaluate(f"{PANEL}.content.scrollToItem({at})")
        live.cell(at).locator(".cm-content").fill(answer)
        page.keyboard.press("Control+Enter")
        expect(live.cell(at)).to_contain_text("✔ diffusion-number")
        assert not [file for file in host.sent if "sympy" in file.name]
        page.wait_for_function(f"!{PANEL}.model.dirty")  # it saves itself
        page.reload()
        live.wait_until_open()
        assert live.sources()[at] == answer
        with page.expect_download() as download:
            page.locator(".fd-live").get_by_role("button", name="Download").click()
        assert download.value.suggested_filename == FIRST
        handed_in = nbformat.read(download.value.path(), as_version=4)
        nbformat.validate(handed_in)
        assert handed_in.cells[at].source == answer
        expect(page.locator(".fd-update")).to_be_hidden()

        page.goto("about:blank")
        rebuild_from_an_installed_package(folder, tmp_path)
        page.go_back()
        live.wait_for_python()
        assert live.sources()[at] == answer and "Start here" in live.sources()[0]
        assert run(live, "import fdlib; fdlib.LATER") == "True"
        page.get_by_role("button", name="Get the new version").click()
        kept = page.locator(".fd-update").get_by_text("00-start-here (my earlier work).ipynb")
        kept.wait_for()
        assert "my_nu = ..." in live.sources()[at] and "Start afresh" in live.sources()[0]
        kept.click()
        page.wait_for_function(
            f"{PANEL}.context.path.includes('earlier') && {PANEL}.context.isReady"
        )
        assert live.sources()[at] == answer
    assert (host.elsewhere, host.missing) == ([], [])


def test_a_teachers_own_lesson_with_pyodide_from_a_cdn_that_cannot_be_reached(browser, tmp_path):
    new = nbformat.v4
    controls = new.new_output("display_data", {"text/plain": "Run this cell to get the controls."})
    draw = "def draw(picture, k):\n    picture.title(f'</script><i>{k}')\n    picture.panel()"
    cells = [
        new.new_markdown_cell("No title, and [homework](homework/1-a/1-a.ipynb)."),
        new.new_code_cell(f"%time 1\nfrom fdcourse.explore import *\n{draw}"),
        new.new_code_cell("Explorer(draw, k=slider('<b>k', [1, 2]));", outputs=[controls]),
    ]
    (tmp_path / "own").mkdir()
    nbformat.write(new.new_notebook(cells=cells), tmp_path / "own/01-own.ipynb")
    main(["site", str(tmp_path / "site"), "--from", str(tmp_path / "own")])
    assert not (tmp_path / "site/pyodide").exists()
    with hosting(tmp_path / "site") as host, host.window(browser) as window:
        page = window.new_page()
        page.goto(host.url + "01-own.html")
        page.get_by_role("slider", name="<b>k").press("End")
        expect(page.locator(".fd-title")).to_have_text("</script><i>2")
        assert host.elsewhere == []
        page.get_by_role("button", name="Run", exact=True).first.click()
        expect(page.locator(".fd-output").nth(0)).to_contain_text("Python could not be loaded")
        page.get_by_role("link", name="Run lesson").click()
        expect(page.locator(".fd-python")).to_contain_text("could not be fetched")
    assert set(host.elsewhere) == {f"{urlsplit(CDN).netloc}:443"}
