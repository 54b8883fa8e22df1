"""The book's pages in a browser: explorers, exercises, and the keeping of what is typed."""

import re

import nbformat
import pytest
from playwright.sync_api import expect

from fdcourse import explore
from fdcourse.cli import main
from tests.fdcourse.site.local_pyodide import local_pyodide
from tests.fdcourse.site.serving import CLASSROOM, PREFIX, hosting
from tests.lessons import course

pytestmark = pytest.mark.slow
FIRST = "00-start-here.html"
NO_PYTHON = "window.Worker = class { postMessage() {} terminate() {} }"
# Each page starts its own Python. To spare that wait, pages in a frame get one that is kept.
ONE_PYTHON = """if (window !== top) window.Worker = function (address, options) {
    top.python ??= new top.Worker(address.href, options);
    top.python.terminate = () => {};  // a page stops its Python when the reader leaves
    return top.python;
}"""


@pytest.fixture
def window(browser, host):
    """Formulae are not typeset, which saves most of the time that a page takes."""
    with host.window(browser) as window:
        errors = []
        window.on("weberror", lambda error: errors.append(error.error.message))
        window.route("**/mathjax/**", lambda route: route.fulfill(body=""))
        yield window
    assert errors == []


def visit(window, address):
    page = window.new_page()
    page.goto(address)
    return page


def answer(page, number=1):
    return page.get_by_role("textbox", name=f"Your answer to Exercise {number}")


def cell_of(box):
    return box.locator("xpath=ancestor::div[contains(@class, 'tag_fd-')]")


def press(within, name):
    within.get_by_role("button", name=name, exact=True).first.click()


def downloaded(page):
    with page.expect_download() as download:
        press(page, "Download notebook")
    notebook = nbformat.read(download.value.path(), as_version=4)
    nbformat.validate(notebook)
    return [cell.source for cell in notebook.cells]


def test_a_second_control_of_every_explorer_and_an_exercise_of_every_lesson(window, host):
    window.add_init_script(ONE_PYTHON)
    top = visit(window, host.url + "your-work.html")
    top.evaluate("document.body.innerHTML = '<iframe name=lesson width=1300 height=700></iframe>'")
    page = top.frame("lesson")
    for number, path in course.LESSONS.items():
        page.goto(f"{host.url}{path.stem}.html")
        for lab in page.locator(".fd-explorer").all():
            picture = lab.locator(".fd-picture > img")
            control = lab.locator(".fd-controls :is(input, select)").nth(1)
            at_start = control.evaluate("c => !(c.selectedIndex ?? Number(c.value))")
            is_menu = control.evaluate("c => c.tagName == 'SELECT'")
            keys = ("ArrowDown", "ArrowUp") if is_menu else ("ArrowRight", "ArrowLeft")
            control.press(keys[not at_start])
            expect(picture).to_have_attribute("src", re.compile("^data:"))
            expect(lab).not_to_contain_text("could not be drawn")

        name, index = next(iter(course.exercise_cells(number).items()))
        box = page.get_by_role("textbox", name="Your answer").first
        assert box.input_value() == course.cells(number)[index].source
        stub, call, rest = box.input_value().rpartition("exercises.check(")
        check = call + rest if int(number) % 2 else ""  # a reader may type over that line
        box.fill(f"{stub}{course.solution(name)}\n{check}")
        box.press("Shift+Enter")
        expect(cell_of(box).locator("[aria-live] .fd-reply")).to_contain_text(f"✔ {name}")
        expect(page.locator(".bd-sidebar-secondary .fd-solved").first).to_be_attached()
    expect(page.locator(".bd-docs-nav .fd-solved")).to_have_count(len(course.LESSONS))

    page.goto(f"{host.url}{course.LESSONS['06'].stem}.html")
    box = page.locator(".fd-field[data-text^='def my_step'] textarea")
    own = page.locator(".fd-explorer").last
    box.fill("def my_step(u, nu):\n    return u + nu / 4 * (np.roll(u, 2) - 2*u + np.roll(u, -2))")
    expect(own).to_contain_text("This picture is from the lesson’s code")
    box.press("Control+Enter")
    expect(own.locator(".fd-verdict")).to_contain_text("The limit on this ring is ν = 2.")
    own.get_by_role("slider").first.press("End")  # its stored frames are of another step
    expect(own.locator(".fd-picture > img")).to_have_attribute("src", re.compile("^data:"))


def test_python_comes_on_demand_and_catches_up(window, host, site):
    """On a phone, over plain HTTP."""
    page = window.new_page()
    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(CLASSROOM + PREFIX + FIRST)
    lab, truth = page.get_by_role("group", name="Explorer"), explore.diffusion()
    picture = lab.locator(".fd-picture > img")
    controls = {n: lab.get_by_label(c.description, exact=True) for n, c in truth.controls.items()}
    assert all(controls[name].bounding_box()["width"] > 250 for name in ("nu", "N", "time"))
    controls["nu"].press("End")
    expect(lab.locator(".fd-verdict[aria-live]")).to_contain_text("Unstable")
    assert not [file for file in host.sent if file.parent.name == "pyodide"]

    controls["scheme"].select_option("implicit Euler")
    expect(lab.get_by_role("progressbar")).to_be_visible()
    promised = int(re.search(r"(\d+) MB", lab.inner_text())[1])
    controls["bc"].select_option("periodic")
    controls["N"].press("Home")
    nu, N = truth.controls["nu"].options[-1], truth.controls["N"].options[0]
    truth.set(nu=nu[1], N=N[1], scheme="implicit", bc="periodic")
    expect(picture).to_have_attribute("alt", truth.text)
    expect(controls["nu"]).to_have_attribute("aria-valuetext", nu[0])
    python = [f for f in set(host.sent) if {"pyodide", "wheels"} & {*f.relative_to(site).parts}]
    assert sum(file.stat().st_size for file in python) / 1e6 == pytest.approx(promised, rel=0.08)

    press(lab, "show code")
    assert lab.locator("pre").text_content() == truth.code
    time = truth.controls["time"]
    press(lab, f"Rewind {time.description}")
    expect(controls["time"]).to_have_value("0")
    press(lab, f"Play {time.description}")
    truth.set(time=time.options[-1][1])
    expect(picture).to_have_attribute("alt", truth.text)
    expect(lab.get_by_role("button", name="Play")).to_be_visible()

    press(lab, "Link to these settings")
    link = lab.get_by_role("link").get_attribute("href")
    window.add_init_script(NO_PYTHON)
    other = visit(window, link)
    for name, control in truth.controls.items():
        shown = other.get_by_label(control.description, exact=True)
        expect(shown).to_have_value(controls[name].input_value())
    expect(other.get_by_role("progressbar")).to_be_in_viewport()
    other.goto(re.sub(r"\?.*#", "?nu=0.55&scheme=<b>x#", link))
    expect(other.locator(".fd-verdict")).to_contain_text("Unstable")
    expect(other.locator(".fd-explorer")).to_contain_text("scheme = <b>x, which this explorer")


def test_two_tabs_and_reloads_keep_both_answers(window, host):
    window.add_init_script(NO_PYTHON)
    one, two = (visit(window, host.url + FIRST) for _ in range(2))
    given = answer(one).input_value()
    answer(one).fill("first")
    answer(one, 2).fill("elsewhere")
    answer(two).fill("<i>second")
    answer(one).press_sequentially(" and more")
    for page, other in ((one, "<i>second"), (two, "first and more")):
        expect(cell_of(answer(page)).locator(".fd-version pre")).to_have_text([other])
    one.close()
    two.reload()
    expect(answer(two)).to_have_value("first and more")
    expect(answer(two, 2)).to_have_value("elsewhere")
    three = visit(window, host.url + FIRST)
    answer(three, 2).fill("typed over")
    expect(cell_of(answer(three, 2)).locator(".fd-version pre")).to_have_text(["elsewhere"])
    three.close()
    press(two, "Use this version")
    expect(answer(two)).to_have_value("<i>second")
    press(two, "Start again")
    two.reload()
    expect(answer(two)).to_have_value(given)
    versions = cell_of(answer(two)).locator(".fd-version pre")
    expect(versions).to_have_text(["<i>second", "first and more"])
    press(two, "Delete this version")
    expect(versions).to_have_text(["first and more"])
    press(two, "Undo")
    sources = downloaded(two)
    assert {"first and more", "<i>second", "elsewhere", course.cells("00")[0].source} <= {*sources}


def test_answers_outlive_a_changed_lesson(window, host, site):
    window.add_init_script(NO_PYTHON)
    page = visit(window, host.url + FIRST)
    answer(page).fill("for a changed cell")
    answer(page, 2).fill("for a removed cell")
    removed = course.cells("00")[list(course.exercise_cells("00").values())[1]].id
    later = (site / FIRST).read_text("utf-8").replace(removed, "new").replace("my_nu", "new_nu")
    page.route(f"**/{FIRST}", lambda route: route.fulfill(body=later, content_type="text/html"))
    page.reload()
    expect(answer(page)).to_have_value("for a changed cell")
    expect(cell_of(answer(page))).to_contain_text("own code for this cell has changed")
    expect(page.locator(".fd-work pre")).to_have_text(["for a removed cell"])
    assert {"for a changed cell", "for a removed cell"} <= {*downloaded(page)}


def test_failing_storage_is_announced_and_download_still_works(window, host):
    window.add_init_script(NO_PYTHON)
    page = visit(window, host.url + FIRST)
    answer(page).fill("saved")
    page.evaluate("""() => {
        for (let size = 1 << 22, k = 0; size; ) {
            try { localStorage.setItem(k++, 'x'.repeat(size)) } catch { size >>= 1 }
        }
    }""")
    alert = cell_of(answer(page)).get_by_role("alert")
    for text in ("not saved", "still not saved"):
        answer(page).fill(text)
        expect(alert).to_contain_text("Not saved")
    other = visit(window, host.url + FIRST)
    expect(answer(other)).to_have_value("saved")
    other.close()  # while it is open, its text is kept as another version
    page.route("**/*.ipynb", lambda route: route.abort())
    assert "still not saved" in downloaded(page)
    page.evaluate("localStorage.removeItem(0)")
    answer(page).fill("saved again")
    expect(alert).to_have_text("")
    page.reload()
    expect(answer(page)).to_have_value("saved again")
    expect(page.locator(".fd-version")).to_have_count(0)

    page.evaluate("void Object.defineProperty(window, 'localStorage', {get() { throw Error() }})")
    answer(page).fill("with storage switched off")
    expect(alert).to_contain_text("Not saved")


def test_the_keyboard_indents_but_is_not_trapped(window, host):
    window.add_init_script(NO_PYTHON)
    page = visit(window, host.url + FIRST)
    box = answer(page)
    box.fill("")
    box.press_sequentially("if x:\n")
    box.press("Tab")
    box.press_sequentially("y")
    expect(box).to_have_value("if x:\n        y")
    box.press("Tab")
    expect(cell_of(box).get_by_role("button", name="Check")).to_be_focused()
    for key in ("Shift+Tab", "Enter", "Escape", "Tab"):
        page.keyboard.press(key)
    expect(cell_of(box).get_by_role("button", name="Check")).to_be_focused()


def test_a_teachers_lesson_with_its_own_files_and_a_cell_that_never_ends(browser, tmp_path):
    new = nbformat.v4
    controls = new.new_output("display_data", {"text/plain": "Run this cell to get the controls."})
    cells = [
        new.new_markdown_cell("# Mine"),
        new.new_code_cell("import sys\nfrom fdcourse.explore import *\nfrom units import METRE"),
        new.new_code_cell("while sys.platform == 'emscripten':\n    pass"),
        new.new_code_cell(
            "size = int(open('size.txt').read()) * METRE\n"
            "lab = Explorer(lambda picture, k, m: picture.title(f'{k} {m} {size}'),\n"
            "               k=slider('k', [1, 2]), m=choice('m', ['<a>', '<b>']))",
            outputs=[controls],
        ),
        new.new_code_cell("print('</script><i>')"),
    ]
    (own := tmp_path / "own").mkdir()
    nbformat.write(new.new_notebook(cells=cells), own / "01-own.ipynb")
    (own / "size.txt").write_text("7")
    (own / "units.py").write_text("METRE = 100")
    main(["site", str(tmp_path / "site"), "--from", str(own), "--pyodide", str(local_pyodide())])
    with hosting(tmp_path / "site") as host, host.window(browser) as window:
        page = visit(window, host.url + "01-own.html")
        endless, last = page.locator(".cell").nth(1), page.locator(".cell").last
        press(last, "Edit and run")
        press(last, "Run")
        expect(last.locator(".fd-output")).to_have_text("</script><i>")
        press(endless, "Edit and run")
        press(endless, "Run")
        expect(endless).to_contain_text("Running.")
        press(endless, "Stop")
        expect(endless.locator(".fd-output")).to_contain_text("Stopped.")
        expect(endless.get_by_role("button", name="Run")).to_be_focused()
        page.get_by_role("combobox", name="m").select_option("<b>")
        expect(page.locator(".fd-title")).to_have_text("1 <b> 700")
    assert (host.elsewhere, host.missing) == ([], [])
