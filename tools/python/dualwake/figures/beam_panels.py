"""Panels of the beam and of the work done on it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.colors import Normalize, PowerNorm

from dualwake import Beam, ResultError
from dualwake.energy_cut import edges_above
from dualwake.figures.source import Source
from dualwake.figures.style import (
    ALERT,
    ENERGY,
    LASER,
    NEUTRAL,
    THETA_X,
    THETA_Y,
    W_DLA,
    W_LWFA,
    WAKE,
    add_colorbar,
    note_outside,
    plain,
)
from dualwake.files import LIGHT_SPEED, Array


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


@dataclass(frozen=True)
class Coordinate:
    """`unit` and `label` may hold the source's {length}."""

    column: str
    label: str
    unit: str
    centred: bool = False
    tail: float = 0.0


ZETA = Coordinate("zeta_um", "$z - ct$ ({length})", "{length}", tail=0.5)
KINETIC = Coordinate("energy_MeV", ENERGY, "MeV")
X, Y = (Coordinate(f"{a}_um", f"${a}$ ({{length}})", "{length}", True, 0.5) for a in "xy")
UX, UY = (Coordinate(f"u{a}", f"$p_{a}$ ($mc$)", "$mc$", True, 0.5) for a in "xy")
ANGLE_X = Coordinate("theta_x_mrad", THETA_X, "mrad", True, 1.0)
ANGLE_Y = Coordinate("theta_y_mrad", THETA_Y, "mrad", True, 1.0)

SQUARES = {"µm µm": "µm²", "mrad mrad": "mrad²"}
PLANES = {
    "fork": (KINETIC, ANGLE_X),
    "space": (ZETA, replace(X, tail=2.5)),
    "longitudinal": (ZETA, KINETIC),
    "x": (X, UX),
    "y": (Y, UY),
    "spot": (X, Y),
    "angles": (ANGLE_X, ANGLE_Y),
}


def plane_edges(source: Source, plane: str) -> list[Array]:
    for c in PLANES[plane]:
        if c not in source.edges:
            source.edges[c] = edges_for(source.beam, c.column, c.centred, c.tail)
    edges = [source.edges[c] for c in PLANES[plane]]
    if plane in ("spot", "angles"):
        # On axes of their own, a flat beam would look round.
        return [max(edges, key=lambda e: e[-1])] * 2
    return edges


def common_edges(sources: list[Source], plane: str) -> list[Array]:
    """Bins that span those of all the beams, so that none looks narrower than it is."""
    by_axis = zip(*(plane_edges(source, plane) for source in sources), strict=True)
    return [
        np.linspace(min(e[0] for e in axis), max(e[-1] for e in axis), min(map(len, axis)))
        for axis in by_axis
    ]


def draw_map(
    axes: Any, source: Source, plane: str, work: str | None = None, edges: list[Array] | None = None
) -> None:
    """The charge on one of the PLANES, or the mean of a work ("dla", "lwfa") there."""
    beam = source.beam
    edges = edges or plane_edges(source, plane)
    points = [getattr(beam, c.column) for c in PLANES[plane]]
    labels = [c.label.format(length=source.length) for c in PLANES[plane]]
    limits = {"xlim": edges[0][[0, -1]], "ylim": edges[1][[0, -1]]}
    if plane == "fork":
        edges = [edges_above(edges[0], beam.min_energy_MeV), edges[1]]
    charge = np.histogram2d(points[0], points[1], edges, weights=beam.charge_pC)[0]
    note_outside(axes, 1 - charge.sum() / beam.charge_pC.sum(), "charge is")
    charge[charge == 0] = np.nan
    norm: Normalize
    if work is None:
        values = charge / np.outer(np.diff(edges[0]), np.diff(edges[1]))
        per = " ".join(c.unit.format(length=source.length) for c in PLANES[plane])
        label = f"{source.charge} / " + SQUARES.get(per, f"({per})")
        # A spike in a few bins would leave all others pale.
        top = min(np.nanmax(values), 3 * np.nanpercentile(values, 99))
        norm, colours = PowerNorm(0.5, 0, top), "magma_r"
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


def draw_transverse(axes: Any, source: Source, axis: str) -> None:
    if source.is_model and axis == "y":
        raise ResultError("the model has no y")
    draw_map(axes, source, axis)
    axes.set_title(f"normalised emittance {source.beam.emittance_um(axis):.3g} {source.length}")


def draw_cross_section(axes: Any, source: Source, plane: str) -> None:
    if source.is_model:
        raise ResultError("the model has no y")
    draw_map(axes, source, plane)
    axes.set_aspect("equal")


def draw_current(axes: Any, source: Source) -> None:
    if source.is_model:
        raise ResultError("the model has no absolute charge")
    beam = source.beam
    edges = plane_edges(source, "longitudinal")[0]
    speed = LIGHT_SPEED * beam.uz / np.sqrt(1 + beam.ux**2 + beam.uy**2 + beam.uz**2)
    flow = np.histogram(beam.zeta_um, edges, weights=beam.charge_pC * speed)[0]
    kA = 1e-9 * flow / np.diff(edges)
    axes.stairs(kA, edges, color=NEUTRAL, baseline=None)
    axes.stairs(kA, edges, color=NEUTRAL, fill=True, alpha=0.12)
    axes.set(xlabel=ZETA.label.format(length=source.length), ylabel="current (kA)", xmargin=0)
    axes.set_title(f"rms length {beam.rms(beam.zeta_um):.3g} µm")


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


def draw_whole_spectrum(axes: Any, source: Source) -> None:
    """On logarithmic axes, since the plasma at rest may outweigh a beam by many decades."""
    spectrum = source.run.spectrum(source.choices.species, source.choices.step)
    cut = spectrum.min_energy_MeV
    if cut == 0:
        raise ResultError("there is no cut")
    edges, density = spectrum.edges_MeV[1:], spectrum.pC_per_MeV[1:]
    if not density.any():
        raise ResultError("no particle has 1 keV")
    high = max(cut, edges[-1])
    low = max(edges[0], min(cut / 10, edges[-1] / 1000))
    shown = density[(edges[1:] > low) & (density > 0)]
    axes.stairs(density, edges, color=NEUTRAL, lw=1.2, fill=True, alpha=0.12)
    axes.stairs(density, edges, color=NEUTRAL, lw=1.2)
    axes.axvline(cut, color=ALERT, ls="--", lw=1, label=f"the cut, {cut:.4g} MeV")
    axes.set(xscale="log", yscale="log", xlabel=ENERGY, ylabel="pC / MeV")
    axes.set(xlim=(min(low, cut / 1.5), 1.5 * high), ylim=(shown.min() / 3, 10 * shown.max()))
    axes.set_title(f"all of {plain(spectrum.species)} in the window")
    axes.legend(loc="upper right", frameon=True, edgecolor="none")


def binned(beam: Beam, count: int = 12) -> list[Array]:
    """Masks of the particles in bins of energy, leaving out bins with very few."""
    edges = np.linspace(beam.min_energy_MeV, beam.energy_MeV.max(), count + 1)
    index = np.digitize(beam.energy_MeV, edges[1:-1])
    return [index == i for i in range(count) if (index == i).sum() >= min(4, len(beam))]


def draw_works(axes: Any, beam: Beam, works: dict[str, Array]) -> None:
    """The wake's and the laser's share against the final energy: particles and binned means."""
    some = np.arange(0, len(beam), len(beam) // 4000 + 1)
    masks = [mask for mask in binned(beam) if beam.charge_pC[mask].any()]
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
        means = [
            np.average([beam.energy_MeV[mask], work[mask]], axis=1, weights=beam.charge_pC[mask])
            for mask in masks
        ]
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
