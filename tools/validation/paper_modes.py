"""Why two modes overstate the laser's work: the electrons' swing, and the field of m = 2."""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from dualwake import Run
from dualwake.figures.style import LASER, WAKE, add_colorbar, new_figure
from dualwake.files import ELECTRON_MEV, LIGHT_SPEED, Array
from paper_measures import beam_near, step_near

SKIN_DEPTH_UM = 1.405
FIRST_BUBBLE_UM = -28.5  # z - c t
FROM_UM, TO_UM = 440, 560
TRAPPING_UM = 400
WAVELENGTH_UM = 0.815
FOLLOWED_UM = 200
SWINGS_UM = np.arange(0, 3.3, 0.25)
COLOURS = {2: LASER, 3: WAKE}


def swing_um(x_um: Array, ux: Array, energy_MeV: Array) -> Array:
    """An ion channel keeps gamma^(1/4) times the amplitude, so all are scaled to 50 MeV."""
    gamma = 1 + energy_MeV / ELECTRON_MEV
    amplitude = np.hypot(x_um, SKIN_DEPTH_UM * ux * np.sqrt(2 / gamma))
    return np.asarray(amplitude * (gamma / (1 + 50 / ELECTRON_MEV)) ** 0.25)


@dataclass(frozen=True)
class Swings:
    """Of the first bubble's beam at FROM_UM, with the laser's work on it until TO_UM."""

    amplitude_um: Array
    charge_pC: Array
    work_MeV: Array

    @classmethod
    def of(cls, run: Run) -> "Swings":
        before, after = (beam_near(run, ct) for ct in (FROM_UM, TO_UM))
        before = before.select(before.zeta_um > FIRST_BUBBLE_UM)
        _, own, later = np.intersect1d(before.id, after.id, return_indices=True)
        before, after = before.select(own), after.select(later)
        swing = swing_um(before.x_um, before.ux, before.energy_MeV)
        return cls(swing, before.charge_pC, after.work_dla_MeV - before.work_dla_MeV)

    def binned(self, values: Array | float = 1) -> Array:
        amplitudes = np.minimum(self.amplitude_um, SWINGS_UM[-1])
        return np.histogram(amplitudes, SWINGS_UM, weights=self.charge_pC * values)[0]

    def work_by_swing(self) -> Array:
        return np.asarray(self.binned(self.work_MeV) / self.binned())


def measure_swings(two: Run, three: Run) -> dict[str, float]:
    swings = {"modes2": Swings.of(two), "modes3": Swings.of(three)}
    figures = {}
    for name, own in swings.items():
        figures[f"{name}.swing_um"] = np.average(own.amplitude_um, weights=own.charge_pC)
        figures[f"{name}.later_work_MeV"] = np.average(own.work_MeV, weights=own.charge_pC)
    figures["mixed.later_work_MeV"] = np.average(
        swings["modes3"].work_by_swing(), weights=swings["modes2"].binned()
    )
    return figures


def mean_orbit(run: Run) -> tuple[Array, Array, Array]:
    """The distance since tracking began, and the first bubble's mean swing and W_DLA along it."""
    tracks = run.tracks("beam")
    spacing = tracks.ct_um[0, 1] - tracks.ct_um[0, 0]
    steps = np.arange(round(FOLLOWED_UM / spacing))
    first = np.isfinite(tracks.x_um).argmax(1)
    rows = np.flatnonzero(first + len(steps) < tracks.x_um.shape[1])
    rows = rows[tracks.zeta_um[rows, first[rows]] > FIRST_BUBBLE_UM]
    along = rows[:, None], first[rows, None] + steps
    swing = swing_um(tracks.x_um, tracks.ux, tracks.energy_MeV)
    return spacing * steps, np.nanmean(swing[along], 0), np.nanmean(tracks.work_dla_MeV[along], 0)


def draw_focusing(axes: Array, run: Run) -> None:
    fields, beam = run.fields(step_near(run, TRAPPING_UM)), beam_near(run, TRAPPING_UM)
    focusing = (fields["E/r"] - LIGHT_SPEED * fields["B/t"]) / 1e9
    cells = round(WAVELENGTH_UM / (fields.z_um[1] - fields.z_um[0]))
    slow = np.apply_along_axis(np.convolve, -1, focusing, np.ones(cells) / cells, "same")
    for panel, (plane, title, limit) in zip(
        axes, ((0, "$m = 0$", 400), (3, r"$m = 2$, the part with $\cos 2\theta$", 40)), strict=True
    ):
        image = panel.pcolormesh(
            fields.zeta_um, fields.r_um, slow[plane], cmap="RdBu_r", vmin=-limit, vmax=limit
        )
        panel.set(xlim=(-32, -17), ylim=(0, 6), xlabel="$z - ct$ (µm)", ylabel="$r$ (µm)")
        panel.set_title(f"{title}, at $ct$ = {TRAPPING_UM} µm")
        add_colorbar(panel, image, r"$E_r - cB_\theta$ (GV/m)")
    axes[0].plot(beam.zeta_um[::20], np.hypot(beam.x_um, beam.y_um)[::20], "k,")


def draw_why(runs: dict[int, Run]) -> Figure:
    figure: Figure
    figure, (above, along, by_swing) = new_figure(3, 2, (9, 7.8))
    draw_focusing(above, runs[3])
    middles = (SWINGS_UM[1:] + SWINGS_UM[:-1]) / 2
    for modes in (2, 3):
        style = {"color": COLOURS[modes], "label": f"{modes} modes"}
        distance, *means = mean_orbit(runs[modes])
        for axes, mean in zip(along, means, strict=True):
            axes.plot(distance, mean, **style)
        swings = Swings.of(runs[modes])
        by_swing[0].stairs(swings.binned() / np.diff(SWINGS_UM), SWINGS_UM, **style)
        by_swing[1].plot(middles, swings.work_by_swing(), "o-", ms=3, **style)
    since, swing = "distance since 20 MeV (µm)", f"swing at $ct$ = {FROM_UM} µm (µm)"
    along[0].set(xlabel=since, ylabel="mean swing (µm)")
    along[1].set(xlabel=since, ylabel="mean work of the laser (MeV)")
    by_swing[0].set(xlabel=swing, ylabel="charge (pC / µm)")
    by_swing[1].set(xlabel=swing, ylabel=f"laser's work until {TO_UM} µm (MeV)")
    along[0].legend()
    return figure
