"""Fills in docs/paper.md and draws its plots, from the runs that tools/reproduce made."""

import sys
from dataclasses import replace
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from dualwake import Run, Scan
from dualwake.figures.comparison import fork_comparison
from dualwake.figures.pages import PAGES
from dualwake.figures.source import Source
from dualwake.figures.style import LASER, NEUTRAL, SERIES, SETTINGS, THETA_X, WAKE, new_figure
from dualwake.files import LIGHT_SPEED
from manual import fill_page, save
from paper_measures import (
    FORK_BANDS,
    PAPER_LASER,
    Table,
    angle_profile,
    measure_corrections,
    measure_fork,
    measure_populations,
    read_reference,
    table_like_reference,
)

WAVELENGTHS_IN_BOX = 56


def read_study(folder: Path) -> dict[str, Run]:
    """By names such as dual30: the solver, the cells per wavelength, and b for a second seed."""
    scan = Scan(folder)
    keys = (scan.varied[key] for key in ("solver.type", "grid.nz", "numerics.seed"))
    return {
        f"{solver}{int(nz) // WAVELENGTHS_IN_BOX}{'b' * int(seed)}": scan.run(point)
        for point, (solver, nz, seed) in enumerate(zip(*keys, strict=True))
    }


def core_minutes(run: Run) -> float:
    """NaN for a restarted run, whose summary times only its last part."""
    summary = run.summary
    return np.nan if summary["first_step"] else summary["loop_seconds"] * summary["threads"] / 60


def before_ramp(source: Source) -> Source:
    run = source.run
    step = min(run.steps, key=lambda step: abs(LIGHT_SPEED * run.time_s(step) - 520e-6))
    return Source(run, replace(source.choices, step=step), source.label)


def draw_against_reference(tables: dict[str, Table]) -> Figure:
    panels = {
        "a0": "$a_0$",
        "charge_pC": "charge (pC)",
        "mean_MeV": "mean energy (MeV)",
        "top_work_lwfa_MeV": "top tenth: wake's work (MeV)",
        "top_work_dla_MeV": "top tenth: laser's work (MeV)",
        "top_rms_theta_x_mrad": f"top tenth: rms {THETA_X}",
    }
    curves = {
        "dual30": ("dual, 30 cells", WAKE, "-"),
        "dual20": ("dual, 20 cells", WAKE, ":"),
        "yee30": ("Yee, 30 cells", LASER, "-"),
        "full": ("paper.toml", SERIES[2], "-"),
        "fbpic": ("FBPIC", NEUTRAL, "o"),
    }
    figure: Figure
    figure, grid = new_figure(2, 3, (9, 5), sharex=True)
    for axes, (column, title) in zip(grid.flat, panels.items(), strict=True):
        for name, (label, colour, style) in curves.items():
            table = tables[name]
            # With next to no charge, the beam's means are those of a few particles.
            shown = (table["charge_pC"] > 0.02) | (column in ("a0", "charge_pC"))
            ct, values = table["ct_um"][shown], table[column][shown]
            axes.plot(ct, values, style, color=colour, mfc="none", ms=4, label=label)
        axes.set(title=title, ylim=(0, None))
    for axes in grid[1]:
        axes.set_xlabel("$ct$ (µm)")
    grid[0, 1].legend()
    return figure


def draw_angles(sources: list[Source]) -> Figure:
    figure: Figure
    figure, grid = new_figure(1, len(FORK_BANDS), (10, 2.4))
    for axes, (band, (low, high)) in zip(grid[0], FORK_BANDS.items(), strict=True):
        for source, colour in zip(sources, (WAKE, LASER), strict=True):
            edges, density = angle_profile(source.beam, band)
            axes.stairs(density, edges, color=colour, label=source.label)
        title = f"{low} to {high} MeV" if np.isfinite(high) else f"above {low} MeV"
        axes.set(xlabel=THETA_X, title=title)
    grid[0, 0].set_ylabel("pC / mrad")
    grid[0, 0].legend()
    return figure


def main() -> None:
    folder = Path(sys.argv[1])
    study = read_study(folder / "study")
    runs = study | {"full": Run(folder / "full")}
    tables = {name: table_like_reference(run) for name, run in runs.items()}
    tables["fbpic"] = read_reference()

    figures = measure_corrections(study["dual30"])
    for name, run in study.items():
        beam = run.beam()
        measures = beam.figures() | measure_fork(beam) | measure_populations(beam)
        measures["minutes"] = core_minutes(run)
        figures |= {f"{name}.{key}": value for key, value in measures.items()}
    for name, table in tables.items():
        for i, ct in enumerate(table["ct_um"]):
            figures |= {f"{name}.{ct:.0f}.{key}": values[i] for key, values in table.items()}
    fill_page("paper.md", figures)

    with matplotlib.rc_context(SETTINGS):
        dual = Source(study["dual30"], PAPER_LASER, "dual")
        yee = Source(study["yee30"], PAPER_LASER, "Yee")
        save(draw_against_reference(tables), "paper_fbpic.png")
        save(draw_angles([dual, yee]), "paper_fork.png")
        save(fork_comparison([before_ramp(dual), before_ramp(yee)]), "paper_solvers.png")
        save(PAGES["beam_work"](dual), "paper_populations.png")
        save(PAGES["work"](dual), "paper_work.png")


if __name__ == "__main__":
    main()
