"""Panels of the beam and of the work done on it."""

from typing import Any

import numpy as np
from matplotlib.colors import Normalize, PowerNorm

from dualwake import Beam
from dualwake.energy_cut import edges_above
from dualwake.figures.source import Source
from dualwake.figures.style import (
    ENERGY,
    LASER,
    NEUTRAL,
    THETA_X,
    W_DLA,
    W_LWFA,
    WAKE,
    add_colorbar,
    note_outside,
)
from dualwake.files import Array


def edges_for(beam: Beam, column: str, centred: bool = False, tail: float = 0.0) -> Array:
    """Bins that leave out `tail` percent of the charge at each end, as fine as the count allows."""
    # The fastest electrons swing the widest, and would otherwise be the tail that is left out.
    ends = [
        part.percentile(getattr(part, column), percent)
        for part in (beam, beam.top())
        for percent in (tail, 100 - tail)
    ]
    low, high = min(ends), max(ends)
    if centred:
        low, high = -max(-low, high), max(-low, high)
    margin = 0.04 * (high - low) or 0.05 * abs(high) or 1.0
    floor = beam.min_energy_MeV if column == "energy_MeV" else -np.inf
    count = int(np.clip(0.9 * np.sqrt(len(beam)), 24, 120))
    return np.linspace(max(low - margin, floor), high + margin, count)


def fork_plane(source: Source) -> tuple[list[Array], list[Array], list[str]]:
    """The coordinates, their bins and their labels."""
    beam = source.beam
    edges = [edges_for(beam, "energy_MeV"), edges_for(beam, "theta_x_mrad", True, 1.0)]
    return [beam.energy_MeV, beam.theta_x_mrad], edges, [ENERGY, THETA_X]


def space_plane(source: Source) -> tuple[list[Array], list[Array], list[str]]:
    beam = source.beam
    edges = [edges_for(beam, "zeta_um", tail=0.5), edges_for(beam, "x_um", True, 2.5)]
    labels = [f"$z - ct$ ({source.length})", f"$x$ ({source.length})"]
    return [beam.zeta_um, beam.x_um], edges, labels


PLANES = {"fork": fork_plane, "space": space_plane}


def common_edges(sources: list[Source], plane: str) -> list[Array]:
    """Bins that span those of all the beams, so that none looks narrower than it is."""
    by_axis = zip(*(PLANES[plane](source)[1] for source in sources), strict=True)
    return [
        np.linspace(min(e[0] for e in axis), max(e[-1] for e in axis), min(map(len, axis)))
        for axis in by_axis
    ]


def draw_map(
    axes: Any, source: Source, plane: str, work: str | None = None, edges: list[Array] | None = None
) -> None:
    """The charge on the "fork" or "space" plane, or the mean of a work ("dla", "lwfa") there."""
    points, own_edges, labels = PLANES[plane](source)
    edges = edges or own_edges
    beam = source.beam
    limits = {"xlim": edges[0][[0, -1]], "ylim": edges[1][[0, -1]]}
    if plane == "fork":
        edges = [edges_above(edges[0], beam.min_energy_MeV), edges[1]]
    charge = np.histogram2d(points[0], points[1], edges, weights=beam.charge_pC)[0]
    note_outside(axes, 1 - charge.sum() / beam.charge_pC.sum(), "charge is")
    charge[charge == 0] = np.nan
    norm: Normalize
    if work is None:
        values = charge / np.outer(np.diff(edges[0]), np.diff(edges[1]))
        per = "MeV mrad" if plane == "fork" else f"{source.length} {source.length}"
        label = f"{source.charge} / ({per})".replace("(µm µm)", "µm²")
        norm, colours = PowerNorm(0.5, 0), "magma_r"
    else:
        beam = source.working_beam
        works = beam.work_dla_MeV if work == "dla" else beam.work_lwfa_MeV
        values = (
            np.histogram2d(points[0], points[1], edges, weights=beam.charge_pC * works)[0] / charge
        )
        label = f"mean {W_DLA if work == 'dla' else W_LWFA} (MeV)"
        # Both works share one scale, so that their colours can be compared.
        both = np.concatenate([beam.work_dla_MeV, beam.work_lwfa_MeV])
        norm, colours = (
            Normalize(min(0, np.percentile(both, 2)), np.percentile(both, 99.5)),
            "viridis",
        )
    image = axes.pcolormesh(*edges, values.T, norm=norm, cmap=colours, rasterized=True)
    axes.set(xlabel=labels[0], ylabel=labels[1], **limits)
    add_colorbar(axes, image, label)


def draw_spectrum(axes: Any, source: Source, colour: str = NEUTRAL) -> None:
    beam = source.beam
    edges = edges_for(beam, "energy_MeV")
    density = beam.spectrum(edges)[1]
    # The line does not fall to zero at the cut, since nothing is known of what lies below.
    axes.stairs(density, edges, color=colour, label=source.label, lw=1.2, baseline=None)
    if beam.min_energy_MeV == edges[0] > 0:
        axes.axvline(edges[0], color=colour, ls=":", lw=0.8)
    axes.stairs(density, edges, color=colour, fill=True, alpha=0.12)
    axes.set(xlabel=ENERGY, ylabel=f"{source.charge} / MeV")


def binned(beam: Beam, count: int = 12) -> list[Array]:
    """Masks of the particles in bins of energy, leaving out bins with very few."""
    edges = np.linspace(beam.min_energy_MeV, beam.energy_MeV.max(), count + 1)
    index = np.digitize(beam.energy_MeV, edges[1:-1])
    return [index == i for i in range(count) if (index == i).sum() >= min(4, len(beam))]


def draw_works(axes: Any, beam: Beam, works: dict[str, Array]) -> None:
    """The wake's and the laser's share against the final energy: particles and binned means."""
    some = np.arange(0, len(beam), len(beam) // 4000 + 1)
    for (label, work), colour in zip(works.items(), (WAKE, LASER), strict=True):
        axes.plot(
            beam.energy_MeV[some],
            work[some],
            ".",
            color=colour,
            ms=2.5,
            mew=0,
            alpha=0.25,
            rasterized=True,
        )
        parts = [(beam.select(mask), work[mask]) for mask in binned(beam)]
        means = [(part.mean(part.energy_MeV), part.mean(values)) for part, values in parts]
        axes.plot(
            *np.reshape(means, (-1, 2)).T,
            "o-",
            color=colour,
            ms=4,
            mec="white",
            mew=0.5,
            label=label,
            zorder=3,
        )
    axes.axhline(0, color="0.8", lw=0.6, zorder=0)
    axes.set(xlabel="final " + ENERGY, ylabel="work (MeV)")
    axes.legend(loc="upper left")


def draw_modal_works(axes: Any, source: Source) -> None:
    beam = source.working_beam
    draw_works(axes, beam, {W_LWFA: beam.work_lwfa_MeV, W_DLA: beam.work_dla_MeV})
