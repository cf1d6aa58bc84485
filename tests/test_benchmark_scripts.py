import runpy
from pathlib import Path

import numpy as np

BENCHMARKS = Path(__file__).parents[1] / "benchmarks"


def test_the_quality_chart_shows_nothing_before_the_first_schedule():
    best_at = runpy.run_path(str(BENCHMARKS / "quality.py"))["best_at"]
    trace = np.array([[0, 0.5, 120], [7, 2.0, 100]])
    np.testing.assert_equal(best_at(trace, np.array([0.1, 0.5, 1, 3])), [np.nan, 120, 120, 100])
