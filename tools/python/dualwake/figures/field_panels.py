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


def shows_laser(source: Source) -> bool:
    """The modes above 0 stand for the laser, but hold only noise of a radially polarised one."""
    if not source.run.deck.get("laser") or "E/r" not in source.fields.records:
        return False
    peaks = np.maximum(*(np.abs(source.fields[c]).max(axis=(1, 2)) for c in ("E/r", "E/t")))
    return bool(peaks[1:].max(initial=0) > 1e-4 * peaks[0])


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
    if shows_laser(source):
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
        keys.append(f"{source.selection} (dots)")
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
    if shows_laser(source):
        twin = axes.twinx()
        laser = fields.laser_envelope().max(axis=0) / 1e12
        twin.fill_between(fields.zeta_um, laser, color=LASER, alpha=0.25, lw=0)
        twin.set(xmargin=0, ylim=(0, None))
        twin.set_ylabel("laser envelope (TV/m)", color=LASER)


def laser_history(source: Source) -> dict[str, Array]:
    """ct_um, laser_a0 and laser_waist_um, with NaN where they are undefined."""
    history = source.run.history
    if "laser_a0" not in history:
        raise ResultError("the run has no laser")
    columns = (history["laser_a0"], history["laser_waist_um"])
    a0, waist = (np.where(np.isfinite(values), values, np.nan) for values in columns)
    # An a0 of 0 throughout is that of a pulse in other modes than 1.
    if not (a0 > 0).any():
        a0 = np.nan * a0
    if np.isnan(a0).all() and np.isnan(waist).all():
        raise ResultError("the laser's a0 and waist are undefined in this run")
    return {"ct_um": history["ct_um"], "laser_a0": a0, "laser_waist_um": waist}


def draw_laser(axes: Any, source: Source) -> None:
    history = laser_history(source)
    axes.set_xlabel("$ct$ (µm)")
    for side, column, label, colour, line in (
        (axes, "laser_a0", "laser $a_0$", LASER, "-"),
        (axes.twinx(), "laser_waist_um", r"waist, $\sqrt{2\langle r^2 \rangle}$ (µm)", WAKE, "--"),
    ):
        values = history[column]
        defined = np.count_nonzero(np.isfinite(values))
        side.plot(history["ct_um"], values, "o" if defined == 1 else line, color=colour)
        side.set(ylim=(0, 1.1 * np.nanmax([1e-3, *values])), xmargin=0)
        side.set_ylabel(label if defined else f"{label}: undefined", color=colour)
        if not defined:
            side.set_yticks([])
