"""Why two modes overstate the laser's work: the electrons' swing, and the field of m = 2."""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from dualwake import Run
from dualwake.figures.style import LASER, WAKE, add_colorbar, new_figure
from dualwake.files import ELECTRON_MEV, Array
from paper_measures import beam_near, step_near

SKIN_DEPTH_UM = 1.405
FIRST_BUBBLE_UM = -28.5  # z - c t
FROM_UM, TO_UM = 440, 560
TRAPPING_UM = 280
SWINGS_UM = np.arange(0, 3.3, 0.25)
COLOURS = {2: LASER, 3: WAKE}


@dataclass(frozen=True)
class Swings:
    """Of the first bubble's beam at FROM_UM, with the laser's work on it until TO_UM."""

    amplitude_um: Array
    charge_pC: Array
    work_MeV: Array

    @classmethod
    def of(cls, run: Run) -> "Swings":
        """An ion channel keeps gamma^(1/4) times the amplitude, so all are scaled to 50 MeV."""
        before, after = (beam_near(run, ct) for ct in (FROM_UM, TO_UM))
        before = before.select(before.zeta_um > FIRST_BUBBLE_UM)
        _, own, later = np.intersect1d(before.id, after.id, return_indices=True)
        before, after = before.select(own), after.select(later)
        gamma = 1 + before.energy_MeV / ELECTRON_MEV
        amplitude = np.hypot(before.x_um, SKIN_DEPTH_UM * before.ux * np.sqrt(2 / gamma))
        scaled = amplitude * (gamma / (1 + 50 / ELECTRON_MEV)) ** 0.25
        return cls(scaled, before.charge_pC, after.work_dla_MeV - before.work_dla_MeV)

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


def draw_second_mode(axes: Array, run: Run) -> None:
    fields = run.fields(step_near(run, TRAPPING_UM))
    for panel, (plane, title, limit) in zip(
        axes, ((0, "$m = 0$", 400), (3, r"$m = 2$, the part with $\cos 2\theta$", 400)), strict=True
    ):
        image = panel.pcolormesh(
            fields.zeta_um,
            fields.r_um,
            fields["E/z"][plane] / 1e9,
            cmap="RdBu_r",
            vmin=-limit,
            vmax=limit,
        )
        panel.set(xlim=(-34, -16), ylim=(0, 6), xlabel="$z - ct$ (µm)", ylabel="$r$ (µm)")
        panel.set_title(f"{title}, at $ct$ = {TRAPPING_UM} µm")
        add_colorbar(panel, image, "$E_z$ (GV/m)")


def draw_why(runs: dict[int, Run]) -> Figure:
    figure: Figure
    figure, grid = new_figure(2, 2, (9, 5.4))
    draw_second_mode(grid[0], runs[3])
    middles = (SWINGS_UM[1:] + SWINGS_UM[:-1]) / 2
    for modes in (2, 3):
        swings = Swings.of(runs[modes])
        style = {"color": COLOURS[modes], "label": f"{modes} modes"}
        grid[1, 0].stairs(swings.binned() / np.diff(SWINGS_UM), SWINGS_UM, **style)
        grid[1, 1].plot(middles, swings.work_by_swing(), "o-", ms=3, **style)
    swing = f"swing at $ct$ = {FROM_UM} µm, scaled to 50 MeV (µm)"
    grid[1, 0].set(xlabel=swing, ylabel="charge (pC / µm)")
    grid[1, 1].set(xlabel=swing, ylabel=f"laser's work until {TO_UM} µm (MeV)")
    grid[1, 0].legend()
    return figure
