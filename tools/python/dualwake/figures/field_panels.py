"""Panels of the plasma, the wake and the laser."""

from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.colors import to_rgb

from dualwake import ResultError
from dualwake.figures.source import Source
from dualwake.figures.style import LASER, WAKE, add_colorbar
from dualwake.files import ELEMENTARY_CHARGE, Array

ZETA = "$z - ct$ (µm)"


def show(axes: Any, source: Source, values: Array, **style: Any) -> Any:
    zeta, x = source.fields.zeta_um, source.fields.x_um
    axes.set(xlabel=ZETA, ylabel="$x$ (µm)")
    extent = (zeta[0], zeta[-1], x[0], x[-1])
    return axes.imshow(values, extent=extent, origin="lower", aspect="auto", **style)


def electron_density(source: Source) -> tuple[Array, str]:
    """In cm^-3 on the x-z plane. Without rho_NAME of electrons, only their excess is known."""
    fields = source.fields
    names = [n for n in fields.records if n.startswith("rho_") and fields[n][0].sum() < 0]
    charge = sum(fields.cut(name) for name in names or ["rho"])
    return np.asarray(-1e-6 * charge / ELEMENTARY_CHARGE), "n_e" if names else "n_e - Z n_i"


def draw_density(axes: Any, source: Source) -> None:
    density, symbol = electron_density(source)
    filled = np.abs(density)[np.abs(density) > 0.02 * np.percentile(np.abs(density), 99.5)]
    if not filled.size:
        raise ResultError("there is no plasma in the box")
    top = np.percentile(filled, 97)
    low = max(np.percentile(density, 1), -top)
    scale = 10 ** np.floor(np.log10(top))
    image = show(axes, source, density / scale, cmap="Blues", vmin=low / scale, vmax=top / scale)
    add_colorbar(axes, image, f"${symbol}$ ($10^{{{np.log10(scale):.0f}}}$ cm$^{{-3}}$)")
    keys = []
    if "E/r" in source.fields.records and source.run.deck.get("laser"):
        laser = np.hypot(*(source.fields.cut(c, first_mode=1) for c in ("E/r", "E/t")))
        veil = np.zeros((*laser.shape, 4))
        veil[..., :3], veil[..., 3] = to_rgb(LASER), 0.85 * laser / (laser.max() or 1)
        show(axes, source, veil)
        keys.append(r"laser $|E_\perp|$ (orange)")
    with suppress(ResultError):
        beam = source.beam
        some = beam.select(np.arange(0, len(beam), len(beam) // 3000 + 1))
        axes.plot(
            some.zeta_um,
            some.x_um,
            "k.",
            ms=0.8,
            mew=0,
            rasterized=True,
            scalex=False,
            scaley=False,
        )
        keys.append("beam (dots)")
    axes.set_title(", ".join(["plasma", *keys]))


def draw_wake(axes: Any, source: Source) -> None:
    wake = source.fields["E/z"][0] / 1e9
    limit = np.percentile(np.abs(wake[0]), 98) or 1.0
    image = show(
        axes, source, np.concatenate([wake[::-1], wake]), cmap="RdBu_r", vmin=-limit, vmax=limit
    )
    add_colorbar(axes, image, "$E_z$ of mode 0 (GV/m)")


def draw_on_axis(axes: Any, source: Source) -> None:
    fields = source.fields
    axes.axhline(0, color="0.8", lw=0.6)
    axes.plot(fields.zeta_um, fields["E/z"][0, 0] / 1e9, color=WAKE)
    axes.set(xlabel=ZETA, xmargin=0)
    axes.set_ylabel("$E_z$ on axis (GV/m)", color=WAKE)
    if source.run.deck.get("laser"):
        twin = axes.twinx()
        laser = fields.laser_envelope().max(axis=0) / 1e12
        twin.fill_between(fields.zeta_um, laser, color=LASER, alpha=0.25, lw=0)
        twin.set(xmargin=0, ylim=(0, None))
        twin.set_ylabel("laser envelope (TV/m)", color=LASER)


def laser_history(source: Source) -> dict[str, Array]:
    if "laser_a0" not in source.run.history:
        raise ResultError("the run has no laser")
    return source.run.history


def draw_laser(axes: Any, source: Source) -> None:
    history = laser_history(source)
    axes.plot(history["ct_um"], history["laser_a0"], color=LASER)
    axes.set(xlabel="$ct$ (µm)", ylim=(0, 1.1 * np.nanmax([1e-3, *history["laser_a0"]])), xmargin=0)
    axes.set_ylabel("laser $a_0$", color=LASER)
    twin = axes.twinx()
    twin.plot(history["ct_um"], history["laser_waist_um"], color=WAKE, ls="--")
    twin.set(ylim=(0, 1.1 * np.nanmax([1e-3, *history["laser_waist_um"]])), xmargin=0)
    twin.set_ylabel(r"waist, $\sqrt{2\langle r^2 \rangle}$ (µm)", color=WAKE)
