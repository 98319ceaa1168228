"""Updates docs/paper.md, its data and its plots, from the runs that tools/reproduce made."""

import platform
import re
import sys
from dataclasses import replace
from pathlib import Path

import matplotlib

from dualwake import Convergence, Run
from dualwake.figures.comparison import fork_comparison
from dualwake.figures.pages import PAGES
from dualwake.figures.source import Source
from dualwake.figures.style import SETTINGS
from dualwake.files import read_summary
from manual import DOCS, Figures, Page, save
from paper_fork import draw_fork, measure_fork
from paper_measures import (
    PAPER_LASER,
    Table,
    measure_corrections,
    measure_limits,
    measure_populations,
    read_reference,
    step_near,
    table_like_reference,
)
from paper_modes import draw_spectra, draw_why, measure_swings
from paper_plots import REFERENCE_CURVES, draw_against_reference, draw_convergence

MODES = (2, 3, 4)


def finished_runs(folder: Path) -> dict[str, Run]:
    folders = (summary.parent for summary in folder.glob("*/summary.json"))
    return {path.name: Run(path) for path in folders if read_summary(path)["status"] == "done"}


def processor() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return model[1] if model else platform.machine()


def timing(run: Run) -> Figures:
    """Of a run made on this computer. A restarted run's summary times only its last part."""
    summary = run.summary
    threads = summary["threads"] * summary["ranks"]
    return {
        "minutes": None if summary["first_step"] else summary["loop_seconds"] * threads / 60,
        "threads": threads,
        "processor": f"{processor()}, {summary['simd']}",
    }


def measure(runs: dict[str, Run], tables: dict[str, Table]) -> Figures:
    figures: Figures = {}
    for name, run in runs.items():
        beam = run.beam()
        measures = run.summary["beams"]["beam"] | beam.figures() | timing(run)
        measures |= measure_fork(run) | measure_populations(beam)
        if name == "modes3":
            measures |= measure_corrections(run)
        figures |= {f"{name}.{key}": value for key, value in measures.items()}
    if runs.keys() >= {"modes2", "modes3"}:
        figures |= measure_swings(runs["modes2"], runs["modes3"])
    for name, table in tables.items():
        for i, ct in enumerate(table["ct_um"]):
            figures |= {f"{name}.{ct:.0f}.{key}": values[i] for key, values in table.items()}
    return figures


def before_ramp(run: Run, label: str) -> Source:
    return Source(run, replace(PAPER_LASER, step=step_near(run, 520)), label)


def draw(runs: dict[str, Run], tables: dict[str, Table], figures: Figures, docs: Path) -> None:
    """The plots whose runs are there."""
    save(draw_convergence(figures), "paper_convergence.png", docs)
    if all(f"modes{n}" in runs for n in MODES):
        by_modes = {n: runs[f"modes{n}"] for n in MODES}
        save(draw_spectra(by_modes), "paper_spectra.png", docs)
        save(draw_why(by_modes), "paper_modes.png", docs)
        beams = {f"{n} modes": run.beam() for n, run in by_modes.items()}
        save(draw_fork(beams), "paper_fork.png", docs)
        full = Source(runs["modes3"], PAPER_LASER, "dual")
        save(PAGES["beam_work"](full), "paper_populations.png", docs)
        save(PAGES["work"](full), "paper_work.png", docs)
    if runs.keys() >= {"dual30", "yee30"}:
        solvers = [before_ramp(runs["dual30"], "dual"), before_ramp(runs["yee30"], "Yee")]
        save(fork_comparison(solvers), "paper_solvers.png", docs)
    if tables.keys() >= REFERENCE_CURVES.keys():
        save(draw_against_reference(tables), "paper_fbpic.png", docs)


def update(folder: Path, docs: Path = DOCS) -> None:
    runs = finished_runs(folder)
    tables = {name: table_like_reference(run) for name, run in runs.items() if run.fields_at()}
    tables["fbpic"] = read_reference()
    page = Page("paper", docs)
    figures = measure(runs, tables)
    if (folder / "limit/convergence.json").exists():
        limits = measure_limits(Convergence(folder / "limit"))
        figures |= {f"limit.{name}": value for name, value in limits.items()}
    page.update(figures)
    with matplotlib.rc_context(SETTINGS):
        draw(runs, tables, page.figures, docs)


if __name__ == "__main__":
    update(Path(sys.argv[1]))
