"""ADK rates, charge states, and the energy that ionization takes."""

import numpy as np
import pytest
from scipy.constants import c
from scipy.linalg import expm

from harness import CLOSED, DOUBLE, SMALL, WALL, WINDOW, box, electrons, laser, particles, slab
from theory import K0, adk_rate, cos2_envelope, field_of

NITROGEN_EV = [14.534, 29.601, 47.445, 77.474, 97.890, 552.067, 667.046]


def gas(symbol, per_cell, r_max, **more):
    ions = {"element": symbol, "density": "1e15 cm^-3", "profile": "slab", "per_cell": per_cell}
    return {
        "species.gas": ions | {"r_max": r_max, "electrons": "freed", "test": True} | more,
        "species.freed": {"particle": "electron", "test": True, "work": True},
    }


@pytest.mark.parametrize(("courant", "steps"), [(0.9, 12), (0.3, 36)])
def test_hydrogen_in_a_constant_field(bench, report, courant, steps):
    """A circular wave has a constant |E|. This one is so long that the grid does not smooth it."""
    a0 = np.sqrt(2) * 25.71e9 / field_of(1, 1000)
    deck = box(-400, 400, 4000, 160, 8) | WALL | slab(-9.9, 9.9) | gas("H", [4, 32, 512], "1000 um")
    deck |= laser(a0, 1e6, 60000, 0, wavelength="1 mm", envelope="gaussian", polarization="left")
    run = bench.run(deck | {"time": {"steps": steps, "courant": courant}, "output.fields": []})
    freed = particles(run, "freed")
    quarter = np.floor(np.arctan2(freed["y_birth"], freed["x_birth"]) / (np.pi / 2)).astype(int) % 4
    share = np.bincount(quarter) / (4 * 2 * 4 * 32 * 512 / 4)
    rates = -np.log(1 - share) / run.time_s()
    # Each quarter is a sample of its own, so their mean is twice as exact.
    assert report("hydrogen.rate", rates.mean()) == pytest.approx(5.41e12, rel=0.008)
    assert report("hydrogen.error", abs(rates / 5.41e12 - 1).max()) < 0.02


def nitrogen_in_pulse(a0, **more):
    deck = box(-9, 1.2, 400, 408, 8) | WINDOW | WALL | slab(0, 0.1) | laser(a0, 1e4, 10, -4.3)
    return (
        deck | gas("N", [1, 8, 256], "50 um", **more) | {"time.end": "8.8 um", "output.fields": []}
    )


def test_nitrogen_follows_the_rate_equations(bench, report):
    freed = particles(bench.run(nitrogen_in_pulse(2.1)), "freed")
    reached = np.bincount(freed["level_birth"].astype(int), minlength=8)[1:] / (4 * 8 * 256)
    xi = np.linspace(4.2, -4.2, 4001)
    field = field_of(2.1) * cos2_envelope(xi, 10) * np.cos(K0 * xi)
    rates = np.array([adk_rate(field, ev, z + 1, int(z < 3)) for z, ev in enumerate(NITROGEN_EV)])
    states = np.eye(8)[0]
    for rate in rates.T * (xi[0] - xi[1]) * 1e-6 / c:
        states = expm(np.diag(rate, -1) - np.diag([*rate, 0])) @ states
    expected = np.cumsum(states[::-1])[::-1][1:]
    assert 0.1 < expected[5] < 0.9
    assert report("nitrogen.states", abs(reached - expected).max()) < 0.004


def test_nitrogen_5_yields_exactly_two_more_electrons(bench):
    freed = particles(
        bench.run(
            nitrogen_in_pulse(5.0, charge_state=5)
            | {"species.gas.per_cell": [1, 1, 8], "time.end": "4.4 um"}
        ),
        "freed",
    )
    assert sorted(freed["level_birth"]) == [6] * 32 + [7] * 32
    assert len(set(freed["id"])) == 64


def test_a_newborn_electron_starts_at_rest(bench):
    """Then its drift is minus the vector potential at its birth, whatever the time step."""
    deck = nitrogen_in_pulse(0.1, element="He") | {"species.gas.per_cell": [1, 1, 64]}
    freed = particles(bench.run(deck), "freed")
    xi = np.linspace(-4.2, 4.2, 4001)
    potential = np.cumsum(0.1 * K0 * cos2_envelope(xi, 10) * np.cos(K0 * xi)) * (xi[1] - xi[0])
    at_birth = np.interp(1e6 * (freed["z_birth"] - c * freed["t_birth"]) + 4.3, xi, potential)
    assert len(at_birth) > 300
    assert abs(freed["momentum/x"] + at_birth).max() < 0.0015


@pytest.mark.parametrize("mobile", [False, True])
@pytest.mark.parametrize("shape", [1, 3])
def test_gauss_law_holds_while_ionizing(bench, report, mobile, shape):
    run = bench.run(
        SMALL | DOUBLE | {"species.gas.mobile": mobile, "numerics.shape": shape, "time.steps": 250}
    )
    assert run.history["gas.ionization_energy_J"][-1] > 0
    assert report("gauss.ionizing", run.summary["gauss_residual"]) < 1e-12


@pytest.mark.parametrize(
    ("element", "a0", "density", "bound"), [("He", 1.0, 3e19, 0.0012), ("H", 0.025, 1e20, 0.004)]
)
def test_a_closed_box_keeps_its_energy(bench, report, element, a0, density, bound):
    """The weak pulse spends most of what it loses on ionization itself."""
    deck = box(0, 12.8, 9, 384, 36) | CLOSED | slab(6.4, 12) | laser(a0, 3, 7, 3.1)
    deck |= gas(element, [1, 1, 8], "6 um", density=f"{density} cm^-3", test=False)
    deck |= {"species.freed": {"particle": "electron"}} | electrons(
        1e18, [1, 1, 4], profile="slab", r_max="6 um"
    )
    history = bench.run(deck | {"time.end": "20 um", "output.history_every": 10}).history
    total = history["total_energy_J"]
    exchanged = (
        history["gas.ionization_energy_J"] if element == "H" else history["freed.kinetic_energy_J"]
    )
    assert report(f"energy.{element}.exchanged", exchanged.max() / total[0]) > 0.02
    assert report(f"energy.{element}.error", abs(total / total[0] - 1).max()) < bound


@pytest.mark.parametrize(
    ("precision", "pusher", "modes"), [("single", "boris", 2), ("double", "higuera-cary", 5)]
)
def test_the_works_add_up_to_the_energy_gain(bench, report, precision, pusher, modes):
    deck = SMALL | {"numerics": {"precision": precision, "pusher": pusher}, "grid.modes": modes}
    beam = particles(bench.run(deck | {"time.steps": 170}), "beam")
    gain = np.sqrt(1 + sum(beam[f"momentum/{axis}"] ** 2 for axis in "xyz")) - beam["gamma_birth"]
    by_mode = [beam["work_lwfa"], beam["work_dla"], *(beam[f"work_m{m}"] for m in range(2, modes))]
    assert len(gain) > 1000
    assert all(abs(work).max() > 1e-5 for work in by_mode)
    assert report("work.sum", abs(sum(by_mode) - gain).max()) < 5e-14
    assert report("work.sum", abs(beam["work_z"] + beam["work_perp"] - gain).max()) < 5e-14
