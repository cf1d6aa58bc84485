"""How quickly the board answers a drag, and how smoothly a large plan scrolls, in Chromium.

A drag is timed from letting go until the cost is on the screen. Scrolling turns the wheel once
for each frame, and gives the time of painting, and that from one frame to the next.
"""

import argparse
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path

from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.remote.webelement import WebElement
from selenium.webdriver.support.wait import WebDriverWait

EXAMPLES = Path(__file__).parents[1] / "examples"
START = datetime(2027, 3, 8, 6)
# For an example's line: the orders' titles, families and mean times, and the hours for each order.
PLANTS = {
    "circuit-boards": (
        "Order,Board,Parts in,Due,Penalty,Print,Place,Fine placer,Reflow,Hand solder,Test",
        ("Sensor", "Power", "Display", "Motor", "Radio"),
        (45, 140, 100, 35, 50, 60),
        1.9,
    ),
    "paint-line": (
        "Order,Colour,Material in,Due date,Penalty,Wash,Mask,Spray,Oven,Pack",
        ("White", "Yellow", "Grey", "Red", "Blue", "Black"),
        (50, 30, 60, 120, 55),
        2.9,
    ),
}

KEEP = ".is-trial .side footer .primary:enabled"
PLAN = """const [change, done] = arguments;
    import("/static/kit/server.js").then(async ({ folder, followJob }) => {
        await folder.refresh();
        await folder.write("plan", change);
        return (await followJob(() => {})).error?.text;
    }).then(done, ({ message }) => done(message))"""
BAR = """const gantt = document.querySelector(".chart").gantt, { plan, frame } = gantt;
    const job = Math.floor(arguments[0] * plan.jobCount);
    gantt.goTo(job);
    const stays = plan.staysOf(job).filter(({ band }) => band.kind === "machine");
    const { band, lane, at } = stays[arguments[1] % stays.length];
    const [y, height] = frame.lanePlace(band, lane), box = frame.canvas.getBoundingClientRect();
    window.answered = new Promise((resolve) => addEventListener("pointerup", ({ timeStamp }) => {
        const look = () => document.querySelector(arguments[2])
            ? setTimeout(() => resolve(performance.now() - timeStamp))
            : requestAnimationFrame(look);
        look();
    }, { once: true, capture: true }));
    return [box.left + frame.xOf(lane.start[at]) + 2, box.top + y + height / 2].map(Math.round)"""
SCROLL = """const [share, done] = arguments, gantt = document.querySelector(".chart").gantt;
    const { painter, view, frame } = gantt, paints = [], frames = [];
    view.set(0, share ? share * frame.axis.end : gantt.readableSpan);
    painter.paint = () => {
        const began = performance.now(), pen = Object.getPrototypeOf(painter).paint.call(painter);
        paints.push(performance.now() - began);
        return pen;
    };
    const turn = (time) => {
        frames.push(time);
        frame.canvas.dispatchEvent(new WheelEvent("wheel", { deltaX: 8, cancelable: true }));
        if (frames.length <= 120) return requestAnimationFrame(turn);
        done([paints, frames.slice(1).map((later, at) => later - frames[at])]);
    };
    requestAnimationFrame(turn)"""


def orders_text(plant: str, count: int) -> str:
    (titles, families, means, hours), rng = PLANTS[plant], random.Random(count)
    rows = [titles]
    for number in range(count):
        due = START + timedelta(hours=round(8 + count * hours * rng.uniform(0, 0.85)))
        times = [round(mean * rng.uniform(0.5, 1.5)) for mean in means]
        cells = [f"WO-{1000 + number}", rng.choice(families), "", due, rng.randint(1, 3), *times]
        rows.append(",".join(map(str, cells)))
    return "\n".join(rows)


@contextmanager
def chromium(
    width: int = 1440, height: int = 900, density: float = 1
) -> Iterator[webdriver.Chrome]:
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or ""
    for flag in ("headless", "no-sandbox", "disable-dev-shm-usage"):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as chrome:
        screen = {"width": width, "height": height, "deviceScaleFactor": density, "mobile": False}
        chrome.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        chrome.set_script_timeout(120)
        yield chrome


@contextmanager
def planned(chrome: webdriver.Chrome, plant: str, orders: str, seconds: float) -> Iterator[None]:
    """Opens a board on these orders and an example's line, with a first plan."""
    with tempfile.TemporaryDirectory() as above:
        (folder := Path(above, plant)).mkdir()
        shutil.copy(EXAMPLES / plant / "line.yaml", folder)
        (folder / "orders.csv").write_text(orders, encoding="utf-8")
        command = [sys.executable, "-m", "bfsp", "serve", str(folder), "--port=0", "--no-browser"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout
                chrome.get(server.stdout.readline().strip() + "#plan")
                plan(chrome, seconds=seconds)
                yield
            finally:
                chrome.get("about:blank")
                server.terminate()


def plan(chrome: webdriver.Chrome, **change: object) -> None:
    if failure := chrome.execute_async_script(PLAN, change):
        raise SystemExit(failure)
    chrome.refresh()
    wait_for(chrome, ".plan fieldset:enabled")


def wait_for(chrome: webdriver.Chrome, selector: str) -> WebElement:
    return WebDriverWait(chrome, 60, 0.1).until(
        lambda _: chrome.find_element("css selector", selector)
    )


def drags(chrome: webdriver.Chrome, count: int) -> list[float]:
    """In milliseconds. Each moves another order, at another stage, some hours later."""
    times = []
    for turn in range(count):
        x, y = chrome.execute_script(BAR, (turn + 0.5) / (count + 1), turn, KEEP)
        actions = ActionChains(chrome, duration=0)
        mouse = actions.w3c_actions.pointer_action
        mouse.move_to_location(x, y).pointer_down().move_to_location(x + 150, y).pointer_up()
        actions.perform()
        times.append(chrome.execute_async_script("answered.then(arguments[0])"))
        ActionChains(chrome).send_keys(Keys.ESCAPE).perform()
    return times


def row(plant: str, orders: int, measure: str, times: list[float]) -> None:
    high = statistics.quantiles(times, n=20, method="inclusive")[-1]
    figures = " | ".join(f"{time:.0f}" for time in (statistics.median(times), high, max(times)))
    print(f"| {plant} | {orders:,} | {measure} | {figures} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plants", nargs="+", choices=PLANTS, default=[*PLANTS])
    parser.add_argument("--drags", type=int, default=12, help="with 0, it only scrolls")
    parser.add_argument("--large", type=int, default=2000, help="with 0, it only drags")
    options = parser.parse_args()
    print("| Line | Orders | Milliseconds for | Median | 95% | Most |\n|---|--:|---|--:|--:|--:|")
    with chromium() as chrome:
        for plant in options.plants:
            if options.drags:
                with planned(chrome, plant, orders_text(plant, 120), 2):
                    row(plant, 120, "a drag", drags(chrome, options.drags))
            if options.large:
                with planned(chrome, plant, orders_text(plant, options.large), 1):
                    for zoom, share in (("close up", 0), ("a tenth", 0.1), ("half", 0.5)):
                        paints, frames = chrome.execute_async_script(SCROLL, share)
                        row(plant, options.large, f"painting, {zoom}", paints)
                        row(plant, options.large, f"a frame, {zoom}", frames)


if __name__ == "__main__":
    main()
