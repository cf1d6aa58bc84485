"""A solver for the blocking flow shop. The names in `__all__` are the whole public interface."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bfsp.basics.errors import InputError, InputWarning
    from bfsp.engines.kernels import Kernels
    from bfsp.inputs.benchmarks.taillard import taillard
    from bfsp.inputs.reader import read
    from bfsp.instance import Instance
    from bfsp.outputs.charts import plot_gantt
    from bfsp.outputs.exports import save
    from bfsp.planning.evaluating import evaluate, makespan
    from bfsp.planning.questions.attempts import Offer
    from bfsp.planning.questions.compare import PlanComparison, PlanFigures, compare
    from bfsp.planning.questions.promise import Promise, promise
    from bfsp.planning.questions.shipping import OrderChange
    from bfsp.planning.questions.why import Span, Why, why
    from bfsp.planning.solving import replan, solve
    from bfsp.planning.whatif.findings import Variant, WhatIf
    from bfsp.planning.whatif.study import whatif
    from bfsp.result import Changes, Progress, Result, Schedule, TracePoint

__all__ = [
    "Changes",
    "InputError",
    "InputWarning",
    "Instance",
    "Kernels",
    "Offer",
    "OrderChange",
    "PlanComparison",
    "PlanFigures",
    "Progress",
    "Promise",
    "Result",
    "Schedule",
    "Span",
    "TracePoint",
    "Variant",
    "WhatIf",
    "Why",
    "compare",
    "evaluate",
    "makespan",
    "plot_gantt",
    "promise",
    "read",
    "replan",
    "save",
    "solve",
    "taillard",
    "whatif",
    "why",
]

__version__: str

# A name is imported when it is first used, so that `bfsp --help` need not wait for NumPy.
_MODULES = {
    "InputError": "bfsp.basics.errors",
    "InputWarning": "bfsp.basics.errors",
    "save": "bfsp.outputs.exports",
    "Instance": "bfsp.instance",
    "Kernels": "bfsp.engines.kernels",
    "plot_gantt": "bfsp.outputs.charts",
    "read": "bfsp.inputs.reader",
    "Offer": "bfsp.planning.questions.attempts",
    "PlanComparison": "bfsp.planning.questions.compare",
    "PlanFigures": "bfsp.planning.questions.compare",
    "compare": "bfsp.planning.questions.compare",
    "Promise": "bfsp.planning.questions.promise",
    "promise": "bfsp.planning.questions.promise",
    "OrderChange": "bfsp.planning.questions.shipping",
    "Span": "bfsp.planning.questions.why",
    "Why": "bfsp.planning.questions.why",
    "why": "bfsp.planning.questions.why",
    "replan": "bfsp.planning.solving",
    "Variant": "bfsp.planning.whatif.findings",
    "WhatIf": "bfsp.planning.whatif.findings",
    "whatif": "bfsp.planning.whatif.study",
    "Changes": "bfsp.result",
    "Progress": "bfsp.result",
    "Result": "bfsp.result",
    "Schedule": "bfsp.result",
    "TracePoint": "bfsp.result",
    "evaluate": "bfsp.planning.evaluating",
    "makespan": "bfsp.planning.evaluating",
    "solve": "bfsp.planning.solving",
    "taillard": "bfsp.inputs.benchmarks.taillard",
}


def _look_up(name: str) -> object:
    if name == "__version__":
        from importlib.metadata import PackageNotFoundError, version

        try:
            return version("bfsp")
        except PackageNotFoundError:
            return "0+unknown"
    if name not in _MODULES:
        raise AttributeError(f"module 'bfsp' has no attribute '{name}'")
    return globals().setdefault(name, getattr(import_module(_MODULES[name]), name))


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


# Hidden from type checkers, which would otherwise accept any name.
if not TYPE_CHECKING:
    __getattr__ = _look_up
