import json
import shutil
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from bfsp import InputError, InputWarning
from bfsp.experiments.spec import schema
from bfsp.experiments.spec.design import Shard
from bfsp.experiments.spec.loader import SHIPPED, find_spec, load_spec
from bfsp.inputs.formats.strict_yaml import load_yaml
from bfsp.options.algorithms import ALGORITHMS

CONFIGS = Path(__file__).parents[3] / "configs"
BUILT_IN = ["ablation", "fig2", "quick", "table1", "table2", "table3", "variants"]
LINE = "job,cut,weld\nA,1,2\nB,3,1\nC,2,2\n"


def budgets(method):
    return {group: (one.time_limit, one.iterations) for group, one in method.budgets.items()}


def test_table1_is_the_papers_protocol():
    design = load_spec(find_spec(str(CONFIGS / "table1.yaml"))).design
    assert (design.name, design.runs, design.seed, design.baseline) == (
        "Table I",
        10,
        2015,
        "ronconi",
    )
    assert [problem.name for problem in design.problems] == [f"ta{i:03}" for i in range(1, 111)]
    assert [method.label for method in design.methods] == ["cs", "mcs"]
    assert set(budgets(design.methods[1]).values()) == {(None, 500)}
    assert len(list(design.work(Shard()))) == 2200


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rnus: 3", "line 3: rnus: unknown key 'rnus'; did you mean 'runs'?"),
        ("seconds: 3", "did you mean 'time_limit'?"),
        ("runs: 2\nruns: 3", "line 4: the key 'runs' is repeated"),
        ("runs: ten", "line 3: runs: runs must be a whole number from 1"),
        ("runs: 0", "runs must be a whole number from 1"),
        ("runs: true", "runs must be a whole number"),
        ("seed: -1", "seed must be a whole number from 0"),
        ("name: [a]", "line 3: name: must be text"),
        ("baseline: ronconni", "unknown baseline 'ronconni'; did you mean 'ronconi'?"),
        ("format_version: 2\nnew_key: 1", "has version 2, and this bfsp reads up to version 1"),
        ("generations: 1\niterations: 1", "line 4: iterations: generations and iterations set"),
        ("time_limit: 1\ntime_factor: 1", "time_limit and time_factor set the same limit"),
        ("time_limit: .nan", "time_limit must be a number"),
        ("time_limit: {20x10: 1}", "no seconds for the group 20x5"),
        ("time_limit: {small: 1}", "'small' is not a group"),
        ("time_limit: {20x5: 1, 20×5: 2}", "the group 20x5 is repeated"),
        ("threads: []", "threads: the list is empty"),
        ("runs: 600000\nthreads: [1, 2]", "make 1,200,000 runs, and the limit is 1,000,000"),
        ("1: 2", "unknown key '1'"),
    ],
)
def test_bad_keys_are_refused_with_their_place(lab, text, message):
    with pytest.raises(InputError) as refusal:
        lab.load(f"instances: [ta001]\nalgorithms: [cs]\n{text}")
    assert str(refusal.value).startswith(str(lab.folder / "spec.yaml"))
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("{name: mcs, pa: 1.5}", "line 4: algorithms[1].pa: pa must be a number from 0 to 1"),
        ("{name: mcs, pa: [0.1, x]}", "pa must be a number from 0 to 1, not 'x'"),
        ("{name: mcs, populaton: 5}", "unknown key 'populaton'; did you mean 'population'?"),
        ("{name: mcs, population: 5.5}", "population must be a whole number"),
        ("{name: mcs, neh: no}", "neh must be true or false, not 'no'"),
        ("{name: cs, ps: 0.1}", "unknown key 'ps'"),
        ("{name: ts, generations: 5}", "did you mean 'iterations'?"),
        ("mscs", "unknown algorithm 'mscs'; did you mean 'mcs'?"),
        ("{name: [cs, mcs]}", "unknown algorithm ['cs', 'mcs']"),
        ("{nmae: cs}", "needs the key 'name'"),
        ("7", "must be a name or keys"),
        ("neh", "two algorithms are called 'neh'"),
        (f"{{name: cs, population: {[*range(1, 99)]}, alpha: {[*range(99)]}}}", "1,000 algorithms"),
    ],
)
def test_bad_algorithms_are_refused_with_their_place(lab, entry, message):
    with pytest.raises(InputError, match="line 4") as refusal:
        lab.load(f"instances: [ta001]\nalgorithms:\n  - neh\n  - {entry}")
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("ta1", "did you mean 'ta001'?"),
        ("ta001-ta121", "unknown instance 'ta121'"),
        ("ta010-ta001", "runs backwards"),
        ("lnie.csv", "did you mean 'line.csv'?"),
        ("'*.xlsx'", "no file matches *.xlsx"),
        (".", "is a folder"),
        ("12", "must be a name, a range, a path or a glob, not 12"),
        ("{path: line.csv, row: jobs}", "did you mean 'rows'?"),
        ("{path: line.csv, rows: columns}", "must be 'jobs' or 'machines'"),
        ("{path: ta002, rows: jobs}", "is built in"),
        ("bad.csv", "bad.csv"),
        ("bare.txt", "In a spec, --rows is written {path: bare.txt, rows: ...}"),
        ("x" * 5000, "unknown instance"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_instances_are_refused_with_their_place(lab, entry, message):
    lab.write("line.csv", LINE)
    lab.write("bare.txt", "9 2 3\n4 5 6\n")
    lab.write("bad.csv", LINE.replace("3", "-3"))
    with pytest.raises(InputError, match=r"line 4: instances\[1\]") as refusal:
        lab.load(f"algorithms: [neh]\ninstances:\n  - ta001\n  - {entry}")
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not a spec"),
        ("- ta001", "not a spec"),
        ("instances: [ta001]", "algorithms: this key is missing"),
        ("instances: []\nalgorithms: [cs]", "instances: the list is empty"),
        ("instance: [ta001]\nalgorithms: [cs]", "did you mean 'instances'?"),
        ("#" * 2**21, "larger than 1 MB"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_no_spec_is_refused(lab, text, message):
    with pytest.raises(InputError, match=message):
        lab.load(text)


def test_an_algorithm_that_the_backend_lacks_is_refused(lab):
    with pytest.raises(InputError, match=r"algorithms\[0\]: the reference backend has no"):
        lab.load("instances: ta001\nalgorithms: auto", backend="reference")


def test_instances_are_names_ranges_paths_and_globs_relative_to_the_spec(lab):
    for name in ("a/line10.csv", "a/line2.csv", "b/line2.csv", "odd [1].csv"):
        lab.write(name, LINE)
    lab.write("bare.txt", "9 2 3\n4 5 6\n")
    design = lab.load("""
        algorithms: neh
        instances:
          - TA009 - ta011
          - ta010
          - "**/line*.csv"
          - odd [1].csv
          - {path: bare.txt, rows: machines, name: turned}
    """).design
    assert [problem.name for problem in design.problems] == [
        *("ta009", "ta010", "ta011"),
        *("a/line2.csv", "line10", "b/line2.csv", "odd [1]", "turned"),
    ]
    assert design.problems[-1].ticks == [[9, 4], [2, 5], [3, 6]]


def test_a_file_of_several_instances_gives_all_or_the_one_picked(lab):
    block = "instance {}\n3 2\n0 {} 1 2\n0 3 1 4\n0 5 1 6\n"
    lab.write("many.txt", block.format("one", 7) + block.format("two", 8))
    for entry, times in (("many.txt", [7, 8]), ("{path: many.txt, pick: 2}", [8])):
        design = lab.load(f"algorithms: neh\ninstances: {entry}").design
        assert [problem.ticks[0][0] for problem in design.problems] == times
        assert design.baseline == "best-found"


def test_a_spec_may_be_saved_as_windows_does(lab):
    path, text = lab.folder / "spec.yaml", "name: Étude\r\ninstances: ta001\r\nalgorithms: cs\r\n"
    for encoding in ("utf-8-sig", "utf-16"):
        path.write_bytes(text.encode(encoding))
        assert load_spec(path).design.name == "Étude"
    path.write_bytes(text.encode("cp1252"))
    with pytest.warns(InputWarning, match="read as cp1252"):
        assert load_spec(path).design.name == "Étude"


def test_every_kind_of_budget(lab):
    design = lab.load("""
        instances: [ta001, ta031]
        time_limit: 1e-1
        threads: 2
        algorithms:
          - {name: cs, label: inherited}
          - {name: cs, label: work, generations: 7, threads: 1}
          - {name: cs, label: groups, time_limit: {20×5: 2, 50 x 5: 12, 9x9: 1}}
          - {name: cs, label: factor, time_factor: 5}
          - {name: cs, label: both, iterations: 3, time_limit: 4}
    """).design
    assert [list(budgets(method).values()) for method in design.methods] == [
        [(0.1, None), (0.1, None)],
        [(None, 7), (None, 7)],
        [(2, None), (12, None)],
        [(0.5, None), (1.25, None)],
        [(4, 3), (4, 3)],
    ]
    assert [method.threads for method in design.methods] == [2, 1, 2, 2, 2]
    assert [method.budget_text for method in design.methods] == [
        "0.1 s",
        "7 generations",
        "2 s on 20x5, 12 s on 50x5",
        "5·n·m ms",
        "3 generations or 4 s",
    ]


def test_labels_say_what_sets_a_setting_apart(lab):
    design = lab.load("""
        instances: ta001
        algorithms:
          - {name: cs, population: 9, pa: [0.1, 0.5], generations: [5, 10]}
          - {name: mcs}
          - {name: mcs, neh: false}
          - {name: mcs, label: mine, ps: [0, 1], pi: 0}
    """).design
    assert [method.label for method in design.methods] == [
        *(f"cs pa={pa} generations={count}" for pa in (0.1, 0.5) for count in (5, 10)),
        *("mcs", "mcs neh=false", "mine ps=0", "mine ps=1"),
    ]
    assert design.methods[2].parameters["pa"] == 0.5


def test_a_seed_depends_on_the_specs_seed_the_instance_the_algorithm_and_the_run(lab):
    def seeds(text):
        cells = lab.load(text).design.cells
        return {(one.problem.name, one.method.algorithm): one.seed for one in cells}

    spec = "instances: [ta001, ta002]\nalgorithms: [cs, mcs]\nseed: "
    first, second = seeds(f"{spec}1"), seeds(f"{spec}2")
    drawn = [seed(run) for seed in (*first.values(), *second.values()) for run in range(1, 101)]
    assert len(set(drawn)) == 800
    other = seeds("instances: ta002\nalgorithms: {name: mcs, label: x, pa: 0.5}\nseed: 1")
    assert other["ta002", "mcs"](7) == first["ta002", "mcs"](7)


@pytest.mark.parametrize("total", [1, 2, 3, 7, 50])
def test_shards_part_the_runs_evenly(lab, total):
    design = lab.load("instances: ta008-ta013\nalgorithms: [cs, mcs]\nruns: 7").design
    parts = [
        [(cell.key, run) for cell, run in design.work(Shard(number, total))]
        for number in range(1, total + 1)
    ]
    whole = [(cell.key, run) for cell, run in design.work(Shard())]
    assert sorted(run for part in parts for run in part) == sorted(whole)
    assert max(map(len, parts)) - min(map(len, parts)) <= 2
    longer = design.model_copy(update={"runs": 9}).work(Shard(1, total))
    assert [(cell.key, run) for cell, run in longer if run <= 7] == parts[0]


@pytest.mark.parametrize("text", ["0/2", "3/2", "1", "a/b", "1/2/3", "-1/2", ""])
def test_a_bad_shard_is_refused(text):
    with pytest.raises(InputError, match="I from 1 to N"):
        Shard.parse(text)


def test_the_json_schema_is_current():
    committed = (CONFIGS / "spec.schema.json").read_text(encoding="utf-8")
    fix = "python -m bfsp.experiments.schema configs/spec.schema.json"
    assert json.loads(committed) == json.loads(schema.json_schema()), f"run: {fix}"


@pytest.mark.parametrize("path", sorted(CONFIGS.glob("*.yaml")), ids=lambda path: path.stem)
def test_every_config_loads_fits_the_schema_and_states_its_time(path, tmp_path):
    path = find_spec(str(path))
    text = path.read_text(encoding="utf-8")
    if "results/generated" in text:
        generator = CONFIGS.parent / "benchmarks" / "lines.py"
        subprocess.run([sys.executable, generator], cwd=tmp_path, check=True)
        path = shutil.copytree(CONFIGS, tmp_path / "configs") / path.name
    if "instances/hybrid" in text:
        (tmp_path / "instances/hybrid").mkdir(parents=True)
        for jobs in (40, 120):
            file = tmp_path / f"instances/hybrid/instancia_{jobs}_2_6.txt"
            file.write_text(f"{jobs}\n2\n3 2\n" + "7 4\n" * jobs)
        path = shutil.copytree(CONFIGS, tmp_path / "configs") / path.name
        path.write_text(text.replace("best-published", "best-found"), encoding="utf-8")
    assert load_spec(path).design.cells
    jsonschema.validate(load_yaml(text, source=path.name), json.loads(schema.json_schema()))
    assert "2 cores" in text


@pytest.mark.parametrize("entry", [{"name": "cs", "pa": 1.5}, {"name": "cs", "ps": 0.1}, "msc"])
def test_the_json_schema_refuses_what_the_loader_does(entry):
    with pytest.raises(jsonschema.ValidationError):
        spec = {"instances": ["ta001"], "algorithms": [entry]}
        jsonschema.validate(spec, json.loads(schema.json_schema()))


def test_the_configs_link_to_the_built_in_specs():
    assert sorted(path.stem for path in SHIPPED.iterdir()) == BUILT_IN
    for path in SHIPPED.iterdir():
        linked = find_spec(str(CONFIGS / path.name)).resolve()
        assert (linked.parent.name, linked.read_bytes()) == (SHIPPED.name, path.read_bytes())


def test_a_link_that_git_wrote_as_text_is_followed(lab):
    link = CONFIGS / "table1.yaml"
    target = link.readlink().as_posix() if link.is_symlink() else link.read_text(encoding="utf-8")
    assert find_spec(str(lab.write("configs/table1.yaml", target))) == SHIPPED / "table1.yaml"
    own = lab.write("configs/table1.yaml", "runs: 1".ljust(len(target)))
    assert find_spec(str(own)) == own


def test_a_file_goes_before_a_built_in_spec_and_a_folder_does_not(lab, monkeypatch):
    monkeypatch.chdir(lab.folder)
    lab.write("quick", "")
    lab.write("table1/runs.csv", "")
    assert find_spec("quick") == Path("quick")
    assert find_spec("table1") == SHIPPED / "table1.yaml"
    with pytest.raises(InputError, match="did you mean 'table2'"):
        find_spec("tabel2")


KEYS = [
    *schema.spec_keys().model_fields,
    *ALGORITHMS["mcs"].parameters,
    "label",
    "path",
    "function",
]
WORDS = ["ta001", "ta002-ta003", "cs", "mcs", "20x5", "a.py:f", "~x", "", "\0", "[", "jobs"]
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(WORDS),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from([*KEYS, *WORDS]), inner, max_size=3)
    ),
    max_leaves=5,
)
CHANGES = st.dictionaries(st.sampled_from(KEYS), VALUES, max_size=2)


@settings(
    derandomize=True,
    deadline=None,
    max_examples=200,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
@given(top=CHANGES, entry=CHANGES)
def test_any_spec_loads_or_is_refused_by_name(lab, top, entry):
    spec = {"instances": ["ta001"], "algorithms": [{"name": "mcs", **entry}], **top}
    try:
        assert lab.load(json.dumps(spec)).design.cells
    except InputError as refusal:
        assert "spec.yaml" in str(refusal)
