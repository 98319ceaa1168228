"""The figures of a run that docs/paper.md sets against the paper's claims and against FBPIC."""

import numpy as np

from dualwake import Beam, Convergence, Run
from dualwake.fields import envelope
from dualwake.figures.source import Choices, Source
from dualwake.files import ELECTRON_MEV, LIGHT_SPEED, Array
from manual import DOCS

Table = dict[str, Array]

# The paper's omega_0 = 12 omega_p and w_0 = 2.53 c / omega_p.
PAPER_LASER = Choices(wavelength_um=0.736, waist_um=3.555)


def step_near(run: Run, ct_um: float) -> int:
    return min(run.steps, key=lambda step: abs(1e6 * LIGHT_SPEED * run.time_s(step) - ct_um))


def measure_limits(study: Convergence) -> dict[str, float]:
    figures: dict[str, float] = {}
    for name, found in study.beams["beam"].items():
        figures |= {name: found.limit, f"{name}.error": found.error}
    return figures


def read_reference() -> Table:
    lines = (DOCS.parent / "test" / "data" / "paper_beam.csv").read_text().splitlines()
    table = np.genfromtxt((line for line in lines if line[0] != "#"), delimiter=",", names=True)
    return {name: table[name] for name in table.dtype.names or ()}


def measure_like_reference(run: Run, step: int) -> dict[str, float]:
    fields, beam = run.fields(step), run.beam("beam", step)
    beam = beam.select((beam.energy_MeV > 20) & (beam.zeta_um > -40))
    # The mean of E_x around a ring.
    e_x = (fields["E/r"][1] - fields["E/t"][2]) / 2
    unit_field = 1e6 * ELECTRON_MEV * 2 * np.pi / 815e-9
    figures, top = beam.figures(), beam.top()
    return figures | {
        "ct_um": 1e6 * LIGHT_SPEED * fields.time_s,
        "a0": envelope(fields.near_axis(e_x, 1.0)).max() / unit_field,
        "mean_MeV": figures["mean_energy_MeV"],
        "top_mean_MeV": figures["top_mean_energy_MeV"],
        "top_rms_x_um": top.rms(top.x_um),
    }


def table_like_reference(run: Run) -> Table:
    rows = [measure_like_reference(run, step) for step in run.steps]
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def measure_populations(beam: Beam) -> dict[str, float]:
    # Slower electrons include those of the later wake periods, which the laser hardly reaches.
    fast = beam.select(beam.energy_MeV > 60)
    by_laser = fast.work_dla_MeV > 0.2 * fast.energy_MeV
    parts = {"wake": fast.select(~by_laser), "both": fast.select(by_laser)}
    return {
        f"{name}.{key}": value
        for name, part in parts.items()
        for key, value in (part.figures() | {"rms_x_um": part.rms(part.x_um)}).items()
    }


def measure_corrections(run: Run) -> dict[str, float]:
    """For the tracked electrons of the most energetic tenth."""
    laser, top_ids = run.correction(), run.beam().top().id
    measured = Choices(wavelength_um=laser.wavelength_um, waist_um=laser.waist_um)
    figures = {"measured.wavelength": laser.wavelength_um, "measured.waist": laser.waist_um}
    for name, choices in (("given", PAPER_LASER), ("measured", measured)):
        estimate = Source(run, choices).estimate
        in_top = np.isin(estimate.beam.id, top_ids)
        top = estimate.beam.select(in_top)
        figures |= {f"tracked.{key}": value for key, value in top.figures().items()}
        figures["tracked.count"] = len(top)
        figures[f"{name}.lwfa"] = top.mean(estimate.lwfa_MeV[in_top])
        figures[f"{name}.dla"] = top.mean(estimate.dla_MeV[in_top])
    return figures
