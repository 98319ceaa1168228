"""The figures of one run or model. Each raises ResultError if its data are not there."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from dualwake import ResultError
from dualwake.energy_cut import counts_above
from dualwake.figures import beam_panels, birth_panels, field_panels
from dualwake.figures.evolution_pages import evolution, spectrum_evolution
from dualwake.figures.source import Source
from dualwake.figures.style import (
    LASER,
    NEUTRAL,
    THETA_X,
    THETA_Y,
    W_DLA,
    W_LWFA,
    WAKE,
    above,
    add_colorbar,
    add_heading,
    new_figure,
    note_outside,
    plain,
)
from dualwake.files import MEV

Panel = Callable[[Any, Source], None]


def compose(source: Source, rows: list[list[Panel]], width: float, row_height: float) -> Figure:
    """Rows of panels; those without data are left out."""
    rows = [row for row in rows if row]
    figure = Figure(figsize=(width, 0.3 + row_height * len(rows)), layout="constrained")
    grid = figure.add_gridspec(len(rows), 2)
    failures: dict[Panel, ResultError] = {}
    for i, row in enumerate(rows):
        for j, panel in enumerate(row):
            try:
                panel(figure.add_subplot(grid[i, j] if len(row) > 1 else grid[i, :]), source)
            except ResultError as error:
                failures[panel] = error
    if not failures:
        figure.suptitle(source.title)
        return figure
    drawable = [[panel for panel in row if panel not in failures] for row in rows]
    if not any(drawable):
        raise next(iter(failures.values()))
    return compose(source, drawable, width, row_height)


def on_map(plane: str, work: str | None = None) -> Panel:
    return partial(beam_panels.draw_map, plane=plane, work=work)


def overview(source: Source) -> Figure:
    rows: list[list[Panel]] = [
        [field_panels.draw_density],
        [field_panels.draw_on_axis, field_panels.draw_laser],
        [beam_panels.draw_spectrum, on_map("fork")],
        [beam_panels.draw_modal_works, on_map("space", "dla")],
    ]
    if source.may_hide_beam:
        rows.append([beam_panels.draw_whole_spectrum])
    figure = compose(source, rows, 8.3, 2.5)
    with suppress(ResultError):
        beam = source.beam
        line = "" if source.is_model else f"{source.selection}: {beam.charge_pC.sum():.3g} pC, "
        line += f"mean energy {beam.mean(beam.energy_MeV):.3g} MeV"
        if beam.has_work:
            line += f", {W_LWFA} = {beam.mean(beam.work_lwfa_MeV):.3g} MeV"
            line += f", {W_DLA} = {beam.mean(beam.work_dla_MeV):.3g} MeV"
        figure.suptitle(f"{source.title}\n{line}")
    return figure


def spectrum(source: Source) -> Figure:
    rows: list[list[Panel]] = [[beam_panels.draw_spectrum], [beam_panels.draw_whole_spectrum]]
    figure = compose(source, rows, 4.2, 2.8)
    with suppress(ResultError):
        add_heading(figure, source.beam_title)
    return figure


def work(source: Source) -> Any:
    beam = source.working_beam
    methods = [
        ("by mode (exact)", beam, {W_LWFA: beam.work_lwfa_MeV, W_DLA: beam.work_dla_MeV}),
        ("by direction", beam, {"$W_z$": beam.work_z_MeV, r"$W_\perp$": beam.work_perp_MeV}),
    ]
    with suppress(ResultError):
        estimate = source.estimate
        starred = {
            r"$W^*_\mathrm{LWFA}$": estimate.lwfa_MeV,
            r"$W^*_\mathrm{DLA}$": estimate.dla_MeV,
        }
        methods.append((f"corrected with $f$\n{estimate.method}", estimate.beam, starred))
    figure, grid = new_figure(1, len(methods), (3.1 * len(methods), 3.4), sharex=True, sharey=True)
    for axes, (title, particles, works) in zip(grid[0], methods, strict=True):
        beam_panels.draw_works(axes, particles, works)
        axes.set_title(title)
        axes.label_outer()
    figure.suptitle(source.beam_title)
    return figure


def tracks(source: Source) -> Any:
    """The most energetic electron, the one of median energy, and the one with the least DLA
    among those above that."""
    paths = source.tracks
    alive = np.flatnonzero(np.isfinite(paths.energy_MeV).any(axis=1))
    if not alive.size:
        raise ResultError("no particle was tracked")
    last = np.array([np.flatnonzero(np.isfinite(paths.energy_MeV[i]))[-1] for i in alive])
    by_energy = np.argsort(-paths.energy_MeV[alive, last])
    upper = by_energy[: len(alive) // 2 + 1]
    picks = {int(upper[-1]): "median energy", int(upper[0]): "highest energy"}
    picks.setdefault(int(upper[np.argmin(paths.work_dla_MeV[alive, last][upper])]), "least DLA")
    figure, grid = new_figure(
        2, len(picks), (3.1 * len(picks) + 0.8, 4.8), sharex="col", sharey="row"
    )
    for (orbit, gain), (k, why) in zip(
        grid.T, sorted(picks.items(), key=lambda p: p[1]), strict=True
    ):
        i = alive[k]
        ct = paths.ct_um[i]
        orbit.plot(ct, paths.x_um[i], color=NEUTRAL, label="$x$")
        if not source.is_model:
            orbit.plot(ct, paths.y_um[i], color="0.65", lw=0.9, label="$y$")
        orbit.set(title=f"{why} (id {paths.id[i]})", ylabel=f"position ({source.length})")
        gain.plot(ct, paths.energy_MeV[i], color=NEUTRAL, label="energy")
        gain.plot(ct, paths.work_lwfa_MeV[i], color=WAKE, label=W_LWFA)
        gain.plot(ct, paths.work_dla_MeV[i], color=LASER, label=W_DLA)
        gain.plot(ct, paths.work_z_MeV[i], color=WAKE, ls=":", lw=0.9, label="$W_z$")
        gain.plot(ct, paths.work_perp_MeV[i], color=LASER, ls=":", lw=0.9, label=r"$W_\perp$")
        gain.set(xlabel=f"$ct$ ({source.length})", ylabel="energy and work (MeV)")
        orbit.label_outer()
        gain.label_outer()
    grid[0, 0].legend(ncols=2)
    grid[1, 0].legend(ncols=2)
    figure.suptitle(f"{source.label}: among {len(alive)} tracked")
    return figure


def radiation(source: Source) -> Any:
    by_species = source.run.radiation()
    by_species = {name: light for name, light in by_species.items() if light["spectrum"].any()}
    if not by_species:
        raise ResultError("nothing has radiated")
    figure, grid = new_figure(len(by_species), 2, (7.6, 3.2 * len(by_species)))
    for (left, right), (name, light) in zip(grid, by_species.items(), strict=True):
        keV, per_keV = light["photon_energy"] / 1e3, light["spectrum"] * 1e3
        left.loglog(keV, per_keV, color=NEUTRAL)
        left.set(xlabel="photon energy (keV)", ylabel="d$W$/d$E$ (J/keV)")
        left.set_title(f"{plain(name)} {above(source.run.radiation_cut_MeV(name))}")
        left.set_ylim(1e-4 * per_keV.max(), 2 * per_keV.max())
        left.set_xlim(keV[0], keV[per_keV > 1e-5 * per_keV.max()][-1])
        mrad = 1e3 * light["theta"]
        image = right.pcolormesh(mrad, mrad, light["angular"].T, cmap="magma_r", rasterized=True)
        right.set(xlabel=THETA_X, ylabel=THETA_Y, aspect="equal")
        add_colorbar(right, image, r"d$W$/d$\Omega$ (J/sr)")
    figure.suptitle(f"{source.label}: betatron radiation, synchrotron limit")
    return figure


def histograms(source: Source) -> Any:
    shown = {"m": (1e6, " (µm)"), "J": (1 / MEV, " (MeV)"), "rad": (1e3, " (mrad)"), "1": (1.0, "")}
    by_name = source.run.histograms(source.choices.step)
    figure, grid = new_figure(len(by_name), 1, (4.8, 0.3 + 3.0 * len(by_name)))
    for axes, (name, histogram) in zip(grid[:, 0], by_name.items(), strict=True):
        units = [shown[unit] for unit in histogram["units"]]
        edges = [edge * unit[0] for edge, unit in zip(histogram["edges"], units, strict=True)]
        labels = [what + unit[1] for what, unit in zip(histogram["quantities"], units, strict=True)]
        count, cut = histogram["count"], histogram["min_energy_MeV"]
        total = count.sum() + histogram["outside"]
        note_outside(axes, total and histogram["outside"] / total, "particles are")
        for axis, quantity in enumerate(histogram["quantities"]):
            if quantity == "energy":
                edges[axis], count = counts_above(edges[axis], count, cut, axis)
        if len(edges) == 1:
            axes.stairs(count, edges[0], color=NEUTRAL, baseline=None)
            axes.set_ylim(bottom=0)
        else:
            image = axes.pcolormesh(*edges, count.T, cmap="magma_r", rasterized=True)
            add_colorbar(axes, image, "particles per bin")
        axes.set_title(f"{plain(name)}: particles {above(cut)}")
        axes.set(xlabel=labels[0], ylabel=[*labels, "particles per bin"][1])
    figure.suptitle(source.label)
    return figure


def page(rows: list[list[Panel]], width: float, row_height: float) -> Callable[[Source], Any]:
    return partial(compose, rows=rows, width=width, row_height=row_height)


def beam_page(rows: list[list[Panel]], width: float, row_height: float) -> Callable[[Source], Any]:
    def draw(source: Source) -> Figure:
        figure = compose(source, rows, width, row_height)
        add_heading(figure, source.beam_title)
        return figure

    return draw


PAGES: dict[str, Callable[[Source], Any]] = {
    "wake": page(
        [[field_panels.draw_density], [field_panels.draw_wake], [field_panels.draw_on_axis]],
        7.0,
        2.4,
    ),
    "laser": page([[field_panels.draw_laser]], 4.6, 2.8),
    "spectrum": spectrum,
    "beam": beam_page([[on_map("fork"), on_map("space")]], 8.0, 3.0),
    "beam_work": beam_page(
        [[on_map("fork", w), on_map("space", w)] for w in ("dla", "lwfa")], 8.0, 2.8
    ),
    "phase_space": beam_page(
        [
            [on_map("longitudinal"), beam_panels.draw_current],
            [partial(beam_panels.draw_transverse, axis=axis) for axis in "xy"],
            [partial(beam_panels.draw_cross_section, plane=p) for p in ("spot", "angles")],
        ],
        8.0,
        2.8,
    ),
    "birth": beam_page(
        [
            [birth_panels.draw_charge_born, birth_panels.draw_place],
            [birth_panels.draw_time, birth_panels.draw_final_place],
        ],
        8.3,
        2.9,
    ),
    "evolution": evolution,
    "spectrum_evolution": spectrum_evolution,
    "work": work,
    "tracks": tracks,
    "radiation": radiation,
    "histograms": histograms,
    "overview": overview,
}
