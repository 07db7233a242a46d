"""A reader who uses a page in a real browser."""

import pytest
from chromium import browser  # noqa: F401  (a fixture)
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait


class Reader:
    """Does to a page what its reader does."""

    def __init__(self, opened, folder):
        self.browser = opened
        self.folder = folder

    def open(self, page):
        page.save(self.folder / "page.html")
        self.visit("page.html")

    def visit(self, name):
        self.browser.get((self.folder / name).as_uri())

    def __getitem__(self, name):
        return self.browser.find_element("id", name)

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def run(self, script):
        return self.browser.execute_script(script)

    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()

    def listed(self):
        return self.run(
            "return [...document.querySelectorAll('tbody tr')]"
            ".map(row => row.cells[1].textContent)"
        )

    def asked(self):
        headings = self.all("#question [role=columnheader]")[1:]
        return [heading.text.partition(": ")[2] for heading in headings]

    def point_at(self, row):
        """Move the pointer to where the scatter plot has drawn this row."""
        x, y = self.run(f"return plots[0].path({row})[0]")
        size = self["scatter"].size
        offset = (x - size["width"] / 2, y - size["height"] / 2)
        actions = ActionChains(self.browser, duration=0)
        return actions.move_to_element_with_offset(self["scatter"], *offset)

    def drag(self, axis, start, length):
        handle = self.all("#parallel .handle")[axis]
        actions = ActionChains(self.browser, duration=0)
        actions.move_to_element_with_offset(handle, 0, start).click_and_hold()
        actions.move_by_offset(0, length).release().perform()

    def field(self, label):
        self.run("document.getElementById('limits-box').open = true")
        return self.all(f"[aria-label='{label}']")[0]

    def type_limit(self, label, text):
        self.field(label).send_keys(Keys.CONTROL, "a", Keys.NULL, text, Keys.ENTER)

    def on_a_phone(self):
        phone = {"width": 390, "height": 800, "deviceScaleFactor": 2, "mobile": True}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
        self.browser.execute_cdp_cmd(
            "Emulation.setTouchEmulationEnabled", {"enabled": True}
        )

    def touch(self, element, *offsets):
        """Move a finger through these offsets from its middle; return the scroll."""
        script = """
            arguments[0].scrollIntoView({block: 'center'});
            return arguments[0].getBoundingClientRect();"""
        box = self.browser.execute_script(script, element)
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        scrolled = self.run("return scrollY")
        for i, (across, down) in enumerate(offsets or [(0, 0)]):
            point = {"x": x + across, "y": y + down}
            event = {"type": "touchMove" if i else "touchStart", "touchPoints": [point]}
            self.browser.execute_cdp_cmd("Input.dispatchTouchEvent", event)
        self.browser.execute_cdp_cmd(
            "Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []}
        )
        return self.run("return scrollY") - scrolled

    def wait(self, condition):
        WebDriverWait(self.browser, 20, 0.05).until(lambda _: condition())

    def command(self):
        return self["command"].get_property("value")

    def ranking_by_command(self, table=None):
        names = {"table": table}
        exec(self.command(), names)
        return names["ranking"]

    def download(self, button="download", name="ranking.csv"):
        where = {"behavior": "allow", "downloadPath": str(self.folder)}
        self.browser.execute_cdp_cmd("Browser.setDownloadBehavior", where)
        self[button].click()
        path = self.folder / name
        self.wait(path.exists)
        return path


@pytest.fixture
def reader(browser, tmp_path):  # noqa: F811
    yield Reader(browser, tmp_path)
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    browser.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": False})
    assert browser.get_log("browser") == []
