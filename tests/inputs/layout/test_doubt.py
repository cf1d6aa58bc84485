"""What is clear is read, what is likely gets a warning, and what is open is refused."""

import json

import pytest
from typer.testing import CliRunner

import bfsp
from bfsp.cli import make_app
from bfsp.inputs.guess import weighing
from bfsp.inputs.guess.weighing import weigh

TIMES = [[14, 33, 21], [27, 18, 36], [19, 41, 12], [31, 23, 28], [11, 37, 17], [24, 16, 39]]
NAMES = ["Hylla", "Bord", "Stol", "Skåp", "Pall", "Bänk"]
MACHINES = ["Såg", "Fräs", "Lack"]


def sheet(title="", values=()):
    rows = [["Verk", *MACHINES], *([name, *job] for name, job in zip(NAMES, TIMES, strict=True))]
    for row, value in zip(rows, [title, *values] if title else [], strict=False):
        row.append(value)
    return "".join(";".join(map(str, row)) + "\n" for row in rows)


def routing(header, form):
    operations = (
        form.format(k=3 * j + i + 1, n=NAMES[j], m=MACHINES[i], s=10 * i + 10, t=time, q=j % 2 + 1)
        for j, job in enumerate(TIMES)
        for i, time in enumerate(job)
    )
    return "\n".join([header, *operations])


ROUTING = routing("Nimike;Resurssi;Kesto", "{n};{m};{t}")
CODES = sheet("Kulör", [9010, 7016, 9005, 7016, 9010, 3020])


def test_hints_alone_leave_nothing_out_in_silence():
    one, many = weigh([weighing.STRONG("odd")]), weigh(map(weighing.STRONG, "abcde"))
    assert (one.holds, one.is_clear, many.holds, many.is_clear) == (True, False, False, False)
    word = [weighing.OUTWEIGHS("a word")]
    assert (weigh(word).holds, weigh(word).is_clear) == (False, False)
    assert weigh([*word, weighing.PLAIN("odd")]).is_clear


@pytest.mark.parametrize(
    "text",
    [
        sheet(),
        sheet("Ihop", map(sum, TIMES)),
        sheet().replace("Stol", "Ab;41;51;57\nStol") + "Cd;85;117;96\n",
        ROUTING,
        routing("Rad;Nimike;Vaihe;Resurssi;Kesto", "{k};{n};{s};{m};{t}"),
    ],
)
def test_what_is_clear_gets_no_warning(read_text, text):
    assert read_text(text, strict=True).times.tolist() == TIMES


@pytest.mark.parametrize(
    ("text", "named", "flag"),
    [
        (CODES, "'Kulör'", {"columns": "Såg,Fräs,Lack"}),
        (sheet("Djup (m)", [12, 40, 22, 31, 9, 18]), "unit", {"columns": "Såg,Fräs,Lack"}),
        (sheet("Weight", [12, 40, 22, 31, 9, 18]), "'Weight'", {"columns": "Såg,Fräs,Lack"}),
        (sheet("Såg", [12, 40, 22, 31, 9, 18]), "same title", {"columns": "Såg,Fräs,Lack"}),
        (
            routing("Job;Step;Machine;Time", "{n};{q};{m};{t}"),
            "'Step'",
            {"columns": "Såg,Fräs,Lack"},
        ),
        (sheet().replace("Skåp", "Tak;480;480;450\nSkåp"), "'Tak'", {"skip": "5"}),
        (ROUTING + "\nAlls;Såg;126\nAlls;Fräs;168\nAlls;Lack;153", "sum", {"skip": "20-22"}),
        (routing("Job;Machine;Time;Ställ", "{n};{m};{t};{t}5"), "'Ställ'", {"columns": "Time"}),
        (sheet() + "Snitt;21;28;26\n", "mean", {"skip": "8"}),
        (sheet() + "Utbyte;85;90;78\n", "'Utbyte'", {"skip": "8"}),
        (sheet() + "\nLinje B\nDörr;13;29;22\n", "'Linje B'", {"skip": "10"}),
        (routing("Nimike;Vél;Kesto;Erä", "{n};{m};{t};{q}"), "'Erä'", {"quantity": "none"}),
    ],
)
def test_a_likely_reading_names_the_thing_and_its_flag(read_text, refusal, text, named, flag):
    ((key, value),) = flag.items()
    with pytest.warns(bfsp.InputWarning, match=f"{named}.*--{key} {value}"):
        assert len(read_text(text).warnings) == 1
    assert named in refusal(text, strict=True)
    assert read_text(text, strict=True, **flag).times.tolist() == TIMES


def test_a_fault_comes_with_the_doubts_that_may_explain_it(refusal):
    assert "--columns Såg,Fräs,Lack if it is not" in refusal(CODES.replace(";41;", ";;"))


def test_rounded_subtotals_are_in_doubt(read_text):
    text = "Verk,Såg,Fräs\na,1.2,2.3\nb,2.2,1.3\nab,3.5,3.6\nc,4.1,2.2\nd,1.1,3.3\ncd,5.2,5.6\n"
    with pytest.warns(bfsp.InputWarning, match="--skip 4,7"):
        read_text(text)


@pytest.mark.parametrize("code", ['0" kg"', "[$€-407] #,##0.00"])
def test_a_number_format_tells_a_column_from_the_machines(refusal, workbook, code):
    def show(book):
        for cell in book["Plan"]["D"]:
            cell.number_format = code

    rows = [["Verk", *MACHINES], *([name, *job] for name, job in zip(NAMES, TIMES, strict=True))]
    assert "('Lack'): its number format" in refusal(workbook(show, Plan=rows), strict=True)


def test_sizes_of_one_product_are_no_subtotals(read_text):
    text = "Verk,Såg,Fräs,Lack\nS,11,23,17\nM,22,46,34\nL,33,69,51\nX,25,31,42\n"
    assert read_text(text).jobs == 4


def test_the_bulk_of_a_large_table_keeps_its_places(read_text, refusal):
    rows = [f"Order {k},{k % 7 + 10},{k % 11 + 10}" for k in range(1500)]
    line = read_text("\n".join(["Job,Cut,Weld", *rows]))
    assert line.times.tolist() == [[k % 7 + 10, k % 11 + 10] for k in range(1500)]
    assert read_text("\n".join(["Job,Cut,Weld", *rows]), skip="900").job_names[898] == "Order 899"
    rows[1400] = "Spoilt,3,x"
    assert "row 1402, column 3" in refusal("\n".join(["Job,Cut,Weld", *rows]))


def test_extras_count_only_when_asked(read_text):
    text = "3\n2\n20 30 25\n1 2\n3 4\n5 6\n" + "0 1 2\n3 0 4\n5 6 0\n0 7 8\n9 0 1\n2 3 0\n"
    with pytest.warns(bfsp.InputWarning, match="changeovers and due dates.*--extras use"):
        assert read_text(text).features == ()
    assert read_text(text, extras="ignore", strict=True).times.tolist() == [[1, 2], [3, 4], [5, 6]]
    line = read_text(text, extras="use")
    assert (line.due.tolist(), line.changeovers[1, 0].tolist()) == ([20, 30, 25], [0, 7, 8])


def test_encoding(read_text, refusal):
    data = "Job,Çapak,Döküm şefi\nA,3,4\n".encode("cp1254")
    assert read_text(data, encoding="cp1254").machine_names == ("Çapak", "Döküm şefi")
    assert "row 1 is not valid utf-8" in refusal(data, encoding="utf-8")
    assert "unknown" in refusal(data, encoding="rot13")


def test_doubts_reach_every_output(tmp_path, monkeypatch):
    from openpyxl import load_workbook

    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text(CODES, encoding="utf-8")
    info = json.loads(CliRunner().invoke(make_app(), ["info", "a.csv", "--json"]).stdout)
    assert "far larger" in info["layout"]["columns"][-1]["evidence"][0]
    run = CliRunner().invoke(
        make_app(), ["solve", "a.csv", "--json", "-o", "p.html", "-o", "p.xlsx"]
    )
    (warning,) = json.loads(run.stdout)["warnings"]
    assert [warning] == info["warnings"]
    assert f"warning: {warning}" in run.stderr
    assert "machines: Såg, Fräs, Lack\n" in run.stderr
    assert "Warning:</strong> not read as a machine" in (tmp_path / "p.html").read_text("utf-8")
    assert warning in [row[2] for row in load_workbook("p.xlsx")["Summary"].values]


def test_a_job_that_ties_the_smallest_times_stays(read_text):
    text = "Verk,Såg,Fräs\na,41,45\nb,15,42\nc,51,14\nd,46,47\ne,26,48\nf,44,24\ng,15,14\n"
    with pytest.warns(bfsp.InputWarning, match="smallest"):
        assert read_text(text).jobs == 7


@pytest.mark.filterwarnings("ignore::bfsp.InputWarning")
@pytest.mark.parametrize(
    "times",
    [
        [[0, 0]] * 3,
        [[5, 7]] * 3,
        [[2, 2, 1, 1]] * 4,
        [[2, 1, 1, 0], [2, 1, 1, 2], [2, 1, 1, 2], [2, 1, 1, 0]],
        [[1, 3, 1], [1, 5, 4], [4, 3, 4], [2, 4, 5], [5, 2, 2], [1, 2, 1]],
    ],
)
def test_small_and_repeated_times_are_all_read(read_text, times):
    rows = [["Job", "Cut", "Weld", "Paint", "Dry"][: len(times[0]) + 1]]
    rows += [[name, *job] for name, job in zip(NAMES, times, strict=False)]
    assert read_text("\n".join(",".join(map(str, row)) for row in rows)).times.tolist() == times


def test_pairs_need_their_titles_or_times_that_vary(read_text):
    titled = "Job,Machine 1,Time 1,Machine 2,Time 2\nA,1,7,2,5\nB,1,3,2,9\nC,1,4,2,6\n"
    assert read_text(titled, strict=True).times.tolist() == [[7, 5], [3, 9], [4, 6]]
    alike = "A,1,7,2,5\nB,1,7,2,5\nC,1,7,2,5\n"
    with pytest.warns(bfsp.InputWarning, match="jobs --columns 3,5 if.* jobs --columns 2-5"):
        assert read_text(alike).times.tolist() == [[7, 5]] * 3
    for columns, job in (["3", "5"], [7, 5]), (["2-5"], [1, 7, 2, 5]):
        assert read_text(alike, rows="jobs", columns=columns).times.tolist() == [job] * 3


def test_machines_that_differ_as_real_ones_do_are_in_no_doubt(read_text):
    rows = [f"PO-{k},{3 + k % 2},{80 + 7 * k % 23},{30 + 15 * (k % 3)},20\n" for k in range(12)]
    assert (
        read_text("Order,Trumpf,KUKA,Eisenmann,Gema\n" + "".join(rows), strict=True).machines == 4
    )


def test_an_order_named_like_a_fact_is_not_dropped_in_silence(refusal):
    text = "Order,Cut,Weld\nPO-1,13,27\nPO-2,31,18\nPO-3,22,41\nPO-4,17,9\nRush,10,20\n"
    assert "--keep 6" in refusal(text, strict=True)


@pytest.mark.parametrize("title", ["Pieces due", "Qty shipped", "Units promised", "Qty ready"])
def test_a_quantity_under_a_title_of_two_words_is_not_dropped_in_silence(refusal, title):
    assert f'--quantity "{title}"' in refusal(sheet(title, [3, 1, 2, 2, 1, 3]), strict=True)


@pytest.mark.parametrize(
    "titles", ["Mean saw time,Mean mill time", "Saw avg,Mill avg", "Saw,Average mill time"]
)
def test_mean_times_are_times(read_text, titles):
    text = f"Part,{titles}\nShaft,14,22\nHub,9,31\nCap,17,12\n"
    assert read_text(text, strict=True).times.tolist() == [[14, 22], [9, 31], [17, 12]]


@pytest.mark.filterwarnings("ignore::bfsp.InputWarning")
@pytest.mark.parametrize("titles", ["Start,Finish", "Finish,Checked", "Remarks,Packed"])
def test_an_empty_column_for_results_is_no_machine(read_text, titles):
    text = f"Job,Cut,Weld,{titles}\nA,14,22,,\nB,9,31,,\nC,17,12,,\n"
    assert read_text(text).machine_names == ("Cut", "Weld")


@pytest.mark.filterwarnings("ignore::bfsp.InputWarning")
def test_sparse_times_in_a_workbook(read_text, workbook):
    rows = [[1, 239, None, 207], [2, None, 196], [3, None, None, 225], [4, 64, 289]]
    times = [[239, 0, 207], [0, 196, 0], [0, 0, 225], [64, 289, 0]]
    plain = [["Product", "M1", "M2", "M3"], *rows]
    with_footer = [[row[0], None, None, *row[1:]] for row in plain]
    with_footer.append([None, None, "parts made", 12, 22, 12])
    for table in (plain, with_footer):
        assert read_text(workbook(Plan=table), empty_as_zero=True).times.tolist() == times


def test_an_answer_that_names_the_columns_keeps_the_rows_as_they_were_read(read_text, refusal):
    text = sheet("Weight", [12, 40, 22, 31, 9, 18]) + "Ihop;126;168;153;132\n"
    assert "--skip 8 --columns Såg,Fräs,Lack if it is not" in refusal(text, strict=True)
    assert read_text(text, skip="8", columns="Såg,Fräs,Lack", strict=True).times.tolist() == TIMES


def test_a_first_machine_whose_title_may_number_jobs_is_in_doubt(read_text):
    table = "Order,Index,Cut,Weld\nA,{},7,9\nB,{},15,22\nC,{},11,14\nD,{},9,31\n"
    with pytest.raises(bfsp.InputError, match=r"in doubt: column 2 \('Index'\)"):
        read_text(table.format(12, 30, 8, 5), strict=True)
    for numbers in ((2, 4, 1, 3), (10, 20, 10, 30), (11, 12, 15, 17)):
        assert read_text(table.format(*numbers), strict=True).machine_names == ("Cut", "Weld")
