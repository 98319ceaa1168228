"""A deck before it runs: the density along z and r, and the lasers' paths in vacuum."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from dualwake.figures.style import LASER, NEUTRAL, SERIES, WAKE, plain
from dualwake.files import Array
from dualwake.preview import Density, Preview, VacuumPath, midpoints

LASER_COLOURS = [LASER, "#E69F00", "#CC79A7", "#009E73"]


def power_of_ten(value: float) -> float:
    return float(10 ** np.floor(np.log10(value) + 1e-9)) if value > 0 else 1.0


def all_electrons(preview: Preview) -> Density:
    parts = preview.densities.values()
    return Density(
        "electrons",
        1,
        sum((part.electrons * part.on_axis for part in parts), np.zeros(1)),
        sum((part.electrons * part.values for part in parts), np.zeros((1, 1))),
    )


def densest_slice(density: Density) -> int:
    """The middle one of those with the most on the axis, or anywhere if the axis is empty."""
    peaks = density.values[0] if density.values[0].any() else density.values.max(axis=0)
    best = np.flatnonzero(peaks >= (1 - 1e-6) * peaks.max())
    return int(best[len(best) // 2])


def draw_densities(along: Any, across: Any, preview: Preview, total: Density, unit: float) -> float:
    """Returns the z of the cut across."""
    index = densest_slice(total)

    def draw(density: Density, factor: float, **style: Any) -> None:
        z = midpoints(*preview.z_range_um, len(density.on_axis))
        r = midpoints(0, preview.r_max_um, len(density.values))
        along.plot(z, factor * density.on_axis / unit, **style)
        across.plot(factor * density.values[:, index] / unit, r, **style)

    draw(total, 1, color=WAKE, lw=3, alpha=0.45, label="all electrons, fully ionized")
    lines = zip(cycle([NEUTRAL, *SERIES[2:6]]), cycle(["-", "--", "-.", ":"]))
    for (name, density), (colour, dashes) in zip(preview.densities.items(), lines, strict=False):
        # A dopant would not rise above the axis.
        peak = density.values.max()
        factor = max(power_of_ten(peak and 0.8 * total.values.max() / peak), 1)
        label = f"{plain(name)}: {density.particle}" + (f" × {factor:g}" if factor > 1 else "")
        draw(density, factor, color=colour, ls=dashes, lw=1, label=label)
    return float(midpoints(*preview.z_range_um, total.values.shape[1])[index])


def draw_path(axes: Any, preview: Preview, name: str, path: VacuumPath, colour: str) -> None:
    reach = max(path.direction * (path.end_um - path.start_um), 0)
    ends = np.clip([path.start_um, path.start_um + path.direction * reach], *preview.z_range_um)
    z: Array = np.linspace(ends[0], ends[1], 1000)
    label = rf"{plain(name)} in vacuum: $\sqrt{{2\langle r^2 \rangle}}$ = {path.waist_um:.3g} µm"
    label += f" at its focus, $z$ = {round(path.focus_um, 2) + 0:.5g} µm"
    marker = ">" if path.direction > 0 else "<"
    axes.plot(z, path.radius_um(z), color=colour, label=label, marker=marker, markevery=[0])
    if path.radius_um(z[0]) < preview.r_max_um:
        axes.plot(z[0], path.radius_um(z[0]), marker, color=colour, clip_on=False)
    axes.plot(path.focus_um, path.waist_um, "|", color=colour, ms=10, mew=1.5)


def preview_figure(preview: Preview, title: str) -> Figure:
    figure = Figure(figsize=(8.3, 6.2), layout="constrained")
    grid: Any = figure.subplots(2, 2, width_ratios=[3.6, 1], height_ratios=[1, 1.4])
    (along, keys), (plane, across) = grid
    along.sharex(plane)
    across.sharey(plane)
    keys.set_axis_off()
    across.tick_params(labelleft=False)
    total = all_electrons(preview)
    unit = power_of_ten(max([d.values.max() for d in (total, *preview.densities.values())]))
    per_volume = f"($10^{{{np.log10(unit):.0f}}}$ cm$^{{-3}}$)"
    if preview.densities:
        z_cut = draw_densities(along, across, preview, total, unit)
        plane.axvline(z_cut, color=NEUTRAL, ls=":", lw=0.8)
        along.set(ylabel=f"density on the axis\n{per_volume}", ylim=(0, None))
        across.set(xlabel=f"density {per_volume}", title=f"at $z$ = {z_cut:.4g} µm", xlim=(0, None))
        keys.legend(*along.get_legend_handles_labels(), loc="upper left", borderaxespad=0)
    else:
        along.text(0.5, 0.5, "the deck has no plasma", transform=along.transAxes, ha="center")
        along.set_yticks([])
        across.set_axis_off()
    if total.values.any():
        extent = (*preview.z_range_um, 0, preview.r_max_um)
        style = {"origin": "lower", "aspect": "auto", "cmap": "Blues", "vmin": 0}
        # The darkest blues are left out, so that the paths stay visible.
        top = total.values.max() / unit
        image = plane.imshow(total.values / unit, extent=extent, vmax=2 * top, **style)
        bar = figure.colorbar(image, ax=plane, label=f"all electrons {per_volume}", pad=0.02)
        bar.ax.set_ylim(0, top)
    for (name, path), colour in zip(preview.lasers.items(), cycle(LASER_COLOURS), strict=False):
        draw_path(plane, preview, name, path, colour)
    for (name, z), marker in zip(preview.bunches_um.items(), cycle("oDs^"), strict=False):
        label = f"{plain(name)} at $t$ = 0"
        plane.plot(z, 0, marker, color=NEUTRAL, mfc="white", label=label, clip_on=False, zorder=5)
    plane.axvspan(*preview.box_um, fill=False, ec="0.4", ls="--", label="the box at $t$ = 0")
    plane.set(xlabel="$z$ (µm)", ylabel="$r$ (µm)")
    plane.set(xlim=preview.z_range_um, ylim=(0, preview.r_max_um))
    plane.legend(loc="upper left", bbox_to_anchor=(0, -0.17), borderaxespad=0)
    figure.suptitle(plain(title), wrap=True)
    return figure
