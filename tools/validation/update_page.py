"""Puts the figures that the tests reported into docs/validation.md, and draws its plots.

Where several tests report one name, the worst value counts: the largest in magnitude.
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from manual import fill_page, save


def read_figures(folder: Path) -> dict[str, Any]:
    figures: dict[str, Any] = {}
    for path in sorted(folder.glob("*.jsonl")):
        for name, value in map(json.loads, path.read_text().splitlines()):
            if name not in figures or np.ndim(value) > 0 or abs(value) > abs(figures[name]):
                figures[name] = value
    return figures


def draw_resolution(figures: dict[str, Any]) -> None:
    figure = Figure((8, 3.2), layout="constrained")
    left, right = figure.subplots(1, 2, squeeze=False)[0]
    for solver, label in (("dual", "dual, c dt / dz = 0.9"), ("yee", "Yee, c dt / dz = 0.95")):
        cells = sorted(
            {int(n.split(".")[2]) for n in figures if n.startswith(f"resolution.{solver}")}
        )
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
    save(figure, "resolution.png")


def draw_bubble(figures: dict[str, Any]) -> None:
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
    save(figure, "bubble.png")


def main() -> None:
    figures = read_figures(Path(sys.argv[1]))
    fill_page("validation.md", figures)
    draw_resolution(figures)
    draw_bubble(figures)


if __name__ == "__main__":
    main()
