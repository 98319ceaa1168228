"""Whether the fastest electrons lack small angles, as the paper finds above 90 MeV."""

import numpy as np
from matplotlib.figure import Figure

from dualwake import Beam
from dualwake.figures.style import THETA_X, WAKE, new_figure
from paper_measures import Measures, prefixed, with_sample_errors

FASTEST = 0.04  # of the charge: what the deck as it is has above 90 MeV
SLIT_MRAD = 3


def height_of_middle(part: Beam) -> float:
    """The charge within 10 mrad of the axis, over that in the fullest band of |theta_x| as wide."""
    bands = np.histogram(abs(part.theta_x_mrad), np.arange(0, 210, 10), weights=part.charge_pC)[0]
    return float(bands[0] / bands.max())


def selections(beam: Beam) -> dict[str, Beam]:
    fastest = beam.top(FASTEST)
    slit = fastest.select(abs(fastest.theta_y_mrad) < SLIT_MRAD)
    return {"end": fastest, "slit": slit, "hundredth": beam.top(0.01)}


def measure_fork(beam: Beam) -> Measures:
    return {f"{name}.centre": height_of_middle(part) for name, part in selections(beam).items()}


def measure_fork_with_errors(beam: Beam) -> Measures:
    """The errors are those of the sample. A beam that is too small has no figures."""
    parts = selections(beam)
    if len(parts["end"]) < 20:
        return {}
    figures: Measures = {}
    for name, part in parts.items():
        height = with_sample_errors(lambda sample: {"centre": height_of_middle(sample)}, part)
        figures |= prefixed(name, height)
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
