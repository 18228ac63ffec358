"""`coldspace run` and `coldspace simulate`."""

from pathlib import Path

import typer

from coldspace.cli.options import (
    JsonOption,
    OutputFolder,
    SceneOption,
    SchedulerOption,
    SetOption,
    StudyArgument,
    WorkersOption,
)
from coldspace.cli.terminal import print_json, print_tables, progress_bars

commands = typer.Typer()


@commands.command()
def run(
    output: OutputFolder,
    study: StudyArgument = "sounder",
    scene: SceneOption = None,
    changes: SetOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run the whole chain, from orbit to report."""
    from coldspace.chain.pipeline import run
    from coldspace.study import study_in_use
    from coldspace.validation.tables import group_table, headline_table

    with study_in_use(study, _with_scene(changes, scene)) as loaded, progress_bars() as progress:
        results = run(loaded, output, workers=workers, scheduler=scheduler, progress=progress)
    if as_json:
        print_json(results.summary)
        return
    print_tables((headline_table(results.summary), group_table(results.summary, ("surface_and_light", "sky"))))
    print(f"Open {output / 'report.html'}")


@commands.command()
def simulate(
    output: OutputFolder,
    study: StudyArgument = "sounder",
    scene: SceneOption = None,
    changes: SetOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Fly the instrument over a scene, and write the truth and the counts."""
    from coldspace.chain.pipeline import simulate
    from coldspace.study import study_in_use

    with study_in_use(study, _with_scene(changes, scene)) as loaded, progress_bars() as progress:
        flown = simulate(loaded, output, workers=workers, scheduler=scheduler, progress=progress)
    files = {name: output / f"{name}.nc" for name in flown}
    lines, positions, channels = flown.counts["earth_counts"].shape
    if as_json:
        print_json({**files, "scan_lines": lines, "positions": positions, "channels": channels})
    else:
        print(
            f"Wrote {files['truth']} and {files['counts']}: {lines} lines, {positions} positions, {channels} channels."
        )


def _with_scene(changes: list[str] | None, scene: Path | None) -> dict[str, object]:
    from coldspace.study.overrides import read_overrides

    return read_overrides(changes) | ({"observation.scene": scene} if scene else {})
