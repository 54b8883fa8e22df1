"""Typed text in JupyterLite survives tabs, uploads, reloads and default buttons.

The site has one small lesson and no Python, because storage needs no kernel.
"""

import json

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import expect

from fdcourse.site import live
from tests.fdcourse.axe import violations
from tests.fdcourse.jupyter.driver import PANEL
from tests.fdcourse.site.serving import CLASSROOM, PREFIX, Live, hosting

pytestmark = pytest.mark.slow
NAME, OTHER = "01-own.ipynb", "01-own (other version).ipynb"
# Students' work is stored under these names. Work from earlier sites is lost if they change.
DATABASE, STORE = f"JupyterLite Storage - {PREFIX}live/", "files"
STORED = """async ([name, store]) => {
    const result = request => new Promise(done => request.onsuccess = () => done(request.result));
    const database = await result(indexedDB.open(name));
    const files = await result(database.transaction(store).objectStore(store).getAll());
    database.close();
    return Object.fromEntries(files.map(({path, format, content}) =>
        [path, format === 'base64' ? atob(content) : JSON.stringify(content)]));
}"""


def lesson(*sources):
    cells = [new_code_cell(source, id=f"cell-{i}") for i, source in enumerate(sources)]
    return new_notebook(cells=cells)


def as_upload(notebook, name=NAME):
    return {"name": name, "mimeType": "text/plain", "buffer": json.dumps(notebook).encode()}


class Tab(Live):
    """Autosave is off, so that a test decides the order of the saves."""

    def __init__(self, window, url):
        super().__init__(window.new_page())
        self.page.goto(f"{url}live/lab/index.html?path={NAME}")
        self.start()

    def start(self):
        self.wait_until_open()
        self.page.evaluate(
            """async () => {
                const context = jupyterapp.shell.currentWidget.context;
                Object.defineProperty(context, 'canSave', {value: false});
                await jupyterapp.restored;
            }"""
        )

    def type(self, index, text):
        self.page.evaluate(
            f"text => {PANEL}.model.cells.get({index}).sharedModel.setSource(text)", text
        )

    def save(self):
        self.page.evaluate(f"{PANEL}.context.save()")

    def shows(self, text):
        expect(self.page.locator(".cm-line:visible", has_text=text)).to_be_visible()

    def stored(self):
        return self.page.evaluate(STORED, [DATABASE, STORE])

    def files_with(self, text):
        return sorted(path for path, content in self.stored().items() if text in content)

    def says(self, words):
        notice = self.page.get_by_role("alert").filter(has_text=words).last
        expect(notice).to_be_visible()
        return notice

    def accept_dialog(self, command, text=None):
        """Run a command, and press Enter in its dialog."""
        self.page.evaluate("id => { window.done = jupyterapp.commands.execute(id) }", command)
        dialog = self.page.locator(".jp-Dialog")
        dialog.wait_for()
        if text:
            dialog.locator("input").fill(text)
        self.page.keyboard.press("Enter")
        self.page.evaluate("async () => { await window.done }")


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    folder = tmp_path_factory.mktemp("work")
    nbformat.write(lesson("a = ...", "b = ..."), folder / NAME)
    files = {(folder / NAME).relative_to(folder): folder / NAME}
    live.build(files, folder / "scratch", folder / "site/live", bundled=True)
    with hosting(folder / "site") as host:
        yield host
    assert host.elsewhere == []


@pytest.fixture
def window(browser, host):
    with host.window(browser) as window:
        yield window


def test_two_tabs(window):
    """Over plain HTTP, as in a classroom, where a browser offers no locks."""
    first, second = Tab(window, CLASSROOM + PREFIX), Tab(window, CLASSROOM + PREFIX)
    first.cell(0).locator(".cm-content").fill("a = 'first'")
    first.save()
    second.shows("a = 'first'")
    second.save()
    assert list(second.stored()) == [NAME]

    first.type(1, "b = 'one'")
    second.type(1, "b = 'two'")
    first.save()
    second.save()
    assert (first.files_with("'one'"), first.files_with("'two'")) == ([OTHER], [NAME])
    second.says(OTHER)
    first.says(OTHER).get_by_role("button", name="Open it").click()
    first.shows("b = 'one'")
    first.command("docmanager:open", path=NAME)
    first.shows("b = 'two'")

    for turn in range(5):  # both save at the same moment
        at = first.page.evaluate("Date.now() + 300")
        for number, tab in enumerate((first, second)):
            tab.type(number, f"race_{turn}_{number}")
        for tab in (first, second):
            tab.page.evaluate(
                f"""at => {{ window.done = new Promise(go => setTimeout(go, at - Date.now()))
                    .then(() => {PANEL}.context.save()) }}""",
                at,
            )
        for tab in (first, second):
            tab.page.evaluate("window.done")
        assert first.files_with(f"race_{turn}_0") and first.files_with(f"race_{turn}_1")
    assert first.page.locator(".jp-Dialog").count() == 0


def test_uploads_and_default_buttons(window, host):
    tab = Tab(window, host.url)
    page = tab.page
    page.evaluate("navigator.storage.persist = async () => (window.asked = true); 0")
    tab.type(0, "before_upload")
    tab.save()
    assert page.evaluate("window.asked")

    large = lesson("uploaded", "b = ...")
    large.metadata.padding = "x" * 2_500_000  # so that it is sent in three pieces
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Upload Files").click()
    chooser.value.set_files(as_upload(large))
    page.get_by_role("button", name="Overwrite").press("Enter")
    tab.shows("uploaded")
    tab.save()
    assert (tab.files_with("uploaded"), tab.files_with("before_upload")) == ([NAME], [OTHER])
    assert len(tab.stored()) == 2

    tab.type(0, "before_reload_from_disk")
    tab.accept_dialog("docmanager:reload")
    tab.shows("uploaded")
    assert tab.files_with("before_reload_from_disk")

    page.evaluate(f"{PANEL}.context.createCheckpoint()")
    tab.type(0, "before_checkpoint")
    tab.save()
    page.evaluate(f"{PANEL}.context.restoreCheckpoint().then(() => {PANEL}.context.revert())")
    tab.shows("uploaded")
    assert tab.files_with("before_checkpoint")

    tab.type(0, "before_rename")
    tab.save()
    tab.accept_dialog("docmanager:rename")  # to the name that it has
    assert tab.files_with("before_rename") == [NAME]
    tab.accept_dialog("docmanager:save-as", OTHER)
    assert tab.files_with("before_upload")
    tab.command("docmanager:open", path=NAME)
    page.evaluate(
        "names => jupyterapp.serviceManager.contents.rename(...names)",
        [*tab.files_with("before_checkpoint"), *tab.files_with("before_upload")],
    )
    assert tab.files_with("before_upload") and tab.files_with("before_checkpoint")


def test_a_text_file_is_kept_and_a_data_file_is_replaced(window, host):
    tab = Tab(window, host.url)
    page = tab.page
    write = """([path, content]) =>
        jupyterapp.serviceManager.contents.save(path, {format: 'text', content})"""
    page.evaluate(write, ["mine.py", "start"])
    tab.command("docmanager:open", path="mine.py")
    page.locator(".jp-FileEditor .cm-line", has_text="start").click()
    page.wait_for_function(f"{PANEL}.context.path === 'mine.py'")
    page.evaluate(f"Object.defineProperty({PANEL}.context, 'canSave', {{value: false}}); 0")
    page.evaluate(f"{PANEL}.context.model.fromString('in_the_editor')")
    for path in ("mine.py", "data.csv"):
        page.evaluate(write, [path, "replaced"])
        page.evaluate(write, [path, "from_outside"])
    tab.save()
    assert tab.files_with("in_the_editor") == ["mine.py"]
    assert tab.files_with("replaced") == ["mine (other version 2).py"]
    assert tab.files_with("from_outside") == ["data.csv", "mine (other version 3).py"]


def test_a_full_storage_a_reload_and_a_downloaded_file(window, host):
    tab = Tab(window, host.url)
    page, bar = tab.page, tab.page.locator(".jp-NotebookPanel:not(.lm-mod-hidden) .fd-live")
    assert page.evaluate(
        f"""async () => {{
            const {{context, model}} = {PANEL};
            const type = () => model.cells.get(1).sharedModel.setSource('b');
            jupyterapp.serviceManager.contents.fileChanged.connect(type);
            await context.save();
            jupyterapp.serviceManager.contents.fileChanged.disconnect(type);
            return model.dirty;
        }}"""
    ), "what is typed during a save must be saved again"
    page.evaluate(
        """() => { IDBObjectStore.prototype.put = () => {
            throw new DOMException('full', 'QuotaExceededError') } }"""
    )
    tab.type(0, "never_saved = 'ν'")
    page.evaluate(f"{PANEL}.context.save().catch(() => {{}})")
    tab.says("could not be saved")
    assert tab.files_with("never_saved") == []
    for press in (
        bar.get_by_role("button", name="Download").click,
        lambda: tab.command("docmanager:download"),
    ):
        with page.expect_download() as download:
            press()
        assert download.value.suggested_filename == NAME
        downloaded = nbformat.read(download.value.path(), as_version=4)
        nbformat.validate(downloaded)
        assert downloaded.cells[0].source == "never_saved = 'ν'"
    assert violations(page, ".fd-live") == []

    page.on("dialog", lambda dialog: dialog.accept())
    page.reload()
    tab.start()
    tab.shows("never_saved = 'ν'")
    assert list(tab.stored()) == [NAME]

    def choose(content):
        with page.expect_file_chooser() as chooser:
            bar.get_by_role("button", name="Open a file").click()
        chooser.value.set_files(as_upload(content))

    choose("not a notebook")
    tab.says("is not a notebook")
    choose(lesson("from_my_download"))
    tab.shows("from_my_download")
    assert tab.files_with("from_my_download") == ["01-own (opened).ipynb"]
    assert tab.files_with("never_saved") == [NAME]
