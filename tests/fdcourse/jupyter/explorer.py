"""An explorer as the browser shows it."""

from contextlib import contextmanager

from playwright.sync_api import expect


class Explorer:
    """The controls and the picture of one cell."""

    def __init__(self, page, cell):
        self.page, self.cell = page, cell
        self.picture = cell.locator(".jp-OutputArea-output img").last

    @property
    def text(self):
        return self.picture.get_attribute("alt")

    @property
    def source(self):
        return self.picture.get_attribute("src")

    def handle(self, number=0):
        return self.cell.locator(".noUi-handle").nth(number)

    def menu(self, label):
        return self.cell.locator(".widget-dropdown", has_text=label).locator("select")

    def drag(self, number, *shares):
        """Drag a slider with the mouse through these shares of its length."""
        track = self.cell.locator(".noUi-base").nth(number).bounding_box()
        self.handle(number).hover()
        self.page.mouse.down()
        for share in shares:
            x, y = track["x"] + share * track["width"], track["y"] + track["height"] / 2
            self.page.mouse.move(x, y, steps=12)
        self.page.mouse.up()

    @contextmanager
    def changing(self):
        """Wait, after the block, until the picture is another."""
        before = self.source
        yield
        expect(self.picture).not_to_have_attribute("src", before)
