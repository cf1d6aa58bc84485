"""A planner at the board, who finds things by their words and uses the mouse and the keyboard."""

import time
from pathlib import Path

import pytest
from selenium.common import WebDriverException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

# What can be used is what shows, in the open dialog if there is one.
FIND = """const [selector, words] = arguments;
    const root = document.querySelector("dialog[open]") ?? document;
    const names = (one) => [one.ariaLabel, one.labels?.[0]?.innerText, one.innerText];
    const isFree = (one) => one.checkVisibility() && !one.matches(":disabled, [aria-busy]");
    const isNamed = (name) => name?.trim().split("\\n")[0] === words;
    return [...root.querySelectorAll(selector)]
        .find((one) => isFree(one) && names(one).some(isNamed))"""
DROP = """const [name, bytes] = arguments, dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.elementFromPoint(innerWidth / 2, innerHeight / 2).dispatchEvent(
        new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }))"""
PLACE = """const [job, machine, moment] = arguments;
    const { plan, frame } = document.querySelector(".chart").gantt;
    const band = plan.machines.find(({ name }) => name === machine);
    const stay = plan.staysIn(band).find(({ lane, at }) => plan.data.jobs[lane.jobs[at]] === job);
    const x = moment ? frame.xAt(plan.axis.placeOfMark(Date.parse(`${moment}Z`) / 1000))
        : frame.xOf(stay.lane.start[stay.at]);
    const box = frame.canvas.getBoundingClientRect();
    return [box.left + x + 8, box.top + frame.yOf(band.top + 0.5)].map(Math.round)"""


class Planner:
    def __init__(self, browser, tab, downloads):
        self.browser, self.tab, self.folder, self.downloads = browser, tab, tab.folder, downloads
        self.run = browser.execute_script
        browser.get(tab.address)

    def until(self, found):
        deadline = time.monotonic() + 30
        while time.monotonic() < deadline:
            try:
                if result := found():
                    return result
            except WebDriverException:
                pass  # It was drawn anew just then.
            time.sleep(0.05)
        pytest.fail(f"waited in vain, and the board shows:\n{self.text()}")

    def text(self, selector="body"):
        script = """return [...document.querySelectorAll(arguments[0])]
            .filter((one) => one.checkVisibility()).map((one) => one.innerText).join(" ")"""
        return " ".join(self.run(script, selector).split())

    def see(self, words, selector="body"):
        self.until(lambda: words in self.text(selector))

    def find(self, selector, words):
        return self.until(lambda: self.run(FIND, selector, words))

    def click(self, *steps):
        for words in steps:
            selector = "button, a[href], label, summary"
            self.until(lambda: self.find(selector, words).click() or True)  # noqa: B023

    def type(self, label, text):
        field = self.find("input", label)
        if field.get_attribute("type") != "datetime-local":
            return field.send_keys(Keys.CONTROL, "a", Keys.NULL, text)
        # The keys of a date picker depend on the browser's language.
        script = """arguments[0].value = arguments[1];
            for (const kind of ["input", "change"]) arguments[0].dispatchEvent(new Event(kind))"""
        return self.run(script, field, text.replace(" ", "T"))

    def choose(self, label, option):
        Select(self.find("select", label)).select_by_visible_text(option)

    def press(self, *keys):
        self.browser.switch_to.active_element.send_keys(*keys)

    def drop(self, name, content):
        self.run(DROP, name, list(content.encode() if isinstance(content, str) else content))

    def drag(self, job, machine, to_moment, to_machine=None):
        source = self.run(PLACE, job, machine, None)
        target = self.run(PLACE, job, to_machine or machine, to_moment or "")
        actions = ActionChains(self.browser, duration=0)
        mouse = actions.w3c_actions.pointer_action
        mouse.move_to_location(*source).pointer_down().move_to_location(*target).pointer_up()
        actions.perform()

    def plan(self, button="Make the plan"):
        """A search that proves its plan the best ends by itself, and any other is stopped."""
        version = len(self.tab.get("state")["versions"]) + 1
        self.click(button)

        def is_saved():
            if stop := self.run(FIND, "button", "Stop and keep"):
                stop.click()
            return f"Version {version} is saved" in self.text() and "Plan again" in self.text()

        self.until(is_saved)

    def keep(self):
        version = len(self.tab.get("state")["versions"]) + 1
        self.click("Keep")
        self.see(f"Saved as version {version}")
        self.find("button", "Plan again")

    def download(self, words):
        before = set(self.downloads.glob("*.xlsx"))
        self.click(words)
        return Path(self.until(lambda: set(self.downloads.glob("*.xlsx")) - before).pop())

    def operations(self):
        """Those of the plan in use, as its file has them, by job and stage."""
        saved = self.tab.get(f"versions/{self.tab.get('state')['current']}/plan.json")
        return {(one["job"], one["stage"]): one for one in saved["operations"]}


@pytest.fixture
def sit_at(browser, open_board, tmp_path):
    downloads = tmp_path / "downloads"
    behaviour = {"behavior": "allow", "downloadPath": str(downloads)}
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
    browser.set_window_size(1366, 900)
    yield lambda folder: Planner(browser, open_board(folder), downloads)
    browser.get("about:blank")
    # A script's error ends up here, and so does all that the content policy blocks.
    # The browser also notes each refusal that the board shows.
    messages = [entry["message"] for entry in browser.get_log("browser")]
    assert [text for text in messages if "status of 40" not in text or "/api/" not in text] == []
