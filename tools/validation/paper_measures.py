"""What docs/evidence/paper.md measures on a beam, and the errors of those figures."""

from collections.abc import Callable

import numpy as np

from dualwake import Beam, Run
from dualwake.figures.source import Choices, Source
from dualwake.files import LIGHT_SPEED, Array

Measures = dict[str, float]
Measure = Callable[[Beam], Measures]

# The paper's omega_0 = 12 omega_p and w_0 = 2.53 c / omega_p.
PAPER_LASER = Choices(wavelength_um=0.736, waist_um=3.555)
SKIN_DEPTH_UM = 1.405


def step_near(run: Run, ct_um: float) -> int:
    return min(run.steps, key=lambda step: abs(1e6 * LIGHT_SPEED * run.time_s(step) - ct_um))


def prefixed(prefix: str, measures: Measures) -> Measures:
    return {f"{prefix}.{name}": value for name, value in measures.items()}


def betatron_amplitude(x_um: Array, ux: Array, gamma: Array) -> Array:
    """In um, in an ion channel."""
    return np.asarray(np.hypot(x_um, SKIN_DEPTH_UM * ux * np.sqrt(2 / gamma)))


def with_sample_errors(measure: Measure, beam: Beam) -> Measures:
    """By the bootstrap. Noise that the particles share, through the fields, is not in them."""
    rng, found = np.random.default_rng(0), measure(beam)
    draws = [measure(beam.select(rng.choice(len(beam), len(beam)))) for _ in range(100)]
    return found | {f"{name}.error": float(np.std([d[name] for d in draws])) for name in found}


def measure_populations(beam: Beam) -> Measures:
    # Slower electrons include those of the later wake periods, which the laser hardly reaches.
    fast = beam.select(beam.energy_MeV > 60)
    by_laser = fast.work_dla_MeV > 0.2 * fast.energy_MeV
    figures: Measures = {}
    for name, part in (("wake", fast.select(~by_laser)), ("both", fast.select(by_laser))):
        figures |= prefixed(name, part.figures())
    return figures


def measure_corrections(run: Run) -> Measures:
    """For the tracked electrons of the most energetic tenth: by how much each method overstates
    the laser's work, with the standard error of that mean."""
    laser, top_ids = run.correction(), run.beam().top().id
    measured = Choices(wavelength_um=laser.wavelength_um, waist_um=laser.waist_um)
    figures = {"measured.wavelength": laser.wavelength_um, "measured.waist": laser.waist_um}
    for name, choices in (("given", PAPER_LASER), ("measured", measured)):
        estimate = Source(run, choices).estimate
        in_top = np.isin(estimate.beam.id, top_ids)
        top = estimate.beam.select(in_top)
        for method, work in ((name, estimate.dla_MeV[in_top]), ("perp", top.work_perp_MeV)):
            excess = work - top.work_dla_MeV
            error = np.hypot.reduce(top.charge_pC * (excess - top.mean(excess)))
            figures[f"{method}.excess"] = top.mean(excess)
            figures[f"{method}.excess.error"] = error / top.charge_pC.sum()
    return figures
