"""Puts the figures that tests reported into the pages of docs/evidence, and draws their plots.

What was not reported stays. Where several tests report one name, the worst value counts: the
largest in magnitude, or one that is undefined.
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from manual import DOCS, Page, save

MEASURED_BY_TESTS = ("validation", "choices", "convergence")
RESOLUTIONS = {"dual": [12, 20, 30, 60], "yee": [30, 60, 120]}


def read_figures(folder: Path) -> dict[str, Any]:
    figures: dict[str, Any] = {}
    for path in sorted(folder.glob("*.jsonl")):
        for name, value in map(json.loads, path.read_text().splitlines()):
            if name not in figures or np.ndim(value) > 0:
                figures[name] = value
            else:
                figures[name] = max(figures[name], value, key=lambda v: (np.isnan(v), abs(v)))
    return figures


def draw_resolution(figures: dict[str, Any]) -> Figure:
    figure = Figure((8, 3.2), layout="constrained")
    left, right = figure.subplots(1, 2, squeeze=False)[0]
    for solver, label in (("dual", "dual, c dt / dz = 0.9"), ("yee", "Yee, c dt / dz = 0.95")):
        cells = RESOLUTIONS[solver]
        peak, drift = (
            np.array([figures[f"resolution.{solver}.{n}.{what}"] for n in cells])
            for what in ("peak", "drift")
        )
        left.loglog(cells, abs(peak / 0.5 - 1), "o-", label=label)
        right.loglog(cells, drift, "o-")
    for axes, label in (
        (left, "relative error of the peak $u_x$"),
        (right, r"relative change of $\gamma - u_z$"),
    ):
        axes.set(xlabel="cells per wavelength", ylabel=label)
        axes.set_xticks([12, 20, 30, 60, 120], ["12", "20", "30", "60", "120"])
        axes.set_xticks([], minor=True)
    left.legend(frameon=False)
    return figure


def draw_bubble(figures: dict[str, Any]) -> Figure:
    curves = np.array(figures["bubble.0.9.curves"])
    figure = Figure((8, 3.2), layout="constrained")
    labels = ("$E_z$ of mode 0 (GV/m)", "laser envelope (GV/m)")
    for column, (axes, label) in enumerate(
        zip(figure.subplots(1, 2, squeeze=False)[0], labels, strict=True), 1
    ):
        axes.plot(curves[:, 0], curves[:, column + 2], color="0.7", lw=3, label="FBPIC")
        axes.plot(curves[:, 0], curves[:, column], lw=1, label="dualwake")
        axes.set(xlabel="$z - ct$ (µm)", ylabel=label)
    axes.legend(frameon=False)
    return figure


def update(folder: Path, docs: Path = DOCS) -> None:
    figures = read_figures(folder)
    if not figures:
        sys.exit(f"{folder} holds no figures; run the tests with DUALWAKE_FIGURES set to it")
    for name in MEASURED_BY_TESTS:
        Page(name, docs).update(figures)
    for name, draw in (("resolution.png", draw_resolution), ("bubble.png", draw_bubble)):
        try:
            save(draw(figures), name, docs)
        except KeyError as missing:
            print(f"{name} stays as it is, since {missing} was not measured")


if __name__ == "__main__":
    update(Path(sys.argv[1]))
