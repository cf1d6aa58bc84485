"""Tables of progress and pins as people save them, and what is wrong in them."""

import warnings
from pathlib import Path

import pytest

import bfsp
from bfsp.instance import situation_of
from bfsp.planning.task import make_task

pytestmark = pytest.mark.usefixtures("folder")

LINE = """format_version: 2
unit: min
machines: [Cut, {name: Sew, parallel: [Left, {name: Right, only: [A]}]}]
orders: {job: Ticket}
calendar: {start: 2027-03-08 06:00, shifts: {Mon-Fri: ["06:00-14:00"]}}
"""
HEAD = "job,machine,started,finished,remaining\n"


def read(line=LINE, **news):
    Path("orders.csv").write_text("Ticket,Cut,Sew\nA,60,30\nB,60,30\n007,9,\n", encoding="utf-8")
    Path("line.yaml").write_text(line, encoding="utf-8")
    for key in news.keys() & {"progress", "pins"}:
        Path(f"{key}.csv").write_text(news[key].replace("@", "2027-03-08 "), encoding="utf-8")
        news[key] = f"{key}.csv"
    news = {"now": "2027-03-08 08:00", "algorithm": "auto", "parameters": {}} | news
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        task = make_task(bfsp.read("orders.csv", line="line.yaml"), **news)
    return situation_of(task.instance), "\n".join(map(str, task.doubts))


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "A,Cut,@06:10,@07:25,\nB,Cut,,,\n",
        "Report\n\nTicket;Machine;Started;Finished\na;CUT;08.03.2027 06:10;08.03.2027 07:25\n",
        "Order\tResource\tActual start\tActual end\nA\tCut\t3/8/2027 6:10 AM\t3/8/2027 7:25 AM\n",
        "job,stage,Start,End,note\nA,Cut,8/3/2027 06:10,8/3/2027 07:25,slow\n",
        HEAD + "A,Cut,06:10,07:25,-\n",
        "job,machine,date,started,finished\nA,Cut,2027-03-08,06:10,07:25\n",
        HEAD + "A,Cut,46454.2569444444,46454.3090277778\n",
        HEAD + "A,Cut,10,85\n",
        HEAD + "A,Cut,06.10,07.25\n",
        HEAD + "A,Cut,0610,0725\n",
        HEAD + "A,Cut,6h10,7h25\n",
        "job,machine,line,started,finished\nA,Cut,1,06:10,07:25\n",
        HEAD + "A,Cut,@06:10,,20\nA,Cut,,@07:25,\nA,Cut,@06:10,@07:25,0\n",
    ],
)
def test_progress_as_people_save_it(text):
    situation, said = read(progress=text)
    assert [(one.job, one.started, one.finished) for one in situation.progress] == [("A", 10, 85)]
    assert said == ""


def test_the_line_file_gives_other_titles():
    line = LINE + "progress: {job: WO, machine: Cell, started: [Day, In], remaining: To go}\n"
    situation, said = read(
        line, progress="WO,Cell,Day,In,To go (h),Who\n7,Cut,2027-03-08,6:10,1,X\n"
    )
    assert [(one.job, one.started, one.remaining) for one in situation.progress] == [
        ("007", 10, 60)
    ]
    assert said == ""


@pytest.mark.parametrize(("title", "minutes"), [("", 90), (" (min)", 90), (" (m:ss)", 1.5)])
def test_what_remains_is_in_hours_and_minutes(title, minutes):
    situation, _ = read(progress=f"job,machine,started,remaining{title}\nA,Cut,@07:30,1:30\n")
    assert situation.progress[0].remaining == minutes


def test_numbers_that_look_like_times_of_day_are_doubted():
    said = read(progress=HEAD + "A,Cut,6.10,7.25\n")[1]
    assert "'6.10' is counted like a plan's times, and so is Mon 2027-03-08 06:06" in said


def test_a_file_that_nobody_has_filled_in_is_doubted():
    assert "no row has a time" in read(progress=HEAD + "A,Cut,,,\n")[1]


@pytest.mark.parametrize(("lines", "name"), [("2", "Line 2"), ("[{name: N}, {name: S}]", "S")])
def test_a_line_may_go_by_its_number(lines, name):
    progress = "job,machine,line,started\nA,Cut,2,@07:30\n"
    assert read(f"{LINE}lines: {lines}\n", progress=progress)[0].progress[0].place.line == name


@pytest.mark.parametrize(
    ("now", "period", "span"),
    [("08 08:00", "07:50 to 9:00", (110, 180)), ("09 00:10", "23:50 to 01:00", (1070, 1140))],
)
def test_downtime_without_a_day_is_the_nearest_to_now(now, period, span):
    assert read(now=f"2027-03-{now}", down=f"Cut: {period}")[0].down[0][1:] == span


def test_downtime_before_the_calendar_is_doubted():
    assert "is its date right?" in read(down="Cut: 2026-03-08 09:00 to 10:00")[1]


def test_a_column_that_is_not_read_is_named():
    assert "not read: 'Klaar'" in read(progress="job,machine,started,Klaar\nA,Cut,@07:30,x\n")[1]


def test_now_is_the_last_time_in_the_progress_by_default():
    situation, said = read(progress=HEAD + "A,Cut,@06:10,@07:25\n", now=None)
    assert (situation.now, said) == (
        85,
        "now is taken as Mon 2027-03-08 07:25, the last time in the progress",
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Z,Cut,@06:10", "row 2, column 1 ('job'): there is no order 'Z'"),
        (",Cut,@06:10", "row 2, column 1 ('job'): it names no order"),
        ("A,Cutt,@06:10", "row 2, column 2 ('machine'): there is no machine 'Cutt'"),
        ("A,Sew,@06:10", "say which machine it was: 'Left', 'Right'"),
        ("A,Cut,soon", "row 2, column 3 ('started'): 'soon' is not a date"),
        ("A,Cut,@06:10,,-5", "row 2, column 5 ('remaining')"),
        ("A,Cut,@07:10,@06:10", "row 2: 'A' on 'Cut' has finished at Mon 2027-03-08 06:10, before"),
        ("A,Cut,@07:10,@09:10", "09:10, but now is Mon 2027-03-08 08:00"),
        ("A,Cut,@06:10,@07:10,5", "has finished, and yet has time remaining"),
        (
            "A,Cut,@06:10\nA,Cut,@06:20",
            "row 3: it contradicts row 2: 'A' has started on 'Cut' both",
        ),
        ("A,Cut,@06:10,@07:10\nA,Cut,@06:10,,5", "row 3: it contradicts row 2: 'A' has finished"),
        ("A,Left,@06:10\nA,Right,@06:10", "row 3: it contradicts row 2: 'A' can't have been on"),
        ("A,Cut,@06:10,@07:10\nA,Left,@07:00", "row 3: it contradicts row 2: 'A' has started on"),
        ("A,Cut,2026-03-08 06:10", "more than 180 days before the calendar's start"),
        ("A,Cut,2027-03-08,2027-03-08", "has no time of day"),
        ("A,Cut,2027-03-08T06:10Z", "has a time zone, but the calendar has none"),
    ],
)
def test_faulty_progress_is_refused_by_its_place(rows, message):
    with pytest.raises(bfsp.InputError) as refusal:
        read(progress=HEAD + rows)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("news", "message"),
    [
        ({"progress": ""}, "progress.csv: the file is empty"),
        ({"progress": "job,machine\nA,Cut"}, "it has no column titled 'started'"),
        ({"progress": "job,machine,started,finshed\nA,Cut,1,2"}, "'finshed' is not read"),
        ({"progress": "job,machine,started,started\nA,Cut,1,2"}, "two columns are titled"),
        ({"pins": "job,before\nA,Z"}, "pins.csv, row 2: there is no order 'Z'"),
        ({"pins": "job,before\nA,A"}, "'A' can't go before itself"),
        ({"pins": "job,before\nA,B\nB,A"}, "the pins ask for"),
        ({"pins": "job,before\nA,"}, "it pins nothing"),
        ({"pins": "job,machine\nB,Right"}, "row 2: 'Right' may not take 'B'"),
        ({"pins": "job,machine\n007,Sew"}, "'007' doesn't come to 'Sew'"),
        ({"pins": "job,machine\nA,Left\nA,Right"}, "row 3: row 2 gives 'A' another machine"),
        ({"pins": "job,machine,strat\nA,Left,4"}, "'strat' is no column; is it 'start'?"),
        ({"down": "Saw: 2027-03-09"}, "there is no machine 'Saw'"),
        ({"down": "2027-03-09 10:30 to 11:30"}, "write it as 'Cut: 2027-03-09 10:30 to"),
        ({"down": "Cut: 2027-03-09 10:30"}, "has no end"),
        ({"freeze": 5}, "--freeze needs the plan"),
    ],
)
def test_faulty_news_is_refused(news, message):
    with pytest.raises(bfsp.InputError) as refusal:
        read(**news)
    assert message in str(refusal.value)


def test_the_titles_tell_the_delimiter_of_a_table_without_numbers():
    situation, _ = read(pins="job\tmachine\tstart\tbefore\nB\tLeft\t@11:00\t\nB\t\t\tA\n")
    assert [(one.place.machine, one.start, one.before) for one in situation.pins] == [
        ("Left", 300, None),
        ("", None, "A"),
    ]


def test_downtime_of_a_stage_is_that_of_all_its_machines():
    situation, _ = read(down="sew:2027-03-08 10:00-11:00")
    assert [(one.place.machine, *one[1:]) for one in situation.down] == [
        ("Left", 240, 300),
        ("Right", 240, 300),
    ]
