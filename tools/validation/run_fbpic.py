"""Runs the paper's case in FBPIC with three modes, and stores its beams every 40 um.

    run_fbpic.py FOLDER/fbpic

FBPIC 0.27 must be installed. It ionizes in the field of step n, starts the electron at rest at
n + 1/2, and pushes it by Vay's method. The beam "stock" is left so, and comes from a dopant too
thin to act on the fields. The beam "matched" starts at n and gets Boris's push, as in dualwake.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from fbpic.fields.smoothing import BinomialSmoother
from fbpic.lpa_utils.laser import add_laser_pulse
from fbpic.lpa_utils.laser.laser_profiles import LaserProfile
from fbpic.main import Simulation
from fbpic.particles.gathering.threading_methods_one_mode import gather_field_numba_linear_one_mode
from numpy.typing import NDArray
from scipy.constants import c, e, m_e, m_u
from scipy.signal import hilbert

Array = NDArray[np.float64]

UM = 1e-6
WAVELENGTH, WAIST, DURATION, A0 = 0.815 * UM, 6.7 * UM, 45e-15, 2.03
CENTER, FOCUS = -20 * UM, 50 * UM
LENGTH, RADIUS, NZ, NR, MODES = 45.64 * UM, 22.5 * UM, 864, 90, 3
THIN = 1e-6
UNIT_FIELD = m_e * c**2 / e * 2 * np.pi / WAVELENGTH


class Pulse(LaserProfile):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(1)

    def E_field(self, x: Array, y: Array, z: Array, t: float) -> tuple[Array, Array]:
        k, behind = 2 * np.pi / WAVELENGTH, z - c * t - CENTER
        length = c * DURATION * np.pi / (2 * np.arccos(0.5**0.25))
        envelope = np.where(abs(behind) < length / 2, np.cos(np.pi * behind / length) ** 2, 0)
        q = 1 + 2j * (z - FOCUS) / (k * WAIST**2)
        wave = np.exp(1j * k * behind - (x**2 + y**2) / (WAIST**2 * q)) / q
        return A0 * UNIT_FIELD * envelope * wave.real, 0 * x


def profile(z: Array, r: Array) -> Array:
    return np.interp(z / UM, [0, 100, 530, 680], [0, 1, 1, 0])


def vectors(species: Any, prefix: str, part: slice = slice(None)) -> Array:
    return np.array([getattr(species, prefix + axis)[part] for axis in "xyz"])


def gamma_of(u: Array) -> Array:
    return np.asarray(np.sqrt(1 + (u**2).sum(0)))


class Dopant:
    """N5+ and its electrons, with the work of modes 0 and 1 on each, by its id."""

    def __init__(self, sim: Simulation, *, matched: bool) -> None:
        self.sim, self.share = sim, 1 if matched else THIN
        self.ions = sim.add_new_species(
            0, 14 * m_u, 1.424e22 * self.share, profile, 1, 1, 1, p_zmin=0, p_rmax=5 * UM
        )
        self.beam = sim.add_new_species(-e, m_e)
        self.ions.make_ionizable("N", self.beam, level_start=5)
        self.beam.track(sim.comm)
        self.works = np.zeros((2, 2_000_000))
        self.kick = self.boris if matched else self.beam.push_p
        self.beam.push_p = self.push
        if matched:
            self.plain_ionize = self.ions.handle_elementary_processes
            self.ions.handle_elementary_processes = self.ionize

    def field_of(self, mode: int) -> Array:
        beam, grid = self.beam, self.sim.fld.interp[mode]
        found = np.zeros((6, beam.Ntot))
        layout = (grid.invdz, grid.zmin, grid.Nz, grid.invdr, grid.rmin, grid.Nr)
        fields = (grid.Er, grid.Et, grid.Ez, grid.Br, grid.Bt, grid.Bz)
        gather_field_numba_linear_one_mode(
            beam.x, beam.y, beam.z, RADIUS, *layout, *fields, mode, *found
        )
        return found[:3]

    def half_kicks(self, part: slice = slice(None)) -> tuple[Array, Array]:
        """Of E and of B."""
        beam, factor = self.beam, -e * self.beam.dt / (2 * m_e)
        return factor / c * vectors(beam, "E", part), factor * vectors(beam, "B", part)

    def set_momenta(self, u: Array, part: slice = slice(None)) -> None:
        beam = self.beam
        beam.ux[part], beam.uy[part], beam.uz[part] = u
        beam.inv_gamma[part] = 1 / gamma_of(u)

    def boris(self, _time: float) -> None:
        kick, turn = self.half_kicks()
        u = vectors(self.beam, "u") + kick
        turn /= gamma_of(u)
        halfway = u + np.cross(u, turn, axis=0)
        self.set_momenta(u + np.cross(halfway, turn, axis=0) * 2 / gamma_of(turn) ** 2 + kick)

    def push(self, time: float) -> None:
        beam = self.beam
        u, gamma = vectors(beam, "u"), 1 / beam.inv_gamma
        self.kick(time)
        path = c * beam.dt * (u + vectors(beam, "u")) / (gamma + 1 / beam.inv_gamma)
        for mode, work in enumerate(self.works):
            work[beam.tracker.id] -= 1e-6 * (self.field_of(mode) * path).sum(0)

    def ionize(self, time: float) -> None:
        """Takes the newborn from rest at n to n + 1/2, to second order in dt."""
        beam, new = self.beam, slice(self.beam.Ntot, None)
        self.plain_ionize(time)
        kick, turn = self.half_kicks(new)
        u = kick + np.cross(kick, turn, axis=0) / 2
        self.set_momenta(u, new)
        for place, step in zip((beam.x, beam.y, beam.z), u / gamma_of(u), strict=True):
            place[new] += c * beam.dt / 2 * step

    def fast_part(self) -> Array:
        """Rows of x, y, z - c t in um, ux, uy, uz, charge in pC, and the two works in MeV."""
        beam = self.beam
        place = (vectors(beam, "") - [[0], [0], [c * self.sim.time]]) / UM
        charge = beam.w * e * 1e12 / self.share
        rows = np.vstack([place, vectors(beam, "u"), charge, self.works[:, beam.tracker.id]])
        return np.asarray(rows[:, beam.inv_gamma < 0.1])


def peak_a0(sim: Simulation) -> float:
    first = sim.fld.interp[1]
    e_x = (first.Er + 1j * first.Et)[:, first.r < UM].real.mean(1)
    return float(abs(hilbert(e_x)).max() / UNIT_FIELD)


def run(folder: Path) -> None:
    np.random.seed(0)
    sim = Simulation(
        *(NZ, 0, NR, RADIUS, MODES, LENGTH / NZ / c),
        zmin=-LENGTH,
        boundaries={"z": "open", "r": "reflective"},
        n_guard=32,
        n_damp={"z": 32, "r": 32},
        smoother=BinomialSmoother(n_passes=1, compensator=True),
    )
    sim.ptcl = []
    sim.add_new_species(-e, m_e, 1.43e25, profile, 1, 1, 6, p_zmin=0, p_rmax=12 * UM)
    dopants = {"matched": Dopant(sim, matched=True), "stock": Dopant(sim, matched=False)}
    add_laser_pulse(sim, Pulse())
    sim.set_moving_window(v=c)
    folder.mkdir(parents=True, exist_ok=True)
    for ct_um in range(40, 521, 40):
        sim.step(round(ct_um * UM / (c * sim.dt)) - sim.iteration, show_progress=False)
        beams = {name: dopant.fast_part() for name, dopant in dopants.items()}
        np.savez(folder / f"{ct_um}.npz", allow_pickle=False, a0=peak_a0(sim), **beams)


if __name__ == "__main__":
    run(Path(sys.argv[1]))
