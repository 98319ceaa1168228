"""Whether the fastest electrons lack small angles, as the paper finds above 90 MeV."""

import numpy as np
from matplotlib.figure import Figure

from dualwake import Beam, Run
from dualwake.figures.style import THETA_X, WAKE, new_figure
from paper_measures import Measures, beam_near, prefixed, with_sample_errors

FASTEST = 0.04  # of the charge: what the deck as it is has above 90 MeV
SLIT_MRAD = 3
READ_AT_UM = (520, 600, 680)


def measure_height(part: Beam) -> Measures:
    """The charge within 10 mrad of the axis, over that in the fullest band of |theta_x| as wide."""
    bands = np.histogram(abs(part.theta_x_mrad), np.arange(0, 210, 10), weights=part.charge_pC)[0]
    return {"centre": bands[0] / bands.max()}


def core_share(beam: Beam) -> float:
    """The share of the charge with under half the rms amplitude in (x, theta_x)."""
    points = np.array([values - beam.mean(values) for values in (beam.x_um, beam.theta_x_mrad)])
    squared = (points * np.linalg.solve(np.cov(points, aweights=beam.charge_pC), points)).sum(0)
    return beam.mean(squared < beam.mean(squared) / 4)


def selections(beam: Beam) -> dict[str, Beam]:
    fastest = beam.top(FASTEST)
    slit = fastest.select(abs(fastest.theta_y_mrad) < SLIT_MRAD)
    return {"end": fastest, "slit": slit, "hundredth": beam.top(0.01)}


def measure_fork(beam: Beam) -> Measures:
    parts = selections(beam)
    figures = {"core": core_share(parts["end"]), "from_MeV": parts["end"].energy_MeV.min()}
    for name, part in parts.items():
        figures |= prefixed(name, measure_height(part))
    return figures


def measure_fork_of_run(run: Run) -> Measures:
    """With the errors of the samples, and also earlier in the run."""
    parts = selections(run.beam()) | {str(ct): beam_near(run, ct).top(FASTEST) for ct in READ_AT_UM}
    if len(parts["end"]) < 20:
        return {}
    figures = measure_fork(run.beam())
    for name, part in parts.items():
        figures |= prefixed(name, with_sample_errors(measure_height, part))
    return figures


def draw_fork(beams: dict[str, Beam]) -> Figure:
    """The angles of each beam's fastest part, over the phase space behind them."""
    figure: Figure
    figure, grid = new_figure(2, len(beams), (2.5 * len(beams), 4.4), sharex=True, sharey="row")
    edges = np.linspace(-120, 120, 31)
    for (upper, lower), (title, beam) in zip(grid.T, beams.items(), strict=True):
        part = beam.top(FASTEST)
        charge = np.histogram(part.theta_x_mrad, edges, weights=part.charge_pC)[0]
        upper.stairs(charge / charge.max(), edges, color=WAKE)
        upper.set_title(title)
        lower.plot(part.theta_x_mrad, part.x_um, ".", color=WAKE, ms=1.5, alpha=0.5)
        lower.set(xlabel=THETA_X, xlim=edges[[0, -1]], ylim=(-9, 9))
    grid[0, 0].set_ylabel("charge per angle, of its peak")
    grid[1, 0].set_ylabel("$x$ (µm)")
    return figure
