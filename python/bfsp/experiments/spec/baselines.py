"""What a spec's values are set against."""

from collections.abc import Sequence

from bfsp.basics.errors import InputError
from bfsp.experiments.spec.design import Baseline, ProblemData
from bfsp.experiments.spec.instances import Listed
from bfsp.experiments.spec.published import Published, find_published
from bfsp.instance import plant_of
from bfsp.model.objectives import Objective


def with_baseline(
    wanted: Baseline | None, objective: Objective, listed: Sequence[tuple[ProblemData, Listed]]
) -> tuple[Baseline, list[ProblemData]]:
    """The baseline that applies, and the problems, each with its published value if it needs one.

    Lines with unlimited buffers get theirs only on request, so that old specs keep their tables.
    """
    problems = [problem for problem, _ in listed]
    is_blocking = objective == "makespan" and any(one.is_taillards for one in problems)
    has_plants = any(one.is_plant for one in problems)
    if wanted == "best-published" or (wanted is None and has_plants and not is_blocking):
        problems = [
            problem.model_copy(update={"published": _published(problem, entry, objective)})
            for problem, entry in listed
        ]
        if any(one.published for one in problems):
            return "best-published", problems
    if is_blocking:
        return wanted or "ronconi", problems
    if wanted in (None, "best-found") or not (has_plants or any(one.built_in for one in problems)):
        return "best-found", problems
    if wanted == "best-published":
        raise InputError(
            f"bfsp has no published {objective} for any of these instances as the spec has them. "
            "Most values are for `buffers: unlimited`; else use best-found"
        )
    raise InputError(
        f"{wanted} holds only for the makespan of Taillard's instances with no buffers and no "
        "changeovers; use best-published or best-found"
    )


def _published(problem: ProblemData, listed: Listed, objective: Objective) -> Published | None:
    if (problem.scale, problem.weight_scale) != (1, 1):
        return None
    return find_published(plant_of(listed.outline), objective, problem.ruiz_set)
