"""Why two modes overstate the laser's work: the forces at the bubble's back, and the orbits."""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from dualwake import Run
from dualwake.fields import Fields
from dualwake.figures.style import LASER, WAKE, add_colorbar, new_figure
from dualwake.files import ELECTRON_MEV, LIGHT_SPEED, Array
from paper_measures import betatron_amplitude, step_near

WAVELENGTH_UM = 0.815
FIRST_BUBBLE_UM = -28.5  # z - c t
TRAPPING_UM = (280, 320, 360, 400, 440)  # c t
SHOWN_AT_UM = 400
SWING_UM = 1.3
FOLLOWED_UM = 200
COLOURS = {2: LASER, 3: WAKE}
ZETA = "$z - ct$ (µm)"
FORCE = r"$E_r - cB_\theta$ (GV/m)"


def force_on_beam(fields: Fields) -> Array:
    """What pulls an electron at c to the axis, in GV/m."""
    return np.asarray(fields["E/r"] - LIGHT_SPEED * fields["B/t"]) / 1e9


def over_a_wavelength(values: Array, fields: Fields) -> Array:
    cells = round(WAVELENGTH_UM / (fields.z_um[1] - fields.z_um[0]))
    return np.apply_along_axis(np.convolve, -1, values, np.ones(cells) / cells, "same")


@dataclass(frozen=True)
class Forces:
    """Means over the time of trapping: mode 0's at a typical swing, and the amplitude of mode 1's
    within that radius, in phase with the laser."""

    zeta_um: Array
    focusing: Array
    driving: Array

    @classmethod
    def of(cls, run: Run) -> "Forces":
        zeta, focusing, driving = np.arange(-31, -20, 0.05), [], []
        for fields in (run.fields(step_near(run, ct)) for ct in TRAPPING_UM):
            force, row = force_on_beam(fields), np.searchsorted(fields.r_um, SWING_UM)
            laser, own = (fields.near_axis(v[1], SWING_UM) for v in (fields["E/r"], force))
            mean, product, square = over_a_wavelength(
                np.array([force[0, row], own * laser, laser**2]), fields
            )
            inside = square > 0
            in_phase = product[inside] * np.sqrt(2 / square[inside])
            focusing.append(np.interp(zeta, fields.zeta_um, mean))
            driving.append(np.interp(zeta, fields.zeta_um[inside], in_phase))
        return cls(zeta, np.mean(focusing, 0), np.mean(driving, 0))


@dataclass(frozen=True)
class MeanOrbit:
    """Of the first bubble's tracked electrons, from where each passes the beam's least energy."""

    distance_um: Array
    swing_um: Array
    work_dla_MeV: Array

    @classmethod
    def of(cls, run: Run) -> "MeanOrbit":
        tracks = run.tracks("beam")
        spacing = tracks.ct_um[0, 1] - tracks.ct_um[0, 0]
        steps = np.arange(round(FOLLOWED_UM / spacing))
        first = np.isfinite(tracks.x_um).argmax(1)
        rows = np.flatnonzero(first + len(steps) < tracks.x_um.shape[1])
        rows = rows[tracks.zeta_um[rows, first[rows]] > FIRST_BUBBLE_UM]
        along = rows[:, None], first[rows, None] + steps
        gamma = 1 + tracks.energy_MeV / ELECTRON_MEV
        amplitude = betatron_amplitude(tracks.x_um, tracks.ux, gamma)
        # An ion channel keeps gamma^(1/4) times the amplitude, so all are scaled to 50 MeV.
        swing = amplitude * (gamma / (1 + 50 / ELECTRON_MEV)) ** 0.25
        means = (np.nanmean(values[along], 0) for values in (swing, tracks.work_dla_MeV))
        return cls(spacing * steps, *means)


def draw_maps(axes: Array, run: Run) -> None:
    step = step_near(run, SHOWN_AT_UM)
    fields, beam = run.fields(step), run.beam("beam", step)
    slow = over_a_wavelength(force_on_beam(fields), fields)
    for panel, (plane, title, limit) in zip(
        axes, ((0, "$m = 0$", 400), (3, r"$m = 2$, the part with $\cos 2\theta$", 40)), strict=True
    ):
        image = panel.pcolormesh(
            fields.zeta_um, fields.r_um, slow[plane], cmap="RdBu_r", vmin=-limit, vmax=limit
        )
        panel.set(xlim=(-31, -20), ylim=(0, 6), xlabel=ZETA, ylabel="$r$ (µm)")
        panel.set_title(f"{title}, at $ct$ = {SHOWN_AT_UM} µm")
        add_colorbar(panel, image, FORCE)
    axes[0].plot(beam.zeta_um[::20], np.hypot(beam.x_um, beam.y_um)[::20], "k,")


def draw_why(runs: dict[int, Run]) -> Figure:
    figure: Figure
    figure, (maps, (focusing, driving), (swing, work)) = new_figure(3, 2, (9, 7.8))
    draw_maps(maps, runs[3])
    for modes, run in runs.items():
        forces, orbit = Forces.of(run), MeanOrbit.of(run)
        style = {"color": COLOURS[modes], "label": f"{modes} modes"}
        focusing.plot(forces.zeta_um, forces.focusing, **style)
        driving.plot(forces.zeta_um, forces.driving, **style)
        swing.plot(orbit.distance_um, orbit.swing_um, **style)
        work.plot(orbit.distance_um, orbit.work_dla_MeV, **style)
    focusing.set(title=f"$m = 0$ at $r$ = {SWING_UM} µm", xlabel=ZETA, ylabel=FORCE)
    driving.set(title="$m = 1$, in phase with the laser", xlabel=ZETA, ylabel=FORCE)
    swing.set(xlabel="distance since 20 MeV (µm)", ylabel="mean swing (µm)")
    work.set(xlabel="distance since 20 MeV (µm)", ylabel="mean work of the laser (MeV)")
    focusing.legend()
    return figure
