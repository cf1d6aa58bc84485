import base64
import itertools
import re
from html.parser import HTMLParser
from statistics import fmean
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats

from bfsp.experiments.reporting import tables
from bfsp.experiments.reporting.comparison import compare, comparison_tables, holm
from bfsp.experiments.reporting.curves import mean_curve
from bfsp.experiments.reporting.figures import _convergence, charts
from bfsp.experiments.reporting.markup import latex, markdown
from bfsp.experiments.reporting.quoted import paper_tables, quote_for
from bfsp.experiments.reporting.report import write_report, write_sheets
from bfsp.experiments.reporting.summary import Summary
from bfsp.experiments.running.results import Run, load_results
from bfsp.experiments.spec.design import Shard
from bfsp.inputs.benchmarks.taillard import catalogue

SMALL = "generations: 3\nalgorithms: [{name: cs, population: 5}, {name: mcs, population: 5}]\n"


def summarised(lab, spec, **options):
    lab.run(spec, **options)
    return Summary(lab.results())


@pytest.mark.parametrize(
    ("baseline", "column"),
    [
        ("ronconi", "ronconi_2005"),
        ("best-published", "best_published"),
        ("hyprr-mean", "hyprr_mean"),
    ],
)
def test_summary_csv_follows_from_runs_csv(lab, baseline, column):
    spec = f"instances: [ta031, ta032, ta001]\nruns: 3\nbaseline: {baseline}\n{SMALL}"
    write_sheets(summarised(lab, spec), lab.out)
    runs, summary = lab.rows("out/runs.csv"), lab.rows("out/summary.csv")
    assert list(runs[0]) == [
        "instance",
        "algorithm",
        "run",
        "seed",
        "makespan",
        "seconds",
        "sequence",
    ]
    assert list(summary[0]) == ["group", "algorithm", "aprd", "max_prd", "min_prd", "seconds"]
    assert [row["group"] for row in summary] == ["20x5", "20x5", "50x5", "50x5"]
    for row in summary:
        prds = [
            [
                100 - 100 * int(run["makespan"]) / getattr(catalogue()[name], column)
                for run in runs
                if (run["instance"], run["algorithm"]) == (name, row["algorithm"])
            ]
            for name in (["ta001"] if row["group"] == "20x5" else ["ta031", "ta032"])
        ]
        for key, of_runs in (("aprd", fmean), ("max_prd", max), ("min_prd", min)):
            assert float(row[key]) == pytest.approx(fmean(map(of_runs, prds)), abs=1e-6)


def test_a_doubtful_row_is_shown_and_left_out_of_averages(lab):
    summary = summarised(
        lab, "instances: [ta044, ta045]\nalgorithms: neh\nbaseline: best-published"
    )
    (group,), (method,) = summary.groups, summary.results.design.methods
    assert (
        summary.of_group(group, method).mean == summary.of_problem(group.problems[0], method).mean
    )
    assert tables.instance_table(summary).rows[1][:3] == ("ta045 (doubtful)", "50x10", "3582")
    assert "ta045" in tables.reading_notes(summary)[-1]


def test_own_instances_are_set_against_the_best_found(lab):
    lab.write("line.csv", "job,cut,weld\nA,2.5,0.5\nB,0.5,2.5\n")
    lab.write("idle.csv", "job,cut,weld,pack\nA,0,0,0\nB,0,0,0\n")
    lab.write("mine.py", "def as_listed(instance, **_):\n    return range(instance.jobs)")
    spec = "instances: [line.csv, idle.csv, ta001]\nalgorithms: [neh, mine.py:as_listed]"
    summary = summarised(lab, spec)
    assert summary.baselines == {"line": 3.5, "idle": 0, "ta001": 1384}
    assert tables.means_table(summary).rows[:2] == [
        ("2x2 own", "0.00", f"{100 * (3.5 - 5.5) / 3.5:.2f}"),
        ("2x3 own", "0.00", "0.00"),
    ]
    assert [chart.name for chart in charts(summary)] == ["convergence-seconds", "spread"]


def test_a_random_start_does_not_flatten_a_convergence_chart(lab):
    summary = summarised(lab, "instances: ta031-ta032\niterations: 20\nalgorithms: [hde, ts]")
    methods = summary.results.design.methods
    (panel,) = _convergence(summary, methods, summary.groups, "iterations").axes
    curves, (bottom, top) = [line.get_ydata() for line in panel.lines], panel.get_ylim()
    assert min(curve[0] for curve in curves) < -15 < bottom
    assert all(bottom < curve[-1] < top for curve in curves)


def test_figures_with_missing_runs_are_marked_and_not_tested(lab):
    summary = summarised(lab, f"instances: [ta001, ta002]\nruns: 2\n{SMALL}", shard=Shard(1, 2))
    table = tables.means_table(summary)
    assert all(cell.endswith("*") for cell in table.rows[0][1:])
    assert table.notes[0].startswith("* Runs are missing")
    assert comparison_tables(summary) == []


def test_the_quoted_groups_give_the_quoted_averages():
    assert len(paper_tables()) == 8
    for groups in paper_tables().values():
        *rows, average = groups.values()
        assert fmean(row.mean for row in rows) == pytest.approx(average.mean, abs=0.006)


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("algorithms: mcs\nruns: 10", ("I", (0.34, 0.37, 0.078, 1.61))),
        ("algorithms: mcs", ("I", (0.34, None, None, 1.61))),
        ("algorithms: cs\ntime_limit: 2", ("II", (-9.49, None, None, 2.0))),
        ("algorithms: hde\ntime_factor: 5", ("III", (0.26, None, None, None))),
        ("algorithms: hde\ntime_factor: 10", None),
        ("algorithms: cs\ntime_limit: 3", None),
        ("algorithms: mcs\ntime_limit: 1.61", None),
        ("algorithms: mcs\ngenerations: 300", None),
        ("algorithms: {name: mcs, neh: false}", None),
        ("algorithms: mcs-best", None),
        ("algorithms: mcs\nbaseline: best-published", None),
    ],
)
def test_figures_are_quoted_only_where_they_are_comparable(lab, spec, expected):
    design = lab.load(f"instances: ta001-ta019\n{spec}").design
    quote = quote_for(Summary(load_results(design, [])), design.methods[0])
    assert quote == (expected and (expected[0], {"20x5": expected[1]}))


@pytest.mark.parametrize(("last", "average"), [("ta110", 2.98), ("ta060", 3.07), ("ta120", None)])
def test_an_average_is_quoted_only_over_the_same_groups(lab, last, average):
    design = lab.load(f"instances: ta001-{last}\nalgorithms: mcs").design
    quoted = quote_for(Summary(load_results(design, [])), design.methods[0]).figures.get("Average")
    assert (quoted and quoted.mean) == average


def test_holm_steps_down_and_never_falls():
    assert holm([0.01, 0.04, 0.03, 0.005], 4) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.9, 0.6], 2) == [1, 1]


def test_ranks_and_tests_of_a_clear_order():
    steps = np.arange(1.0, 9.0)
    comparison = compare(["mid", "worst", "best"], np.c_[steps, 0 * steps, 3 * steps])
    assert list(comparison.ranks.items()) == [("best", 1), ("mid", 2), ("worst", 3)]
    # Full agreement gives n(k - 1), and two degrees of freedom give a tail of exp(-x / 2).
    assert comparison.friedman == pytest.approx((16, np.exp(-8)))
    # Of the 2^8 ways to sign eight differences, two are as lopsided.
    assert comparison.pairs[0] == ("best", "mid", 8, 0, 0, 9, 2 / 256, 6 / 256, "best")


def test_equal_algorithms_are_not_told_apart():
    comparison = compare(list("abc"), np.array([[0.1 + 0.2, 0.3, 0.3]] * 5))
    assert comparison.friedman is None
    assert {(pair.ties, pair.p, pair.better) for pair in comparison.pairs} == {(5, 1, None)}


def test_many_algorithms_are_tested_against_the_best_only():
    comparison = compare(list("abcdefghi"), np.arange(1.0, 5.0)[:, None] * np.arange(9))
    assert [pair[:2] for pair in comparison.pairs] == [("i", other) for other in "hgfedcba"]


@pytest.mark.parametrize("algorithms", [9, 20])
def test_noise_names_a_winner_in_at_most_one_trial_of_twenty(algorithms):
    noise = np.random.default_rng(1).normal(size=(100, 30, algorithms))
    labels = list(map(str, range(algorithms)))
    assert sum(any(pair.better for pair in compare(labels, one).pairs) for one in noise) <= 5


def test_a_clear_winner_among_many_is_named():
    scores = np.random.default_rng(1).normal(size=(30, 20)) + np.r_[2, np.zeros(19)]
    assert {pair.better for pair in compare(list("abcdefghijklmnopqrst"), scores).pairs} == {"a"}


@pytest.mark.parametrize(
    "differences", [[1] * 5, [1, 1, -1, 2, 2, 0, 3], [2, 2, 2, -1, 1, 3, 3, -3, 4, 5, 5, 6, 1, 2]]
)
def test_p_is_exact_with_equal_differences(differences):
    unequal = np.array([one for one in differences if one])
    ranks = stats.rankdata(abs(unequal))
    leads = abs(np.array(list(itertools.product((1, -1), repeat=len(ranks)))) @ ranks)
    (pair,) = compare(list("ab"), np.c_[differences, np.zeros(len(differences))]).pairs
    assert pair.p == pytest.approx(np.mean(leads >= abs(np.sign(unequal) @ ranks)))


def test_p_of_many_instances_is_from_the_normal_distribution():
    # With all differences equal in size it is the sign test: z = (40 - 24) / 8.
    (pair,) = compare(list("ab"), np.c_[[1.0] * 40 + [-1.0] * 24, np.zeros(64)]).pairs
    assert pair.p == pytest.approx(2 * stats.norm.sf(2))


def test_a_curve_is_the_mean_of_the_best_so_far():
    def run(*trace):
        return Run(0, trace[-1][2], 8, 10, "", np.array(trace, dtype=float), 0, trace[-1][2]), 0, 1

    runs = [run((0, 1, 120), (0, 1.5, 100), (4, 4, 90)), run((0, 2, 110), (7, 3, 70))]
    assert np.array(mean_curve(runs, "iterations")).tolist() == [[0, 4, 7, 10], [105, 100, 80, 80]]
    x, y = mean_curve(runs, "seconds")
    assert (list(x), list(y)) == (pytest.approx([2, 3, 4, 8], rel=0.01), [105, 85, 80, 80])


def test_users_text_stays_text_in_markdown_and_latex():
    columns = [
        tables.ReportColumn("a|b", ["[x]_$1 & \\input{y}"], numeric=False),
        tables.ReportColumn("50%", ["-1.00"], "Quoted", quoted=True),
    ]
    table = tables.ReportTable("name", "<b>", columns)
    assert markdown(table).splitlines() == [
        r"### \<b\>",
        "",
        r"| a\|b | 50% (Quoted) |",
        "| :--- | ---: |",
        r"| \[x\]\_\$1 \& \\input{y} | -1.00 |",
    ]
    assert r"a\textbar{}b & 50\% \\" in latex(table)
    assert r"{[}x]\_\$1 \& \textbackslash{}input\{y\} & \textit{$-$1.00} \\" in latex(table)


def test_latex_has_commands_for_symbols_and_says_when_it_has_none():
    def of(label):
        return latex(tables.text_table("name", label, [label], [[label]]), [label])

    text = of("α≥2 e\u0301")
    assert text.isascii() and "need a font" not in text
    assert text.count(r"{\ensuremath{\alpha}}{\ensuremath{\geq}}2 {\'e}") == 4
    assert "Вал 車" in of("Вал 車") and "need a font" in of("Вал 車")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_report_has_everything_and_needs_nothing(lab):
    label = r"=<script>$\x$"
    spec = f"""
        name: <script>alert(1)</script>
        instances: ta001-ta010
        seed: 987654
        algorithms: [neh, cs, {{name: mcs, generations: 5, label: '{label}'}}]
    """
    summary = summarised(lab, spec)
    stale, users = lab.write("out/tables/missing.md", ""), lab.write("out/tables/mine.tex", "")
    write_report(summary, lab.out)

    page = Page(lab.out / "report.html")
    assert not page.tags & {"script", "link"}
    machine = summary.results.machines[0]
    for text in (label, "Quoted from the paper", "-12.61", "Friedman", "Holm", "987654", "SciPy"):
        assert text in page.text
    assert all(value in page.text for value in machine.values())
    images = [link for link in page.links if not link.startswith("#")]
    assert len(images) == 3
    for image in images:
        drawing = base64.b64decode(image.removeprefix("data:image/svg+xml;base64,"))
        assert ElementTree.fromstring(drawing).tag.endswith("svg")

    for name in ("convergence-iterations", "convergence-seconds", "spread"):
        assert (lab.out / "figures" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    measured = tables.fixed(summary.average(summary.results.design.methods[0]).mean)
    aprd = (lab.out / "tables" / "aprd.md").read_text(encoding="utf-8")
    assert re.search(rf"\| 20x5 \| {measured} \|.*\| -12.61 \|", aprd)
    for name in ("aprd", "algorithm-3", "instances", "ranks", "wilcoxon", "settings", "machines"):
        assert r"\bottomrule" in (lab.out / "tables" / f"{name}.tex").read_text(encoding="utf-8")
    assert lab.rows("out/summary.csv")[2]["algorithm"] == f"'{label}"
    assert (stale.exists(), users.exists()) == (False, True)


def test_an_experiment_with_no_stored_run_still_has_a_report(lab):
    lab.write("line.csv", "job,cut,weld\nA,1,2\nB,3,1\n")
    design = lab.load(f"instances: [ta001, line.csv]\n{SMALL}").design
    write_report(Summary(load_results(design, [])), lab.out)
    assert "4 of 4 runs are missing" in Page(lab.out / "report.html").text
    assert lab.rows("out/summary.csv") == []


def test_late_runs_and_mixed_machines_are_pointed_out(lab):
    lab.run("instances: ta001\nalgorithms: neh\nruns: 2\ntime_limit: 60")
    assert tables.cautions(lab.results()) == []
    first, second = lab.lines()
    second = re.sub(rb'"seconds":[^,]+', b'"seconds":70', second)
    second = second.replace(b'"CPU":"', b'"CPU":"Other ').replace(b'"bfsp":"', b'"bfsp":"9')
    lab.journals()[0].write_bytes(first + b"\n" + second)
    assert tables.cautions(lab.results()) == [
        "neh was more than 10% over its time limit in 1 run",
        "the runs come from different versions of bfsp",
        "the runs come from different CPUs, and some have a time limit",
    ]
