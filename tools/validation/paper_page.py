"""Fills in docs/paper.md and draws its plots, from the runs that tools/reproduce made."""

import sys
from dataclasses import replace
from pathlib import Path

import matplotlib
import numpy as np

from dualwake import Run
from dualwake.figures.comparison import fork_comparison
from dualwake.figures.pages import PAGES
from dualwake.figures.source import Source
from dualwake.figures.style import SETTINGS
from dualwake.files import LIGHT_SPEED, read_summary
from manual import fill_page, read_page, save
from paper_measures import (
    PAPER_LASER,
    Table,
    measure_corrections,
    measure_fork,
    measure_populations,
    read_reference,
    table_like_reference,
)
from paper_plots import REFERENCE_CURVES, draw_against_reference, draw_convergence, draw_fork


def finished_runs(folder: Path) -> dict[str, Run]:
    folders = (summary.parent for summary in folder.glob("*/summary.json"))
    return {path.name: Run(path) for path in folders if read_summary(path)["status"] == "done"}


def core_minutes(run: Run) -> float:
    """NaN for a restarted run, whose summary times only its last part."""
    summary = run.summary
    return np.nan if summary["first_step"] else summary["loop_seconds"] * summary["threads"] / 60


def measure(runs: dict[str, Run], tables: dict[str, Table]) -> dict[str, float]:
    figures: dict[str, float] = {}
    for name, run in runs.items():
        beam = run.beam()
        measures = beam.figures() | measure_fork(beam) | measure_populations(beam)
        measures["minutes"] = core_minutes(run)
        if name == "full_dual":
            measures |= measure_corrections(run)
        figures |= {f"{name}.{key}": value for key, value in measures.items()}
    for name, table in tables.items():
        for i, ct in enumerate(table["ct_um"]):
            figures |= {f"{name}.{ct:.0f}.{key}": values[i] for key, values in table.items()}
    return figures


def before_ramp(run: Run, label: str) -> Source:
    step = min(run.steps, key=lambda step: abs(LIGHT_SPEED * run.time_s(step) - 520e-6))
    return Source(run, replace(PAPER_LASER, step=step), label)


def draw(runs: dict[str, Run], tables: dict[str, Table], figures: dict[str, float]) -> None:
    """The plots whose runs are there."""
    save(draw_convergence(figures), "paper_convergence.png")
    if "full_dual" in runs:
        full = Source(runs["full_dual"], PAPER_LASER, "dual")
        save(draw_fork(full.beam), "paper_fork.png")
        save(PAGES["beam_work"](full), "paper_populations.png")
        save(PAGES["work"](full), "paper_work.png")
    if runs.keys() >= {"dual30", "yee30"}:
        solvers = [before_ramp(runs["dual30"], "dual"), before_ramp(runs["yee30"], "Yee")]
        save(fork_comparison(solvers), "paper_solvers.png")
    if tables.keys() >= REFERENCE_CURVES.keys():
        save(draw_against_reference(tables), "paper_fbpic.png")


def main() -> None:
    runs = finished_runs(Path(sys.argv[1]))
    tables = {name: table_like_reference(run) for name, run in runs.items()}
    tables["fbpic"] = read_reference()
    standing = read_page("paper.md")
    figures = {key: value for key, value in standing.items() if key.split(".")[0] not in tables}
    figures |= measure(runs, tables)
    fill_page("paper.md", figures)
    with matplotlib.rc_context(SETTINGS):
        draw(runs, tables, figures)


if __name__ == "__main__":
    main()
