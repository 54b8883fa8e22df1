"""Serve a site under a sub-path, to a browser that can reach nothing else."""

import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import sync_playwright

from tests.fdcourse.jupyter.driver import PANEL, PATIENCE, WINDOW, Notebook, find_browser

PREFIX = "/someone/course/"
# The same server, through the proxy, at an address that browsers do not count as secure.
CLASSROOM = "http://classroom.test"


class Handler(SimpleHTTPRequestHandler):
    """A static host. It is also the browser's proxy, which notes and refuses every other host.

    Unlike Playwright's routes, a proxy sees the requests of workers and leaves the cache on.
    """

    def do_CONNECT(self):
        self.server.elsewhere.append(self.path)
        self.send_error(403)

    do_POST = do_CONNECT

    def send_head(self):
        self.path = self.path.removeprefix(CLASSROOM)
        if not self.path.startswith("/"):
            return self.do_CONNECT()
        if not self.path.startswith(PREFIX):
            return self.send_error(404)
        return super().send_head()

    def translate_path(self, path):
        return super().translate_path(path.removeprefix(PREFIX[:-1]))

    def log_request(self, code="-", size="-"):
        if code == 200 and self.command == "GET":
            file = Path(self.translate_path(self.path))
            self.server.sent.append(file / "index.html" if file.is_dir() else file)
        elif code == 404 and self.path != "/favicon.ico":  # the browser's own guess
            self.server.missing.append(urlsplit(self.path).path)

    def log_message(self, *_):
        pass


class Host(ThreadingHTTPServer):
    request_queue_size = 128

    def __init__(self, folder):
        super().__init__(("127.0.0.1", 0), partial(Handler, directory=folder))
        self.origin = f"http://127.0.0.1:{self.server_port}"
        self.url = self.origin + PREFIX
        self.sent, self.missing, self.elsewhere = [], [], []

    def handle_error(self, *_):
        """A browser hangs up on what it no longer wants."""

    def window(self, browser, **options):
        """A browser profile of its own, with nothing stored or cached."""
        proxy = {"server": self.origin, "bypass": f"127.0.0.1:{self.server_port}"}
        context = browser.new_context(proxy=proxy, **{"viewport": WINDOW} | options)
        context.set_default_timeout(2 * PATIENCE)
        return context


@contextmanager
def chromium():
    """Without the service that Chromium itself asks about each page's fields."""
    with sync_playwright() as playwright:
        quiet = ["--disable-features=AutofillServerCommunication"]
        yield playwright.chromium.launch(executable_path=find_browser(), args=quiet)


@contextmanager
def hosting(folder):
    with Host(folder) as host:
        threading.Thread(target=host.serve_forever, daemon=True).start()
        try:
            yield host
        finally:
            host.shutdown()


class Live(Notebook):
    """A notebook in JupyterLite."""

    def wait_until_open(self):
        self.page.locator(".jp-NotebookPanel:not(.lm-mod-hidden) .fd-live").wait_for()

    def wait_for_python(self):
        self.wait_until_open()
        self.page.wait_for_function(f"!{PANEL}.node.querySelector('.fd-python').textContent")

    def sources(self):
        return ["".join(cell["source"]) for cell in self.as_saved()["cells"]]

    def index(self, text):
        return next(i for i, source in enumerate(self.sources()) if text in source)

    def execute(self, code):
        """Run code in the kernel, and return what it showed: its text, and its error or None."""
        return self.page.evaluate(
            f"""async code => {{
                const future = {PANEL}.sessionContext.session.kernel.requestExecute({{code}});
                let text = '', error = null;
                future.onIOPub = ({{content}}) => {{
                    text += content.text ?? content.data?.['text/plain'] ?? '';
                    if (content.ename) error = `${{content.ename}}: ${{content.evalue}}`;
                    if (content.name === 'stderr') error ??= content.text;
                }};
                await future.done;
                return [text, error];
            }}""",
            code,
        )
