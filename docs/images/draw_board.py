"""Draws the picture of the board, in Chromium: python docs/images/draw_board.py

It has the font Inter if that is installed, as by Debian's package fonts-inter.
"""

import runpy
from pathlib import Path

HERE = Path(__file__).parent
tools = runpy.run_path(str(HERE.parents[1] / "benchmarks" / "board.py"))
orders = (tools["EXAMPLES"] / "circuit-boards" / "orders.csv").read_text(encoding="utf-8")

# The morning goes as planned, and then the oven must be stopped.
NOW, STOP = "2027-03-08T09:00", "Reflow: 2027-03-08 13:00 to 2027-03-08 18:30"
REPORT = """document.querySelector(".buttons button").click();
    const now = document.querySelector("dialog input");
    now.value = arguments[0];
    now.dispatchEvent(new Event("change"));
    now.form.requestSubmit()"""
VIEW = """const gantt = document.querySelector(".chart").gantt;
    gantt.view.set(0, gantt.plan.axis.end * 0.56);
    gantt.refresh();
    document.querySelector(".toast")?.remove();
    document.activeElement.blur();
    requestAnimationFrame(() => setTimeout(arguments[0], 200))"""

with (
    tools["chromium"](1366, 768, density=1.5) as chrome,
    tools["planned"](chrome, "circuit-boards", orders, 3),
):
    chrome.execute_script(REPORT, NOW)
    tools["wait_for"](chrome, tools["KEEP"]).click()
    tools["wait_for"](chrome, ".toast")
    tools["plan"](chrome, seconds=4, down=STOP)
    chrome.execute_async_script(VIEW)
    chrome.save_screenshot(HERE / "board.png")
