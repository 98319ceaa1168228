"""Updates docs/evidence/paper.md, its data and its plots, from the runs of tools/reproduce."""

import sys
from pathlib import Path

import matplotlib

from dualwake import Beam, Convergence, Run
from dualwake.figures.pages import PAGES
from dualwake.figures.source import Source
from dualwake.figures.style import SETTINGS
from dualwake.files import read_summary
from manual import DOCS, Page, save
from paper_fbpic import (
    REFERENCES,
    Table,
    draw_against_fbpic,
    read_reference,
    store_references,
    table_of,
)
from paper_fork import draw_fork, measure_fork, measure_fork_with_errors
from paper_measures import PAPER_LASER, Measures, measure_corrections, measure_populations, prefixed
from paper_modes import draw_why
from paper_study import Study, draw_spectrum


def finished_runs(folder: Path) -> dict[str, Run]:
    folders = (summary.parent for summary in folder.glob("*/summary.json"))
    return {path.name: Run(path) for path in folders if read_summary(path)["status"] == "done"}


def finished_study(folder: Path) -> Study | None:
    is_done = (folder / "convergence.json").exists() and Convergence(folder).status == "done"
    return Study(folder) if is_done else None


def measure_runs(runs: dict[str, Run]) -> Measures:
    figures: Measures = {}
    for name, run in runs.items():
        # A restarted run's summary counts only its last part.
        cost = {} if run.summary["first_step"] else {"cost": run.summary["particle_steps"] / 1e9}
        fork = prefixed("fork", measure_fork_with_errors(run.beam()))
        figures |= prefixed(name, run.summary["beams"]["beam"] | cost | fork)
    if "modes3" in runs:
        figures |= prefixed("modes3", measure_corrections(runs["modes3"]))
    return figures


def measure_study(study: Study) -> Measures:
    def measure(beam: Beam) -> Measures:
        return measure_populations(beam) | prefixed("fork", measure_fork(beam))

    figures = prefixed("limit", study.limits()) | prefixed("finest", study.estimate(measure))
    return figures | study.measure_levels()


def moved_limits(figures: Measures) -> Measures:
    """The study's limits, moved by what the defaults with many particles do to the deck."""
    names = {key.split(".")[1] for key in figures if key.startswith("limit.")}
    return {
        f"moved.{name}": figures[f"limit.{name}"]
        + figures[f"dense.{name}"]
        - figures[f"level0.{name}"]
        for name in names
        if f"dense.{name}" in figures and f"level0.{name}" in figures
    }


def draw(runs: dict[str, Run], study: Study | None, tables: dict[str, Table], docs: Path) -> None:
    """The plots whose runs are there."""
    if "modes3" in runs:
        deck = Source(runs["modes3"], PAPER_LASER, "dual")
        save(PAGES["beam_work"](deck), "paper_populations.png", docs)
    if runs.keys() >= {"modes2", "modes3"}:
        save(draw_why({2: runs["modes2"], 3: runs["modes3"]}), "paper_modes.png", docs)
    if study and runs.keys() >= {"modes2", "yee30"}:
        two, yee = runs["modes2"].beam(), runs["yee30"].beam()
        save(draw_spectrum(study, two), "paper_spectra.png", docs)
        beams = {"the finest run": study.finest.beam(), "two modes": two, "Yee at 30 cells": yee}
        save(draw_fork(beams), "paper_fork.png", docs)
    if tables.keys() >= {"like_three", "like_three_with_two"}:
        save(draw_against_fbpic(tables), "paper_fbpic.png", docs)


def update(folder: Path, docs: Path = DOCS) -> None:
    runs, study = finished_runs(folder), finished_study(folder / "limit")
    if (folder / "fbpic").is_dir():
        store_references(folder / "fbpic")
    tables = {name: table_of(run) for name, run in runs.items() if name.startswith("like_")}
    tables |= {name: read_reference(name) for name in REFERENCES}
    figures = measure_runs(runs) | (measure_study(study) if study else {})
    for name, table in tables.items():
        for row in table:
            figures |= prefixed(f"{name}.{row['ct_um']:.0f}", row)
    page = Page("paper", docs)
    page.update(figures | moved_limits(page.figures | figures))
    with matplotlib.rc_context(SETTINGS):
        draw(runs, study, tables, docs)


if __name__ == "__main__":
    update(Path(sys.argv[1]))
