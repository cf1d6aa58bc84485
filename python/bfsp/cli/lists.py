"""`bfsp lists`."""

from pathlib import Path
from typing import Annotated

import typer

from bfsp.cli import asking, console, reading, searching


@reading.with_options()
def lists(
    instance: reading.InstanceArgument,
    plan: asking.Plan,
    during: Annotated[
        str | None,
        typer.Option(
            metavar="shift|day|DATE",
            help="Cut them to the next shift or day, to a day such as 2027-03-09, to the shift at "
            "2027-03-09 15:00, or to hours such as 2027-03-09 14:00 to 18:00.",
        ),
    ] = None,
    outputs: Annotated[
        list[str] | None, searching.outputs_option("Save them as .xlsx, and print nothing.")
    ] = None,
    now: searching.Now = None,
    progress: searching.ProgressFile = None,
    *,
    options: reading.Options,
) -> None:
    """Hand out a plan: what each machine does in a shift or a day.

    Finished work is left out. Once the columns for the real times are filled in, the workbook
    serves as --progress.
    """
    from bfsp.outputs import exports
    from bfsp.outputs.lists import dispatch_lists
    from bfsp.outputs.periods import period_named
    from bfsp.outputs.timetable import Timetable
    from bfsp.planning.questions.standing import make_question, standing_plan

    task = make_question(reading.load(instance, options), plan, now=now, progress=progress)
    timetable, paths = Timetable.of(standing_plan(task)), searching.paths_of(outputs)
    if not paths:
        from bfsp.cli.display import print_report

        print_report(dispatch_lists(timetable, during, with_real_times=False))
        return
    period = period_named(timetable, during)
    exports.check_outputs(paths, task.instance)

    def write(path: Path) -> None:
        exports.write_lists(timetable, period, path)

    if not searching.save_each(paths, write):
        raise typer.Exit(console.EXIT_BAD_INPUT)
