"""Tables as planners keep them. Nearly all hold the same four jobs on three machines."""

import pytest

TIMES = [[12, 7, 30], [5, 21, 9], [16, 4, 11], [8, 25, 6]]
NAMES = ["Axle", "Bolt", "Cam", "Door"]


def rows(form, names=NAMES):
    """One line for each job: {0} to {2} are its times, {n} its name and {k} its number."""
    return "".join(
        form.format(*times, n=name, k=k, sum=sum(times), due=[90, 40, 77, 61][k - 1]) + "\n"
        for k, (name, times) in enumerate(zip(names, TIMES, strict=True), 1)
    )


BODY = rows("{n},{0},{1},{2}")
PLAIN = "Job,Cut,Weld,Paint\n" + BODY
BY_MACHINE = "Cut,12,5,16,8\nWeld,7,21,4,25\nPaint,30,9,11,6\n"

WIDE = {
    "plain": PLAIN,
    "semicolons": PLAIN.replace(",", ";"),
    "tabs": PLAIN.replace(",", "\t"),
    "spaces": PLAIN.replace(",", "   "),
    "stray spaces": PLAIN.replace(",", " , "),
    "no-break spaces": PLAIN.replace(",", ",\xa0"),
    "quoted": '"Job","Cut","Weld","Paint"\n' + rows('"{n}","{0}","{1}","{2}"'),
    "sep line": "sep=;\n" + PLAIN.replace(",", ";"),
    "markdown": "| Job | Cut | Weld | Paint |\n|---|--:|--:|--:|\n"
    + rows("| {n} | {0} | {1} | {2} |"),
    "padding tabs": "Job\t\tCut\tWeld\tPaint\n" + BODY.replace(",", "\t"),
    "last delimiter": PLAIN.replace("\n", ",\n"),
    "margins": ",,,,\n" + ",Job,Cut,Weld,Paint\n" + rows(",{n},{0},{1},{2}"),
    "empty rows": PLAIN.replace("\n", "\n\n,,,\n"),
    "title": "Plan for week 42,,,\nPrinted,2025-03-04\nShift,2\n\n" + PLAIN,
    "title with commas": "Plan, line A, by Ines, for Monday\n\n" + PLAIN,
    "stated size": "Jobs,4\nMachines,3\n" + PLAIN,
    "comments": "# exported 2025, 3, 4\n" + PLAIN + "# the end\n",
    "trailing notes": PLAIN + "\nNotes\nAll times checked on 3 May,,,\nShift length,480\n",
    "note at once": PLAIN + "Note: the oven is down on Friday\n",
    "small table below": PLAIN + "\nShift,Hours\nEarly,8\nLate,7\n",
    "repeated header": PLAIN.replace("Cam", "Job,Cut,Weld,Paint\nCam"),
    "two tiers": "Job,Processing time,,,Due\n,Cut,Weld,Paint,\n" + rows("{n},{0},{1},{2},{due}"),
    "unit row": "Job,Cut,Weld,Paint\n,min,min,min\n" + BODY,
    "empty corner": ",Cut,Weld,Paint\n" + BODY,
    "no corner": "Cut,Weld,Paint\n" + BODY,
    "numbered machines": "Job,1,2,3\n" + BODY,
    "no header": BODY,
    "no names": "Cut,Weld,Paint\n" + rows("{0},{1},{2}"),
    "commented header": "# M1,M2,M3\n" + rows("{0},{1},{2}"),
    "job numbers": "No.,Cut,Weld,Paint\n" + rows("{k},{0},{1},{2}"),
    "hash for a title": "#,Cut,Weld,Paint\n" + rows("{k},{0},{1},{2}"),
    "hash in names": "Order,Cut,Weld,Paint\n" + rows("#10{due},{0},{1},{2}"),
    "job numbers untitled": ",Cut,Weld,Paint\n" + rows("{due},{0},{1},{2}"),
    "job numbers, unknown title": "Verk,Sög,Suða,Lakk\n" + rows("{k},{0},{1},{2}"),
    "job numbers before M1": "Verk,M1,M2,M3\n" + rows("{due},{0},{1},{2}"),
    "job numbers, no header": rows("{k},{0},{1},{2}"),
    "order numbers": "Auftragsnr.;Sägen;Bohren;Lackieren\n" + rows("47{due};{0};{1};{2}"),
    "many facts": "ID,Name,Customer,Due date,Cut,Weld,Paint,Priority,Weight (kg),Total,Notes\n"
    + rows("{k},{n},ACME,2025-03-0{k},{0},{1},{2},{k},{due},{sum},"),
    "due as a number": "job,Cut,dueDate,Weld,Paint\n" + rows("{n},{0},{due},{1},{2}"),
    "total, unknown title": "Job,Cut,Weld,Paint,Samtals\n" + rows("{n},{0},{1},{2},{sum}"),
    "total, no title": "Job,Cut,Weld,Paint\n" + rows("{n},{0},{1},{2},{sum}"),
    "totals row": PLAIN + "Total,41,57,56\nAverage,10.25,14.25,14\n",
    "totals row first": "Job,Cut,Weld,Paint\nTOTAL,41,57,56\n" + BODY,
    "totals row, no name": PLAIN + ",41,57,56\n",
    "totals row, unknown name": PLAIN + "Samtals,41,57,56\n",
    "totals row under numbers": "Verk,Sög,Suða,Lakk\n" + rows("{k},{0},{1},{2}") + ",41,57,56\n",
    "subtotal": PLAIN.replace("Cam", "Subtotal,17,28,39\nCam"),
    "capacity row": PLAIN + "Capacity,480,480,480\n",
    "notation of papers": "job,p1,p2,p3,d,w\n" + rows("{k},{0},{1},{2},{due},{k}"),
    "days left": "Job,Cut,Weld,Paint,Days left,Rush\n" + rows("{n},{0},{1},{2},{due},0"),
    "total called time": "Job,Cut,Weld,Paint,Time\n" + rows("{n},{0},{1},{2},{sum}"),
    "code fence": "```csv\n" + PLAIN + "```\n",
    "names last": "Cut,Weld,Paint,Order\n" + rows("{0},{1},{2},{n}"),
    "machines with header words": "Job,Part washer,Weight check,Order picking\n" + BODY,
    "jottings": "Job,Cut,Weld,Paint,,\n" + BODY.replace("30\n", "30,,480\n"),
    "French": "Commande;Découpe;Soudure;Peinture;Échéance\n" + rows("{k};{0};{1};{2};{due}"),
    "Spanish": "Pedido,Prioridad,Corte,Soldadura,Pintura\n" + rows("{due},{k},{0},{1},{2}"),
    "Russian": "№;Срок;Резка;Сварка;Покраска\n" + rows("{k};{due};{0};{1};{2}"),
    "Chinese": "订单编号,切割,焊接,喷漆,交货期\n" + rows("{due},{0},{1},{2},{k}"),
    "spaced, numbered": "Job  Machine 1  Machine 2  Machine 3\n" + rows("Job {k} {0} {1} {2}"),
    "spaced, long names": "Job Cut Weld Paint\n" + rows("Left rear {n} {0} {1} {2}"),
    "machine rows": "Machine,Axle,Bolt,Cam,Door\n" + BY_MACHINE,
    "machine rows, job corner": "Job,J1,J2,J3,J4\n" + BY_MACHINE,
    "machine rows, numbered jobs": "Job,1,2,3,4\n" + BY_MACHINE,
    "machine rows, empty corner": ",1007,1003,1010,1001\n" + BY_MACHINE,
    "machine rows, numbered": "Machine,A,B,C,D\n1,12,5,16,8\n2,7,21,4,25\n3,30,9,11,6\n",
    "machine rows, no header": BY_MACHINE,
    "machine rows with facts": "Machine,A,B,C,D,Total\nCut,12,5,16,8,41\nWeld,7,21,4,25,57\n"
    "Due date,90,40,77,61,\nPaint,30,9,11,6,56\nTotal,49,35,31,39,154\n",
}

OPERATIONS = [
    (name, k, machine, step, time)
    for k, (name, times) in enumerate(zip(NAMES, TIMES, strict=True), 1)
    for step, (machine, time) in enumerate(zip(["Cut", "Weld", "Paint"], times, strict=True), 1)
]


def operations(form, order=OPERATIONS):
    return "".join(form.format(n=n, k=k, m=m, s=s, t=t) + "\n" for n, k, m, s, t in order)


BY_NAME = sorted(OPERATIONS, key=lambda operation: (operation[0], operation[2]))
LONG_FORM = "job,machine,time\n" + operations("{n},{m},{t}")
LONG = {
    "long": LONG_FORM,
    "long, any order": "Duration (min);Station;Order\n" + operations("{t};{m};{n}"),
    "long, numbers": "job_id,machine_id,p\n" + operations("{k},{s},{t}"),
    "long, extras": "row,Job,Due,Machine,Cost,Time,Notes\n"
    + operations("{k}{s},{n},9,{m},3,{t},x"),
    "long, steps": "job,step,machine,time\n" + operations("{n},{s}0,{m},{t}", BY_NAME),
    "long, by machine": "machine,job,time\n"
    + operations("{m},{n},{t}", sorted(OPERATIONS, key=lambda operation: operation[3])),
    "long, shuffled": "job,machine,time\n"
    + operations("{n},M{s},{t}", BY_NAME[:3] + OPERATIONS[3:]),
    "long, unknown titles": "Verk,Vél,Tími\n" + operations("{n},{m},{t}"),
    "long, tasks": "job,task,duration\n" + operations("{n},{m},{t}"),
    "long, spaces in names": "job;time;machine\n" + operations("J{k};{t};Stage {s}"),
    "long, no header": operations("{k} {s} {t}"),
    "long, merged names": "job,machine,time\n"
    + "".join(f"{n if s == 1 else ''},{m},{t}\n" for n, _, m, s, t in OPERATIONS),
    "long, unit column": "job,machine,time,unit\n" + operations("{n},{m},{t},min"),
    "long, totals": "Week,42\n" + LONG_FORM + "Total,,154\n",
}


@pytest.mark.parametrize("text", (WIDE | LONG).values(), ids=WIDE | LONG)
def test_layout_gives_the_times(read_text, text):
    assert read_text(text).times.tolist() == TIMES


@pytest.mark.parametrize("layout", ["plain", "two tiers", "many facts", "machine rows", "long"])
def test_names_are_kept(read_text, layout):
    line = read_text((WIDE | LONG)[layout])
    assert (line.job_names, line.machine_names) == (tuple(NAMES), ("Cut", "Weld", "Paint"))


@pytest.mark.parametrize(
    ("layout", "told"),
    [
        ("plain", "4 jobs × 3 machines, one row for each job"),
        ("machine rows", "4 jobs × 3 machines, one row for each machine"),
        ("long", "one row for each operation"),
        ("many facts", "column 8 ('Priority')"),
        ("totals row", "row 6 ('Total')"),
        ("totals row, no name", "row 6"),
        ("job numbers, no header", "column 1 was read as job numbers"),
        ("trailing notes", "Shift length"),
        ("long, extras", "'Cost'"),
        ("machine rows with facts", "row 4 ('Due date')"),
    ],
)
def test_reading_is_told(read_text, layout, told):
    line = read_text((WIDE | LONG)[layout])
    assert told in "\n".join([line.reading, *line.notes])


def test_jobs_with_the_names_of_other_things_are_kept(read_text):
    names = ["Total Care", "Press cover", "M8", "Max"]
    line = read_text("Product,Mix,Fill,Cap\n" + rows("{n},{0},{1},{2}", names))
    assert (line.job_names, line.times.tolist()) == (tuple(names), TIMES)


def test_a_machine_that_counts_up_is_a_machine(read_text):
    assert read_text("M1,M2\n1,9\n2,4\n3,7\n4,7\n").machines == 2


def test_machines_sorted_as_text_are_put_back_in_order(read_text):
    assert read_text("Job,M1,M10,M2\nA,1,10,2\n").times.tolist() == [[1, 2, 10]]
    line = read_text("Job,M3,M1,M2\nA,3,1,2\n")
    assert line.times.tolist() == [[3, 1, 2]]
    assert "not that of the numbers" in line.notes[0]


@pytest.mark.parametrize("end", ["\n", "\n\n"])
def test_rows_that_are_nearly_empty_are_jobs(read_text, end):
    lines = ["Job,M1,M2,M3,M4", "Eye,,,,2", "Fan,1,2,3,4", "Left rear door panel,5,,,", "Hub,,,,"]
    text = end.join([*lines[:3], "Jig,4,3,2,1", lines[4], "Cam,1,1,1,1", lines[3]])
    assert read_text(text, empty_as_zero=True).times.sum(axis=1).tolist() == [2, 10, 10, 0, 4, 5]


def test_one_job_or_one_machine(read_text):
    assert read_text("Job,Cut,Weld\nA,3,4\n").times.tolist() == [[3, 4]]
    assert read_text("Job,Cut\nA,3\nB,4\n").times.tolist() == [[3], [4]]


@pytest.mark.parametrize(
    "text",
    [
        "Job,Qty,Cut,Weld\nA,2,3,4\nB,0,5,6\nC,1,7,8\n",
        "Machine,A,B,C\nQuantity,2,0,1\nCut,3,5,7\nWeld,4,6,8\n",
        "job,machine,time,qty\nA,Cut,3,2\nA,Weld,4,2\nB,Cut,5,0\nB,Weld,6,\nC,Cut,7,1\nC,Weld,8,1\n",
    ],
)
def test_quantity_repeats_the_job(read_text, text):
    line = read_text(text)
    assert line.job_names == ("A (1)", "A (2)", "C")
    assert line.times.tolist() == [[3, 4], [3, 4], [7, 8]]
    assert "left out, as the quantity is 0: 'B'" in line.notes


@pytest.mark.parametrize(
    "columns", ["Paint,Cut", "paint, CUT", "4,2", [4, "Cut"], "Job,Paint,Cut", "4-4,2"]
)
def test_columns_choose_and_order_the_machines(read_text, columns):
    line = read_text(PLAIN, columns=columns)
    assert (line.times[0].tolist(), line.job_names) == ([30, 12], tuple(NAMES))


def test_columns_override_what_a_title_says(read_text):
    assert read_text("Job,Cut,Weight\nA,3,4\n", columns="2-3").times.tolist() == [[3, 4]]
    assert read_text(rows("{k},{0},{1}"), columns="1-3", rows="jobs").times[1].tolist() == [
        2,
        5,
        21,
    ]


def test_columns_name_machines_in_other_layouts(read_text):
    for text in (WIDE["machine rows"], LONG_FORM):
        assert read_text(text, columns="Paint,Cut").times[0].tolist() == [30, 12]


def test_empty_as_zero(read_text):
    line = read_text("Job,Cut,Weld,Paint\nA,3,,\nB,-,4,\n", empty_as_zero=True)
    assert line.times.tolist() == [[3, 0, 0], [0, 4, 0]]
    assert "empty cells were read as 0: 4" in line.notes
    line = read_text(LONG_FORM.replace("Axle,Weld,7\n", ""), empty_as_zero=True)
    assert line.times.tolist() == [[12, 0, 30], *TIMES[1:]]


FAULTS = {
    "empty": (PLAIN.replace("21", ""), "row 3, column 3 ('Weld'): the cell is empty"),
    "negative": (PLAIN.replace("21", "-21"), "row 3, column 3 ('Weld'): the time -21 is negative"),
    "word": (PLAIN.replace("21", "2l"), "row 3, column 3 ('Weld'): '2l' is not a number"),
    "word in the first row": (PLAIN.replace("12,7,30", "x,y,30"), "row 2, column 2"),
    "NaN": (PLAIN.replace("21", "NaN"), "row 3, column 3"),
    "infinity": (PLAIN.replace("21", "inf"), "row 3, column 3"),
    "huge": (PLAIN.replace("21", "1e400"), "row 3, column 3"),
    "short row": (PLAIN.replace(",21,9", ",21"), "row 3, column 4 ('Paint'): the time is missing"),
    "long row": (PLAIN.replace(",21,9", ",21,9,5"), "row 3, column 5: '5' is under no title"),
    "cut off": (PLAIN[:-6], "row 5, column 3"),
    "cut off after the name": (PLAIN + "Eye", "row 6, column 2"),
    "job without times": (PLAIN.replace("5,21,9", ",,"), "row 3, column 2"),
    "first job without times": (PLAIN.replace("12,7,30", "n/a,n/a,n/a"), "row 2, column 2"),
    "last job without times": (PLAIN + "Eye,tbd,tbd,tbd\n", "row 6, column 2"),
    "spoilt job after an empty row": (PLAIN + "\nEye,5,x,x\n", "row 7, column 3"),
    "machine without times": ("Job,Cut,Weld,Paint\n" + rows("{n},{0},{1},"), "row 2, column 4"),
    "machine of ranges": ("Job,Foo,Bar\n" + rows("{n},{0},{1} or so"), "row 2, column 3"),
    "machine rows": (WIDE["machine rows"].replace("21", "x"), "row 3 ('Weld'), column 3"),
    "open quote": (PLAIN.replace("Bolt", '"Bolt'), "row 3: a quotation mark is not closed"),
    "fewer than stated": ("Jobs,5\nMachines,3\n" + PLAIN, "say 5 jobs × 3 machines"),
    "half a quantity": (
        "Job,Qty,Cut\nA,1.5,3\n",
        "row 2, column 2 ('Qty'): '1.5' is not a quantity",
    ),
    "header alone": ("Job,Cut,Weld\n", "no table of times"),
    "nothing": (" \n", "the file is empty"),
    "operation twice": (LONG_FORM + "Axle,Cut,3\n", "row 14: job 'Axle' on machine 'Cut' is also"),
    "operation missing": (LONG_FORM.replace("Cam,Weld,4\n", ""), "no row for machine 'Weld'"),
    "job shop": ("job,step,machine,time\nA,1,X,3\nA,2,Y,4\nB,1,Y,5\nB,2,X,6\n", "job shop"),
}
TWO_WAYS = {
    "bare": (rows("{0},{1},{2}"), "--rows machines  3 jobs × 4 machines"),
    "numbers all round": (",0,1,2\n" + rows("{k},{0},{1},{2}"), "--rows jobs      4 jobs"),
    "unknown names, wide": (",Aa,Bb,Cc\nXx,3,4,5\nYy,6,7,9\n", "--rows jobs"),
    "setup": ("Job,Setup,Cut,Weld\n" + BODY, "--columns Cut,Weld  if it is not"),
    "stranger among M1, M2": (
        "Job,M1,M2,Skil\n" + BODY,
        "--columns M1,M2,Skil  if it is a machine",
    ),
    "order numbers or times": ("Verk,Sög,Suða\n" + rows("47{due},{0},{1}"), "or job numbers"),
    "header word between machines": ("Job,Cut,Release agent,Weld\n" + BODY, "if it is a machine"),
    "time beside machines": ("Job,Cut,Weld,Hours\n" + BODY, "--columns Cut,Weld  if it is not"),
    "side by side": ("Job,Cut,,Job,Cut\nA,3,,B,4\n", "side by side"),
    "two tables": (PLAIN + "\n" + PLAIN, "--pick"),
    "two time columns": ("job,machine,time,duration\nA,X,1,2\nA,Y,3,4\n", "--columns"),
    "rows against numbers": (
        "job,machine,time\n" + operations("{n},M{s},{t}", BY_NAME),
        "M1,M3,M2",
    ),
    "no order of machines": ("job,machine,time\nA,X,3\nA,Y,4\nB,Y,5\nB,X,6\n", "--columns X,Y"),
}


@pytest.mark.parametrize(("text", "told"), (FAULTS | TWO_WAYS).values(), ids=FAULTS | TWO_WAYS)
def test_refusal_names_the_place_or_the_flag(refusal, text, told):
    assert told in refusal(text)


def test_a_short_row_is_not_an_empty_cell(refusal):
    assert "too short" in refusal(PLAIN[:-6], empty_as_zero=True)


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ({"columns": "Wled"}, "Weld"),
        ({"columns": "2,Cut"}, "a second time"),
        ({"columns": "2,,3"}, "--columns must list"),
        ({"columns": "9"}, "no column '9'"),
        ({"rows": "job"}, "did you mean 'jobs'"),
        ({"sheet": "Plan"}, "--sheet is for xlsx"),
        ({"pick": 2}, "there is no '2'"),
    ],
)
def test_bad_option(refusal, options, told):
    assert told in refusal(PLAIN, **options)


@pytest.mark.parametrize("header", ["job,machine,minutes", "Order,Step,h", "job,machine,time"])
def test_a_bad_first_time_does_not_make_its_row_the_header(read_text, refusal, header):
    text = header + "\n" + operations("{n},{m},{t}").replace("Axle,Cut,12", "Axle,Cut,{}")
    assert "row 2, column 3" in refusal(text.format("about 12"))
    line = read_text(text.format(""), empty_as_zero=True)
    assert line.times.tolist() == [[0, 7, 30], *TIMES[1:]]


def test_a_first_job_without_times_is_not_taken_for_the_header_of_units(refusal):
    assert "row 2, column 2" in refusal("Job,Cut,min\nA,x,y\nB,3,4\nC,4,1\nD,5,2\n")


def test_a_column_of_instances_parts_them(read_text):
    text = "instance,job,M1,M2\na,1,3,4\na,2,5,6\nb,1,7,8\nb,2,9,1\n"
    assert read_text(text, pick="b").times.tolist() == [[7, 8], [9, 1]]


def test_messages_hold_no_control_characters(refusal):
    assert "\x1b" not in refusal("Job,Cut\x1b[2J,Weld\nA,3,4\nB,\x1b[1m,5\n")
