"""The converged beam of docs/evidence/paper.md, from the runs of `dualwake converge --finer`."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from dualwake import Beam, Convergence, Run
from dualwake.figures.style import ENERGY, LASER, NEUTRAL, WAKE, new_figure
from paper_measures import Measure, Measures, prefixed

ENERGY_EDGES = np.arange(20, 126, 7.5)
# The labels of the runs that change one setting of the deck, other than its grid.
PROBES = ("5 modes", "twice the particles", "r_max", "gamma")


class Study:
    def __init__(self, folder: Path) -> None:
        self.convergence = Convergence(folder)
        runs = self.convergence.runs
        grids = [(run["nz"], run["nr"], run["steps"]) for run in runs]
        deck, finest = grids[0], max(grids)
        # The level between them refines all three alike too; it has the fewest steps of its grid.
        middle = min(grid for grid in grids if grid[0] > deck[0] and grid[1] > 1.4 * deck[1])
        self.levels = [self.convergence.run(grids.index(grid)) for grid in (deck, middle, finest)]
        self.seeds, self.probes = self._labelled(("seed",)), self._labelled(PROBES)

    def _labelled(self, starts: tuple[str, ...]) -> list[Run]:
        runs = enumerate(self.convergence.runs)
        return [self.convergence.run(i) for i, run in runs if run["label"].startswith(starts)]

    @property
    def finest(self) -> Run:
        return self.levels[-1]

    def limits(self) -> Measures:
        figures: Measures = {}
        for name, found in self.convergence.beams["beam"].items():
            figures |= {name: found.limit, f"{name}.error": found.error}
        return figures

    def estimate(self, measure: Measure) -> Measures:
        """For what `converge` does not extrapolate: the finest run's figures. An error adds the
        last refinement's change, each probe's and the seeds' scatter in quadrature."""
        levels, seeds, probes = (
            [measure(run.beam()) for run in runs] for runs in (self.levels, self.seeds, self.probes)
        )
        deck, middle, finest = levels
        figures = dict(finest)
        for name in finest:
            alike = [run[name] for run in (deck, *seeds)]
            changes = [finest[name] - middle[name], float(np.std(alike, ddof=1))]
            changes += [probe[name] - float(np.mean(alike)) for probe in probes]
            figures[f"{name}.error"] = np.hypot.reduce(changes)
        return figures

    def measure_levels(self) -> Measures:
        figures: Measures = {}
        for level, run in enumerate(self.levels):
            figures |= prefixed(f"level{level}", run.summary["beams"]["beam"])
        return figures


def measure_spectrum(beam: Beam) -> Measures:
    """In each band of energy: the charge per MeV, and the mean works."""
    figures: Measures = {}
    for band, (low, high) in enumerate(zip(ENERGY_EDGES, ENERGY_EDGES[1:], strict=False)):
        part = beam.select((beam.energy_MeV >= low) & (beam.energy_MeV < high))
        figures[f"charge{band}"] = part.charge_pC.sum() / (high - low)
        figures[f"lwfa{band}"] = part.mean(part.work_lwfa_MeV)
        figures[f"dla{band}"] = part.mean(part.work_dla_MeV)
    return figures


def draw_spectrum(study: Study, two_modes: Beam) -> Figure:
    figure: Figure
    figure, grid = new_figure(1, 2, (9, 3.2), sharex=True)
    spectrum, works = grid[0]
    middles = (ENERGY_EDGES[1:] + ENERGY_EDGES[:-1]) / 2
    converged, two = study.estimate(measure_spectrum), measure_spectrum(two_modes)
    for axes, key, colour, label in (
        (spectrum, "charge", NEUTRAL, "converged"),
        (works, "lwfa", WAKE, "the wake's"),
        (works, "dla", LASER, "the laser's"),
    ):
        names = [f"{key}{band}" for band in range(len(middles))]
        values, errors = ([converged[name + end] for name in names] for end in ("", ".error"))
        axes.errorbar(middles, values, errors, fmt="o-", ms=3, color=colour, label=label)
        label = "two modes, on the deck's grid" if axes is spectrum else ""
        axes.plot(middles, [two[name] for name in names], "--", color=colour, label=label)
    spectrum.set(xlabel=ENERGY, ylabel="charge (pC / MeV)", yscale="log")
    works.set(xlabel=ENERGY, ylabel="mean work (MeV)")
    spectrum.legend()
    works.legend()
    return figure
