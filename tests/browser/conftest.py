import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import QUIET_CHROMIUM, Server, chromium

expect.set_options(timeout=40_000)


@pytest.fixture(scope="session")
def browser():
    path = chromium()
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET_CHROMIUM)


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("browser")) as running:
        yield running


class Tab:
    def __init__(self, page, url):
        self.page, self.url, self.verdict = page, url, page.locator("#verdict")

    def open(self, path, *, wait=True):
        self.page.goto(self.url + path)
        return self.settle() if wait else self

    def settle(self):
        self.page.wait_for_selector("body[data-state=done]", state="attached")
        self.page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done, 20)))")
        self.page.wait_for_function("[...document.querySelectorAll('.chart')].every(c => c.querySelector('.main-svg'))")
        return self

    def type(self, key, text):
        field = self.page.locator(f'[id="control-{key}-text"]')
        field.fill(text)
        field.press("Enter")

    def plot(self, name, expression):
        return self.page.locator(f"#chart-{name} .js-plotly-plot").evaluate(f"plot => {expression}")

    def iterations(self):
        return [int(text.replace(",", "")) for text in self.page.locator("#outcomes td:nth-child(3)").all_inner_texts()]

    def drag(self, locator, start, end):
        """Between two places given as shares of an element's box."""
        box, mouse = locator.bounding_box(), self.page.mouse
        (x0, y0), (x1, y1) = ((box["x"] + a * box["width"], box["y"] + b * box["height"]) for a, b in (start, end))
        mouse.move(x0, y0)
        mouse.down()
        mouse.move(x1, y1, steps=8)
        mouse.up()


@pytest.fixture
def tab(browser, server):
    """A page that may raise no script error and fetch nothing from elsewhere."""
    context = browser.new_context(
        viewport={"width": 1440, "height": 900}, permissions=["clipboard-read", "clipboard-write"]
    )
    context.set_default_timeout(60_000)
    page, faults = context.new_page(), []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda r: r.url.startswith(("http://127.0.0.1:", "data:", "blob:")) or faults.append(r.url))
    yield Tab(page, server.url)
    context.close()
    assert not [fault for fault in faults if "Callback" not in fault]  # Dash reports each request that was lost
