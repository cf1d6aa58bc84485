"""The calendar's conversions, against a clock that is stepped minute by minute."""

import math
import pickle
import random
from datetime import date, datetime, timedelta
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

import bfsp
from bfsp.instance import clock_of, dates_of, keywords_of
from bfsp.model.dated import working_time
from bfsp.model.shifts import calendar_keys, read_calendar

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
MINUTE = timedelta(minutes=1)
WEEK = {
    "start": "2027-03-08 06:00",
    "shifts": {"Mon-Fri": ["06:00-14:00", "14:30-22:00"], "Sat": ["06:00-12:00"]},
    "closed": ["2027-03-12"],
}


def random_calendar(seed):
    """Its keys, and each minute in which it works during 24 days."""
    rng = random.Random(seed)
    offset = rng.randrange(168)
    marks = sorted(rng.sample(range(168), 20))
    hours = [((a + offset) % 168, b - a) for a, b in pairwise(marks) if b - a < 24]
    hours = rng.sample(hours, rng.randint(1, len(hours)))
    start = datetime(2027, 3, 1) + rng.randrange(7 * 48) * 30 * MINUTE
    closed = {start.date() + timedelta(rng.randint(-2, 12)) for _ in range(rng.randrange(5))}
    shifts, minutes = {}, []
    for begin, length in hours:
        text = f"{begin % 24}:00-{(begin + length) % 24}:00"
        shifts.setdefault(DAYS[begin // 24], []).append(text)
        for week in range(-1, 5):
            first = datetime(2027, 3, 1) + timedelta(weeks=week, hours=begin)
            if first.date() not in closed:
                minutes += [first + n * MINUTE for n in range(length * 60)]
    keys = {"start": start, "shifts": shifts, "closed": sorted(closed)}
    return keys, sorted(m for m in minutes if start <= m < start + timedelta(24))


@pytest.mark.parametrize("seed", range(25))
def test_both_ways_agree_with_counting_minutes(seed):
    keys, minutes = random_calendar(seed)
    calendar = read_calendar(keys)
    worked = np.arange(len(minutes)) * 60
    assert calendar.starts(worked).tolist() == minutes
    assert calendar.ends(worked + 60).tolist() == [minute + MINUTE for minute in minutes]
    every = np.datetime64(keys["start"], "m") + np.arange(-3000, 24 * 1440)
    counts = np.cumsum(np.isin(every, calendar.starts(worked)))
    assert (calendar.working_seconds(every + 1) == counts * 60).all()

    some = minutes[: len(minutes) * 2 // 3]
    gaps = [(a + MINUTE, b) for a, b in pairwise(some) if b - a > MINUTE]
    begins, ends = calendar.working_spans(len(some) * 60)
    assert begins.tolist() == [some[0], *(b for _, b in gaps)]
    assert ends.tolist() == [*(a for a, _ in gaps), some[-1] + MINUTE]
    assert read_calendar(calendar_keys(calendar)) == calendar


def test_at_a_break_an_end_is_before_it_and_a_start_after_it():
    clock = clock_of(bfsp.Instance([[0.5]], unit="h", calendar=WEEK))
    assert clock.end(80) == datetime(2027, 3, 8, 14)
    assert clock.start(80) == datetime(2027, 3, 8, 14, 30)
    assert clock.start(0) == clock.end(0) == datetime(2027, 3, 8, 6)
    assert clock.start(4 * 155) == datetime(2027, 3, 13, 6)
    assert clock.working_spans(155).ends[0] == np.datetime64("2027-03-08T14:00")


def test_an_operation_without_time_stays_within_its_job():
    clock = clock_of(bfsp.Instance([[1]], unit="h", calendar=WEEK))
    start, finish = np.array([[0, 8], [8, 8]]), np.array([[8, 8], [8, 9]])
    starts, finishes, _ = clock.operations(start, finish, finish)
    assert starts[0, 1] == finishes[0, 1] == np.datetime64("2027-03-08T14:00")
    assert starts[1, 0] == finishes[1, 0] == np.datetime64("2027-03-08T14:30")


def test_true_dates_are_kept():
    due = [date(2027, 3, 1), "2027-03-08", datetime(2027, 3, 8, 14, 10), 480, None, "9999-12-31"]
    release = ["2027-03-09", None, 0, 480, "05.03.2027", 0]
    line = bfsp.Instance([[5, 5]] * 6, unit="min", calendar=WEEK, due=due, release=release)
    assert line.due[:4].tolist() == [0, 930, 480, 480]
    assert line.release.tolist() == [930, 0, 0, 480, 0, 0]
    true = [due[0], date(2027, 3, 8), due[2], datetime(2027, 3, 8, 14), None, date.max]
    again = bfsp.Instance(line.times, unit="min", **keywords_of(line))
    for same in (pickle.loads(pickle.dumps(line)), line.with_buffers(0), again):
        assert same == line
        assert dates_of(same, "due") == true
    assert b"bfsp.model" not in pickle.dumps(line)
    other = keywords_of(line) | {"due": ["2027-03-02", *due[1:]]}
    assert bfsp.Instance(line.times, unit="min", **other) != line


def ticks_at(line, given, place):
    time = working_time(given, line.calendar, line.unit, place)
    return math.ceil(Fraction(str(time)) * line.scale)


def test_a_job_that_just_fits_is_not_late_by_rounding():
    dates = {"release": "2027-03-08 06:20", "due": "2027-03-08 10:20"}
    line = bfsp.Instance([[4]], unit="h", calendar=WEEK, **dates)
    assert bfsp.evaluate(line, [0], objective="tardiness") == 0
    assert clock_of(line).start(ticks_at(line, dates["release"], "")) == datetime(2027, 3, 8, 6, 20)


def test_a_time_from_a_flag():
    line = bfsp.Instance([[5]], unit="min", calendar=WEEK)
    texts = ["2027-03-09 10:00", "2027-03-09", "90", "90.5", "2020-01-01"]
    assert [ticks_at(line, text, "--now") for text in texts] == [1170, 930, 90, 91, 0]
    with pytest.raises(bfsp.InputError, match="--now: '10:00' is not a date"):
        ticks_at(line, "10:00", "--now")
    with pytest.raises(bfsp.InputError, match=r"--now: .* no calendar"):
        ticks_at(bfsp.Instance([[5]]), "2027-03-09", "--now")


def exceptions(rng, start):
    begins = [start + rng.randrange(-24, 12 * 48) * 30 * MINUTE for _ in range(rng.randrange(4))]
    return [(begin, begin + rng.randint(1, 60) * 30 * MINUTE + MINUTE) for begin in begins]


@pytest.mark.parametrize("seed", range(15))
def test_exceptions_agree_with_counting_minutes(seed):
    rng = random.Random(seed)
    keys, minutes = random_calendar(seed)
    start = keys["start"]
    closed, overtime, down = (exceptions(rng, start) for _ in range(3))
    keys |= {"closed": [*keys["closed"], *closed], "overtime": overtime, "down": down}
    calendar = read_calendar(keys | {"breaks": ["23:50-00:20", "12:00-12:30"]})

    def within(spans):
        return {a + n * MINUTE for a, b in spans for n in range((b - a) // MINUTE)}

    worked = {m for m in minutes if "00:20" <= f"{m:%H:%M}" < "23:50"}
    worked = {m for m in worked if not "12:00" <= f"{m:%H:%M}" < "12:30"} - within(closed)
    worked = {m for m in worked | within(overtime) if m >= start}
    assert calendar.starts(np.arange(len(worked)) * 60).tolist() == sorted(worked)
    spans = calendar.open_time.spans(23 * 86_400) // 60
    assert (spans[1:, 0] > spans[:-1, 1]).all()
    found = within((start + a * MINUTE, start + b * MINUTE) for a, b in spans.tolist())
    soon = within([(start, start + timedelta(23))])
    assert found & soon == (worked - within(down)) & soon
    assert read_calendar(calendar_keys(calendar)) == calendar


def test_a_break_after_midnight_belongs_to_its_night():
    night = {"start": "2027-03-08", "closed": ["2027-03-09"], "breaks": ["01:00-01:30"]}
    calendar = read_calendar(night | {"shifts": {"Mon-Fri": ["22:00-06:00"]}})
    assert calendar.ends(27_000) == np.datetime64("2027-03-09T06:00")
    assert calendar.starts(27_000) == np.datetime64("2027-03-10T22:00")


@pytest.mark.parametrize(
    ("keys", "told"),
    [
        ({"shifts": {"Mon": ["22:00-01:00", "01:30-06:00"]}}, "01:00-01:30 under 'breaks'"),
        ({"shifts": {"Mon": ["06:00-14:00"]}, "breaks": "15:00-15:30"}, "falls in no shift"),
        ({"closed": "2027-03-09 00:00 to 2027-03-10 00:00"}, "the whole of that day"),
        ({"shifts": {"Mon": ["22:00-06:00", "06:00-14:00", "14:00-22:00"]}}, None),
        ({"shifts": {"Mon": ["00:00-08:00", "16:00-24:00"]}}, None),
    ],
)
def test_doubts(keys, told):
    doubts = read_calendar({"start": "2027-03-08"} | keys).doubts
    assert [told in doubt for doubt in doubts] == ([True] if told else [])


@pytest.mark.parametrize(
    ("start", "shift", "hours"),
    [
        ("2027-10-30", "22:00-06:00", 9),
        ("2027-10-30", "22:00-02:30", 4.5),
        ("2027-10-30", "22:00-03:00", 6),
        ("2027-03-27", "22:00-06:00", 7),
        ("2027-03-27", "22:00-02:30", 4),
    ],
)
def test_a_night_in_which_the_clocks_change(start, shift, hours):
    keys = {"start": start, "zone": "Europe/Amsterdam", "shifts": {"Sat": [shift]}}
    calendar = read_calendar(keys)
    day = np.datetime64(start)
    assert calendar.working_seconds(day + 3) == hours * 3600
    assert calendar.starts(int(hours * 3600)) == day + np.timedelta64(7 * 24 + 22, "h")


def test_an_operation_may_end_at_an_earlier_local_time_than_it_starts():
    calendar = {"start": "2027-10-31 02:30", "zone": "Europe/Amsterdam"}
    clock = clock_of(bfsp.Instance([[40]], unit="min", calendar=calendar))
    start, finish, _ = clock.operations(np.array([[0]]), np.array([[40]]), np.array([[40]]))
    assert [str(moment.item().time()) for moment in (start, finish)] == ["02:30:00", "02:10:00"]
