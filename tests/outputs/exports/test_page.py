"""The HTML page, driven in Chromium with the network switched off."""

import io
import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageColor
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

import bfsp
from bfsp.basics.text import printable
from bfsp.outputs.charts import palette
from bfsp.outputs.charts.families import family_colours
from bfsp.outputs.exports.chart_data import chart_data
from bfsp.outputs.periods import listed, periods
from bfsp.outputs.timetable import Timetable

pytestmark = pytest.mark.usefixtures("folder")


class Page:
    def __init__(self, browser, result):
        bfsp.save(result, "page.html")
        browser.get(Path("page.html").resolve().as_uri())
        self.browser, self.chart = browser, browser.find_element(By.ID, "chart")

    def __getitem__(self, name):
        return self.browser.find_element(By.ID, name)

    def settle(self):
        self.browser.execute_async_script(
            "requestAnimationFrame(() => requestAnimationFrame(arguments[0]))"
        )

    def view(self):
        self.settle()
        return tuple(map(float, re.match(r"Time (\S+) to (\S+),", self["status"].text).groups()))

    def offset(self, time, machine):
        """From the middle of the chart, which is where the driver counts from."""
        script = "return [gantt.frame.xOf(arguments[0]), gantt.frame.yOf(arguments[1] + 0.5)]"
        x, y = self.browser.execute_script(script, time, machine)
        size = self.chart.size
        return round(x - size["width"] / 2), round(y - size["height"] / 2)

    def mouse(self, time, machine):
        actions = ActionChains(self.browser, duration=0)
        return actions.move_to_element_with_offset(self.chart, *self.offset(time, machine))

    def hover(self, time, machine):
        self.mouse(time, machine).perform()
        return " ".join(self["tooltip"].text.split())

    def wheel(self, time, machine, amount):
        origin = ScrollOrigin.from_element(self.chart, *self.offset(time, machine))
        ActionChains(self.browser).scroll_from_origin(origin, 0, amount).perform()

    def pixels(self):
        self.settle()
        return np.asarray(Image.open(io.BytesIO(self.chart.screenshot_as_png)).convert("RGB"))

    def patch(self, time, machine):
        pixels, (x, y) = self.pixels(), self.offset(time, machine)
        x, y = x + pixels.shape[1] // 2, y + pixels.shape[0] // 2
        return {tuple(pixel) for pixel in pixels[y - 4 : y + 4, x - 4 : x + 4].reshape(-1, 3)}


@pytest.fixture
def show(browser):
    browser.set_network_conditions(offline=True, latency=0, throughput=0)
    yield lambda result: Page(browser, result)
    # A script error, or any attempt to load something, ends up in this log.
    assert browser.get_log("browser") == []


def test_work_is_solid_blocked_time_is_hatched_and_idle_time_is_blank(show, result):
    page = show(result)
    assert page.patch(1.3, 0) == {ImageColor.getrgb(palette.JOB_COLOURS[1])}
    reds = [int(red) - int(green) for red, green, _ in page.patch(4.2, 0)]
    assert min(reds) < 40 and max(reds) > 80
    assert page.patch(10.5, 0) == {(255, 255, 255)}


def test_hovering_gives_the_details(show, result):
    page = show(result)
    assert page.hover(4, 0) == (
        "Gear box Position 2 of 3 Machine Saw Start 1 Finish 3 Departure 5 Working 2 Blocked 2"
    )
    assert page.hover(11.5, 2).startswith("Shaft Position 3 of 3 Machine Wash Start 11")
    assert page.hover(8, 1) == ""


def test_a_real_line_shows_stations_buffers_and_changeovers(show, paint_plan):
    page = show(paint_plan)
    assert page.patch(5, 1.5) == {ImageColor.getrgb(palette.CHANGEOVER)}
    assert page.patch(3.3, 0) == {(255, 255, 255)}
    white, black = map(ImageColor.getrgb, family_colours(["White", "Black"]))
    assert (page.patch(8.3, 2.5), page.patch(8.2, 3.5)) == ({white}, {black})
    assert page.hover(8.5, 2.5).startswith("A Position 1 of 3 Family White Machine Oven")
    assert "Start 8 Finish 9 Departure 10 Working 1 Blocked 1 Station 2" in page.hover(8.5, 3.5)
    assert page.hover(11, 3.5) == ""
    assert "Blocked 0 Then in the buffer 4" in page.hover(1.5, 0)
    assert "In the buffer after Wash From 2 Until 6 Waiting 4" in page.hover(3, 0.75)
    assert "Changeover before 4 to 6" in page.hover(5, 1.5)
    page.browser.execute_script("arguments[0].scrollIntoView()", page["sequence"])
    page.settle()
    assert "2 B Black 1 1 10 1 4 0 0" in " ".join(
        page["sequence"].get_attribute("innerText").split()
    )
    # Busy, blocked and changing over, on the oven and the spray, for the view from far out.
    script = """return [[2, 9.5], [1, 8.5]].flatMap(([k, time]) =>
        gantt.plan.machines[k].lanes.map((lane) => timeSpent([lane]).map((sum) => sum(time))))"""
    assert page.browser.execute_script(script) == [[5.5, 0, 0], [1, 0.5, 0], [5, 0, 2.5]]


def test_closed_time_cuts_the_bars_and_the_details_are_on_the_clock(show, weekend):
    page = show(weekend)
    assert page["status"].text.startswith("Fri 2027-03-12 13:00 to Mon 2027-03-15 07:40")
    assert page.hover(265, 1.5) == (
        "B Position 3 of 5 Family Black Machine Spray Start Fri 2027-03-12 16:30 "
        "Finish Mon 2027-03-15 06:30 Departure Mon 2027-03-15 06:30 Working 120 min Blocked 0 min "
        "Changeover before 30 min from Fri 2027-03-12 16:00 Ships Mon 2027-03-15 06:30 "
        "Due Thu 2027-03-11 Late by 3 d 6 h Main cause its own work "
        "Note can't be on time even alone"
    )
    assert "Finish Fri 2027-03-12 14:00" in page.hover(50, 0)
    page.mouse(270, 1.5).move_by_offset(-20, 0).perform()
    assert page["tooltip"].text.split("\n") == [
        *("Closed", "From", "Fri 2027-03-12 18:00", "Until", "Mon 2027-03-15 06:00")
    ]
    page.hover(20, 1.5)
    pixels, (x, y) = page.pixels(), page.offset(270, 1.3)
    row = pixels[y + pixels.shape[0] // 2, x + pixels.shape[1] // 2 + np.array([-20, 10])]
    expected = palette.CLOSED, *family_colours(["Black"])
    assert list(map(tuple, row)) == list(map(ImageColor.getrgb, expected))


def test_late_orders_come_first_and_orders_and_families_can_be_picked_out(show, weekend):
    page = show(weekend)
    rows = page["late"].find_elements(By.CSS_SELECTOR, "tbody tr")
    assert [row.text.split()[0] for row in rows] == ["B", "C", "A"]
    assert page["late"].location["y"] < page.chart.location["y"]
    faded = "return gantt.plan.data.jobs.filter((_, job) => gantt.view.isFaded(job))"
    rows[2].click()
    assert page.browser.execute_script(faded) == ["B", "C", "D"]
    assert page.patch(120, 0.75) != page.patch(130, 0.75)  # The line of its due date.
    page["families"].find_element(By.TAG_NAME, "button").click()
    assert page.browser.execute_script(faded) == ["A (1)", "A (2)"]


def test_a_new_plan_shows_now_and_what_changed(show, rush):
    page = show(rush)
    assert " ".join(page["changes"].text.split()[5:10]) == "Became late D Added R"
    assert page["late"].text.count("became late") == 1
    page.browser.execute_script("arguments[0].scrollIntoView()", page.chart)
    assert ImageColor.getrgb(palette.NOW) in page.patch(85, 0) - page.patch(200, 0)


def test_three_months_are_marked_by_weeks_and_closer_up_by_days_and_hours(show, result_of):
    calendar = {"start": "2027-03-08 06:00", "shifts": {"Mon-Fri": ["06:00-22:00"]}}
    line = bfsp.Instance([[30, 30]] * 2000, unit="min", families=[0, 1] * 1000, calendar=calendar)
    page = show(result_of(line))
    marks = """const { view, frame } = gantt;
        return ["dayMarks", "hourMarks"].map((marks) => frame.axis[marks](
            view.from, view.to, view.span / frame.width).map(({ label }) => label).reverse())"""
    days, hours = page.browser.execute_script(marks)
    assert (days, hours[:3]) == (["Mon 8 Mar", "Tue 9 Mar"], ["06:00", "07:00", "08:00"])
    page["show-all"].click()
    days, hours = page.browser.execute_script(marks)
    assert (days[:2], len(days), hours) == (["8 Mar", "15 Mar"], 13, [])
    for colour in palette.JOB_COLOURS[:2]:
        assert (page.pixels() == ImageColor.getrgb(colour)).all(axis=2).mean() > 0.02


def test_names_of_families_and_machines_stay_text(show, awkward_week):
    page, names = show(awkward_week), set(map(printable, awkward_week.instance.job_names))
    script = "return [...document.querySelectorAll(arguments[0])].map((one) => one.textContent)"
    for cells in ("#families button", "#late td:nth-child(2)", "#machines td.name"):
        assert set(page.browser.execute_script(script, cells)) == names
    page.browser.execute_script("arguments[0].scrollIntoView()", page.chart)
    name, family = awkward_week.instance.job_names[2], awkward_week.instance.job_names[-3]
    start = awkward_week.schedule.start[2, 2].item()
    assert f"Family {family} Machine {name}" in page.hover(start + 10, 2)
    assert page.browser.execute_script("return window.ran") is None


def test_the_wheel_zooms_around_the_pointer_and_dragging_moves(show, result_of):
    result = result_of(bfsp.taillard("ta001"))
    page = show(result)
    whole = page.pixels()
    page.wheel(600, 2, -300)
    begin, end = page.view()
    assert end - begin < result.makespan / 2
    assert (600 - begin) / (end - begin) == pytest.approx(600 / result.makespan, abs=0.01)
    assert (page.pixels() != whole).mean() > 0.1

    job = int(np.searchsorted(result.schedule.departure[:, 2], 700))
    middle = (result.schedule.start[job, 2] + result.schedule.finish[job, 2]) / 2
    assert page.hover(middle, 2).startswith(f"{job + 1} Position")

    shift = page.offset(600, 2)[0] - page.offset(700, 2)[0]
    page.mouse(700, 2).click_and_hold().move_by_offset(shift, 0).release().perform()
    assert page.view() == pytest.approx((begin + 100, end + 100), abs=3)
    page["show-all"].click()
    assert page.view() == (0, result.makespan)


def test_buttons_and_keys_zoom_and_move(show, result_of):
    page = show(result_of(bfsp.Instance([[400, 400], [400, 800]])))
    page["zoom-in"].click()
    assert page.view() == (300, 1300)
    page.chart.send_keys(Keys.ARROW_RIGHT)
    assert page.view() == (500, 1500)
    page["zoom-out"].click()
    assert page.view() == (0, 1600)


def test_5000_jobs_open_readable_and_any_job_can_be_found(show, result_of):
    times = np.random.default_rng(1).integers(1, 100, (5000, 20))
    result = result_of(bfsp.Instance(times, job_names=[f"PO-{job}" for job in range(5000)]))
    page = show(result)
    assert page.view()[1] < result.makespan / 50
    page["show-all"].click()
    assert (page.pixels() == ImageColor.getrgb(palette.JOB_COLOURS[0])).all(axis=2).mean() > 0.15
    page["find"].send_keys("po-4321")
    machine = int(times[4321].argmax())
    assert page.hover(result.schedule.start[4321, machine].item() + 40, machine).startswith(
        "PO-4321 "
    )


def test_the_tables_and_the_overview_lead_to_their_place(show, result_of):
    result = result_of(bfsp.taillard("ta111"))
    page = show(result)
    page["overview"].click()
    assert np.mean(page.view()) == pytest.approx(result.makespan / 2, rel=0.1)
    page["sequence"].find_element(By.CSS_SELECTOR, "tbody tr").click()
    assert page.view()[0] == 0


def test_names_stay_text(show, awkward):
    page = show(awkward)
    names = list(awkward.instance.job_names)
    cells = page["sequence"].find_elements(By.CSS_SELECTOR, "td.name")
    assert [cell.get_attribute("textContent") for cell in cells] == names
    for job, name in enumerate(names):
        assert page.hover(awkward.schedule.start[job, 0].item() + 1, 0).startswith(name)
    assert page.browser.title == "Plan for <b>$_$</b>"
    assert page.browser.execute_script("return window.ran") is None


@pytest.mark.parametrize(
    ("times", "ticks", "details"),
    [
        ("0.1,0.2", 2, "Start 0.1 Finish 0.3 Departure 0.3 Working 0.2"),
        ("1:30:00,0:45:05", 6000, "Start 1:30:00 Finish 2:15:05"),
    ],
)
def test_times_are_in_the_users_units(show, result_of, times, ticks, details):
    Path("one.csv").write_text(f"Job,Saw,Mill\nShaft,{times}\n", encoding="utf-8")
    assert details in show(result_of(bfsp.read("one.csv"))).hover(ticks, 1)


def test_a_plant_shows_each_machines_own_jobs_and_hours(show, bakery):
    page = show(bakery())
    page.browser.execute_script("arguments[0].scrollIntoView()", page.chart)
    rye, closed = (
        ImageColor.getrgb(c) for c in (family_colours(["Cake", "Rye"])[1], palette.CLOSED)
    )
    assert (page.patch(133, 2.7), page.patch(133, 0)) == ({rye}, {closed})
    assert rye in page.patch(1470, 3.5) and page.patch(1470, 3.8) == {closed}
    assert page.hover(70, 3.5).startswith("B Position 2 of 3 Family Cake Machine Pack")
    assert (
        "Finish Tue 2027-03-09 07:20 Departure Tue 2027-03-09 07:20 Working 60 min"
        in page.hover(1470, 3.5)
    )
    assert "In the buffer after Mix From Mon 2027-03-08 06:30" in page.hover(45, 1.75)
    assert page.hover(150, 0) == (
        "Closed Machine Mix 1 From Mon 2027-03-08 08:00 Until Tue 2027-03-09 06:00"
    )
    Select(page["machine-choice"]).select_by_visible_text("Pack")
    cells = page["dispatch"].find_elements(By.CSS_SELECTOR, "td:nth-child(2)")
    assert [cell.get_attribute("textContent") for cell in cells] == ["B", "A", "C"]


def test_the_dispatch_list_of_a_shift_is_that_of_the_workbook(show, weekend):
    page, timetable, lengths = show(weekend), Timetable.of(weekend), set()
    for period in periods(timetable):
        Select(page["period-choice"]).select_by_visible_text(period.label)
        rows = page["dispatch"].find_elements(By.CSS_SELECTOR, "[data-position]")
        positions = [int(row.get_attribute("data-position")) for row in rows]
        assert positions == np.flatnonzero(listed(timetable, period)[:, 0]).tolist()
        lengths.add(len(positions))
    assert len(lengths) > 1


def test_another_plan_takes_over_the_view_and_the_followed_job(show, result_of):
    line = bfsp.Instance([[400, 400], [400, 800]], job_names=["A", "B"])
    page = show(result_of(line))
    page["find"].send_keys("B")
    page["zoom-in"].click()
    before = page.view()
    other = bfsp.Instance([[400, 800.5], [400, 400], [9, 9]], job_names=["B", "A", "C"])
    data = chart_data(Timetable.of(result_of(other)), {})
    script = "gantt.show(arguments[0]); return gantt.plan.data.jobs[gantt.view.followed]"
    assert page.browser.execute_script(script, data) == "B"
    assert page.view() == before


def test_a_running_plant_shows_its_finished_work_its_pins_and_other_columns(show):
    Path("orders.csv").write_text("Job,Customer,Saw,Mill\nA,Hall,40,20\nB,Dock,30,30\n", "utf-8")
    line = bfsp.read("orders.csv")
    done = [{"job": "A", "machine": "Saw", "started": 0, "finished": 40}]
    pins = [{"job": "B", "machine": "Saw", "start": 60}]
    page = show(bfsp.solve(line, now=50, progress=done, pins=pins, iterations=10))
    assert page.hover(20, 0).startswith("A Customer Hall")
    assert "State done" in page.hover(20, 0) and "State pinned" in page.hover(70, 0)
    assert ImageColor.getrgb(palette.JOB_COLOURS[0]) not in page.patch(10, 0)
    assert ImageColor.getrgb(palette.INK) in page.patch(60, -0.35)
    cells = page["dispatch"].find_elements(By.CSS_SELECTOR, "td.name")
    assert [cell.get_attribute("textContent") for cell in cells] == ["B", "Dock"]


def test_the_scripts_can_draw_a_second_plan_beside_the_first(show, halls, result):
    page = show(result)
    script = """const root = gantt.root.cloneNode(true);
        document.body.append(root);
        const other = new Gantt(root, arguments[0]);
        other.view.zoom(3);
        return [gantt, other].map((one) => [one.plan.machines.length, one.view.span]);"""
    assert page.browser.execute_script(script, chart_data(Timetable.of(halls), {})) == [
        [3, 12],
        [4, 5],
    ]
