"""The paper's case in FBPIC and in dualwake, along the run."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from dualwake import Beam, Run
from dualwake.beam import kinetic_MeV
from dualwake.fields import envelope
from dualwake.figures.style import DISTANCE, LASER, NEUTRAL, WAKE, new_figure
from dualwake.files import ELECTRON_MEV, Array
from manual import DOCS
from paper_measures import SKIN_DEPTH_UM, Measures, betatron_amplitude, with_sample_errors

Table = list[Measures]  # a row for each instant

DATA = DOCS.parent / "test" / "data"
REFERENCES = {"fbpic_three": "paper_three_modes.csv", "fbpic_stock": "paper_three_modes_stock.csv"}
PANELS = {
    "a0": "$a_0$",
    "charge_pC": "charge (pC)",
    "mean_MeV": "mean energy (MeV)",
    "top_work_lwfa_MeV": "top tenth: wake's work (MeV)",
    "top_work_dla_MeV": "top tenth: laser's work (MeV)",
    "top_period_mrad": "top tenth: rms angle over a period (mrad)",
}


def measure_beam(beam: Beam) -> Measures:
    figures, top = beam.figures(), beam.top()
    gamma = 1 + top.energy_MeV / ELECTRON_MEV
    peak = 1e3 * betatron_amplitude(top.x_um, top.ux, gamma) / (SKIN_DEPTH_UM * np.sqrt(2 * gamma))
    figures["top_period_mrad"] = np.sqrt(top.mean(peak**2) / 2)
    figures["mean_MeV"] = figures["mean_energy_MeV"]
    return {name: figures[name] for name in (*PANELS, "top_rms_theta_x_mrad") if name != "a0"}


def row_of(beam: Beam, a0: float) -> Measures:
    """With the cuts of the references."""
    beam = beam.select((beam.energy_MeV > 20) & (beam.zeta_um > -40))
    return {"ct_um": beam.ct_um, "a0": a0} | with_sample_errors(measure_beam, beam)


def table_of(run: Run) -> Table:
    rows = []
    for step in run.steps:
        fields = run.fields(step)
        e_x = (fields["E/r"][1] - fields["E/t"][2]) / 2  # its mean around a ring
        a0 = envelope(fields.near_axis(e_x, 1.0)).max() / (1e6 * ELECTRON_MEV * 2 * np.pi / 815e-9)
        rows.append(row_of(run.beam("beam", step), a0))
    return rows


def beam_of_fbpic(rows: Array, ct_um: float) -> Beam:
    x, y, zeta, ux, uy, uz, charge, lwfa, dla = rows
    energy, unknown = kinetic_MeV(ux, uy, uz, ELECTRON_MEV), np.full(len(x), np.nan)
    motion = (x, y, zeta, ux, uy, uz, energy)
    return Beam(np.arange(len(x)), charge, *motion, lwfa, dla, unknown, unknown, ct_um=ct_um)


def store_references(folder: Path) -> None:
    """From the files of run_fbpic.py."""
    files = {int(path.stem): np.load(path) for path in folder.glob("*.npz")}
    for name, beam in (("fbpic_three", "matched"), ("fbpic_stock", "stock")):
        rows = [row_of(beam_of_fbpic(files[ct][beam], ct), files[ct]["a0"]) for ct in sorted(files)]
        lines = [
            f'# The beam "{beam}" of tools/validation/run_fbpic.py, in FBPIC 0.27.1.',
            "# It is cut to over 20 MeV and z - c t > -40 um, and top is its most energetic tenth.",
            "# a0 is the envelope's peak, averaged over r < 1 um. Errors are those of the sample.",
            "# top_period_mrad is the rms theta_x over a betatron period.",
            ",".join(rows[0]),
            *(",".join(f"{value:.4g}" for value in row.values()) for row in rows),
        ]
        (DATA / REFERENCES[name]).write_text("\n".join(lines) + "\n")


def read_reference(name: str) -> Table:
    lines = (DATA / REFERENCES[name]).read_text().splitlines()
    names, *rows = (line.split(",") for line in lines if line[0] != "#")
    return [dict(zip(names, map(float, row), strict=True)) for row in rows]


def draw_against_fbpic(tables: dict[str, Table]) -> Figure:
    figure: Figure
    figure, grid = new_figure(2, 3, (9, 5), sharex=True)
    for axes, (column, title) in zip(grid.flat, PANELS.items(), strict=True):
        for name, label, colour, style in (
            ("like_three_with_two", "dualwake, 2 modes", LASER, "--"),
            ("like_three", "dualwake, 3 modes", WAKE, "-"),
            ("fbpic_three", "FBPIC, 3 modes", NEUTRAL, "o"),
        ):
            # With next to no charge, the beam's means are those of a few particles.
            rows = [
                r for r in tables[name] if r["charge_pC"] > 0.1 or column in ("a0", "charge_pC")
            ]
            ct, values = ([row[key] for row in rows] for key in ("ct_um", column))
            errors = [row.get(f"{column}.error", 0) for row in rows] if style == "o" else None
            axes.errorbar(ct, values, errors, fmt=style, color=colour, ms=3, label=label)
        axes.set(title=title, ylim=(0, None))
    for axes in grid[1]:
        axes.set_xlabel(DISTANCE)
    grid[0, 1].legend()
    return figure
