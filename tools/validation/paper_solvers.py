"""Yee's solver and the dual one against the resolution."""

from matplotlib.figure import Figure

from dualwake.figures.style import LASER, THETA_X, WAKE, new_figure
from paper_measures import Measures

# The cells per wavelength of each solver's runs.
CURVES: dict[str, tuple[str, dict[str, float]]] = {
    "dual": (WAKE, {"level0": 15, "level1": 22.5, "level2": 33.75}),
    "Yee": (LASER, {"yee30": 30, "yee60": 60}),
}
PANELS = {
    "top_rms_theta_x_mrad": f"top tenth: rms {THETA_X}",
    "top_work_dla_MeV": "top tenth: laser's work (MeV)",
    "charge_pC": "beam's charge (pC)",
}


def draw_convergence(figures: Measures) -> Figure:
    figure: Figure
    figure, grid = new_figure(1, len(PANELS), (9, 2.8), sharex=True)
    for axes, (key, title) in zip(grid[0], PANELS.items(), strict=True):
        limit, error = figures[f"limit.{key}"], figures[f"limit.{key}.error"]
        axes.axhspan(limit - error, limit + error, color="0.85", label="the limit, with its error")
        for solver, (colour, cells) in CURVES.items():
            values = [figures[f"{run}.{key}"] for run in cells]
            axes.plot(list(cells.values()), values, "o-", color=colour, ms=4, label=solver)
        axes.set(title=title, xlabel="cells per wavelength", xticks=[15, 30, 45, 60])
        axes.set_ylim(0, 1.08 * axes.get_ylim()[1])
    grid[0, 0].legend(ncols=3, loc="lower center", columnspacing=1, handlelength=1.5)
    return figure
