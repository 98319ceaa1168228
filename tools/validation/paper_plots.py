"""The plots of docs/paper.md that `dualwake plot` does not have."""

import re

import numpy as np
from matplotlib.figure import Figure

from dualwake.figures.style import LASER, NEUTRAL, SERIES, THETA_X, WAKE, new_figure
from paper_measures import Table

FULL = SERIES[2]
REFERENCE_CURVES = {
    "full_dual": ("dualwake", WAKE, "-"),
    "fbpic": ("FBPIC", NEUTRAL, "o"),
}


def draw_against_reference(tables: dict[str, Table]) -> Figure:
    panels = {
        "a0": "$a_0$",
        "charge_pC": "charge (pC)",
        "mean_MeV": "mean energy (MeV)",
        "top_work_lwfa_MeV": "top tenth: wake's work (MeV)",
        "top_work_dla_MeV": "top tenth: laser's work (MeV)",
        "top_rms_theta_x_mrad": f"top tenth: rms {THETA_X}",
    }
    figure: Figure
    figure, grid = new_figure(2, 3, (9, 5), sharex=True)
    for axes, (column, title) in zip(grid.flat, panels.items(), strict=True):
        for name, (label, colour, style) in REFERENCE_CURVES.items():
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


def draw_convergence(figures: dict[str, float]) -> Figure:
    """A run named like dual30 gives a solver's point at that many cells per wavelength."""
    panels = {
        "top_rms_theta_x_mrad": f"top tenth: rms {THETA_X}",
        "top_work_dla_MeV": "top tenth: laser's work (MeV)",
        "charge_pC": "beam's charge (pC)",
    }
    figure: Figure
    figure, grid = new_figure(1, len(panels), (9, 2.8), sharex=True)
    for axes, (key, title) in zip(grid[0], panels.items(), strict=True):
        for solver, label, colour in (("dual", "dual", WAKE), ("yee", "Yee", LASER)):
            matches = (re.fullmatch(rf"{solver}(\d+)\.{key}", name) for name in figures)
            cells, values = np.array(sorted((int(m[1]), figures[m[0]]) for m in matches if m)).T
            axes.plot(cells, values, "o-", color=colour, ms=4, label=label)
        axes.plot(20, figures[f"dual20b.{key}"], "x", color=NEUTRAL, ms=5, label="second seed")
        axes.plot(30, figures[f"full_dual.{key}"], "s", color=FULL, mfc="none", label="paper.toml")
        axes.set(title=title, xlabel="cells per wavelength")
        axes.set_ylim(0, 1.08 * axes.get_ylim()[1])
    grid[0, 0].legend(ncols=2, loc="lower center")
    return figure
