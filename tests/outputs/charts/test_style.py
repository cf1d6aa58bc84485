"""Charts and the state that matplotlib shares with the user's own program."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib
import pytest
from jupyter_client.manager import start_new_kernel
from matplotlib import style
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import bfsp

pytestmark = pytest.mark.usefixtures("folder")

USERS_STYLE = ["dark_background", {"font.weight": "bold", "savefig.bbox": "tight"}]


@pytest.fixture
def pictures_of(folder, monkeypatch):
    """Runs a cell in a fresh Jupyter kernel, and gives the number of pictures that it shows."""
    monkeypatch.delenv("MPLBACKEND", raising=False)
    for variable in ("IPYTHONDIR", "JUPYTER_DATA_DIR"):
        monkeypatch.setenv(variable, str(folder / "jupyter"))
    manager, client = start_new_kernel()

    def run(code):
        messages = []
        reply = client.execute_interactive(code, output_hook=messages.append, timeout=120)
        assert reply["content"]["status"] == "ok", reply["content"]
        return sum("image/png" in message["content"].get("data", ()) for message in messages)

    yield run
    client.stop_channels()
    manager.shutdown_kernel(now=True)


@pytest.mark.parametrize(
    ("first", "pictures"), [("bfsp.plot_gantt(result)", 1), ("bfsp.save(result, 'a.png')", 0)]
)
def test_a_notebook_goes_on_showing_charts(pictures_of, first, pictures):
    pictures_of("import bfsp; result = bfsp.solve(bfsp.read('line.csv'), algorithm='neh')")
    assert pictures_of(first) == pictures
    assert pictures_of("import matplotlib.pyplot as plt; plt.plot([1, 2])") == 1
    assert pictures_of("bfsp.plot_gantt(result)") == 1


def test_saving_from_threads_leaves_the_settings_and_gives_the_same_files(result):
    def shared_state():
        return dict(dict.items(matplotlib.rcParams)), list(warnings.filters)

    bfsp.save(result, "alone.svg")
    before = shared_state()
    names = [f"{number}.svg" for number in range(6)]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda name: bfsp.save(result, name), names))
    assert shared_state() == before
    assert {Path(name).read_bytes() for name in names} == {Path("alone.svg").read_bytes()}


@pytest.mark.parametrize("name", ["chart.png", "chart.svg", "chart.pdf"])
def test_a_users_style_stays_out_of_a_saved_chart(result, name):
    bfsp.save(result, name)
    plain = Path(name).read_bytes()
    with style.context(USERS_STYLE):
        bfsp.save(result, name)
        assert matplotlib.rcParams["figure.facecolor"] == "black"
    assert Path(name).read_bytes() == plain


def test_a_users_style_stays_out_of_a_reports_charts(run):
    spec = "instances: [line.csv]\nalgorithms: [neh]\nruns: 1\n"
    Path("spec.yaml").write_text(spec, encoding="utf-8")
    assert run("run", "spec.yaml", "--out", "out", "--workers", "1").code == 0
    plain = {path: path.read_bytes() for path in Path("out").rglob("*.pdf")}
    with style.context(USERS_STYLE):
        assert run("report", "out").code == 0
    assert plain
    assert {path: path.read_bytes() for path in plain} == plain


def test_a_chart_on_a_users_dark_axes_has_light_text(result):
    with style.context(USERS_STYLE):
        ax = bfsp.plot_gantt(result, Figure().add_subplot())
    assert ax.get_facecolor()[:3] == (0, 0, 0)
    for text in (ax.xaxis.label, *ax.get_yticklabels()):
        assert min(to_rgb(text.get_color())) > 0.8
