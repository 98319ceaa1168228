"""Nothing happens where nothing should: at every step, for each window, wall and mode count."""

import numpy as np
import pytest

from harness import WINDOW, box, electrons, laser, um

WINDOWS = {
    "standing": {},
    "moving": WINDOW,
    "late": WINDOW | {"window.start": "4 um"},
    "slow": {"window.speed": 0.6},
}
every_window = pytest.mark.parametrize("window", WINDOWS)
both_walls = pytest.mark.parametrize("wall", ["open", "conducting"])
EVERY_STEP = {"output": {"history_every": 1, "fields": []}}


def quiet_history(bench, deck, window, wall):
    run = bench.run(EVERY_STEP | deck | WINDOWS[window] | {"boundaries.r": wall})
    assert run.summary["warnings"] == []
    assert len(run.history["step"]) == run.summary["steps"] + 1
    return run.history


def change(values):
    return abs(values / values[0] - 1).max()


def beam(energy, sigma_r, sigma_z, z, **more):
    bunch = {"charge": "30 pC", "energy": energy, "sigma_r": um(sigma_r), "sigma_z": um(sigma_z)}
    bunch |= {"z": um(z), "count": 2000}
    return {"species.b": {"particle": "electron", "bunch": bunch | more}, "output.species": ["b"]}


@every_window
@both_walls
@pytest.mark.parametrize("modes", [1, 2, 3])
def test_a_bunch_in_vacuum_keeps_its_field_and_its_energy(bench, report, window, wall, modes):
    deck = box(-16, 32, 14, 96, 14, modes=modes) | {"time.end": "18 um"}
    deck |= beam("1 GeV", 2.5, 2, 0, x=um(0.1 * (modes - 1) ** 2))
    history = quiet_history(bench, deck, window, wall)
    field = sum(history[f"field_energy_m{m}_J"] for m in range(modes))
    assert report("null.bunch.field", change(field)) < 3e-5
    assert np.ptp(history["b.mean_energy_MeV"]) < 4e-6
    assert abs(history["energy_residual"]).max() < 1e-4


@every_window
@both_walls
@pytest.mark.parametrize("modes", [1, 2, 3])
def test_a_cold_plasma_stays_at_rest(bench, window, wall, modes):
    deck = box(0, 8, 3, 32, 6, modes=modes) | {"time.end": "20 um"}
    deck |= {"profile.ramp": {"expression": "min(1, z / 12) * (1 + r / 3)"}}
    history = quiet_history(bench, deck | electrons(3e18, [1, 1, 6], profile="ramp"), window, wall)
    assert history["plasma.box_charge_pC"].max() < 0
    for name in ("total_energy_J", "energy_held_J", "energy_left_J", "energy_residual_J"):
        assert not history[name].any()


@every_window
@both_walls
@pytest.mark.parametrize("modes", [1, 2, 3])
def test_a_laser_in_vacuum_keeps_its_energy_in_its_mode(bench, report, window, wall, modes):
    # One mode holds a pulse only if its twist undoes its spin.
    twist = (
        {"profile": "laguerre-gauss", "azimuthal_index": 1, "polarization": "right"}
        if modes == 1
        else {}
    )
    deck = box(-4, 12, 14, 240, 21, modes=modes) | {"time.end": "6 um"}
    history = quiet_history(bench, deck | laser(1, 3.2, 6, 0, 3, **twist), window, wall)
    own = min(modes - 1, 1)
    assert report("null.laser.energy", change(history[f"field_energy_m{own}_J"])) < 4e-7
    assert not any(history[f"field_energy_m{m}_J"].any() for m in range(modes) if m != own)
    assert abs(history["energy_residual"]).max() < 4e-7
    # Mode 0 cannot be told from a wake, so there the laser's figures are undefined.
    for name in ("laser_a0", "laser_waist_um", "laser_centroid_um"):
        assert np.isnan(history[name]).all() if modes == 1 else (history[name][1:] > 0).all()


@pytest.mark.parametrize(("energy", "rows"), [("1 GeV", 40), ("1 GeV", 160), ("10 MeV", 40)])
def test_no_wave_comes_from_the_open_wall(bench, report, energy, rows):
    """The bunch is near the front, and light has the time to cross the box twice."""
    deck = box(-120, 40, 80, 128, rows, modes=1) | WINDOW | {"time.end": "180 um"}
    deck |= {"output": {"every": "20 um", "fields": ["E"]}} | beam(energy, 10, 10, 0, count=20000)
    run = bench.run(deck)
    first = run.fields(0)
    wave = max(
        first.r_um @ (run.fields(step)["E/z"][0] - first["E/z"][0]) ** 2 @ np.ones(128)
        for step in run.steps
    )
    assert report("null.wall.wave", wave / (first.r_um @ first["E/r"][0] ** 2).sum()) < 2e-5
    assert change(run.history["field_energy_m0_J"]) < 3e-4


def test_a_witness_behind_a_laser_gains_nothing_in_vacuum(bench, report):
    deck = box(-24, 0, 18, 360, 45) | WINDOW | {"time.end": "30 um", "output.history_every": 10}
    run = bench.run(deck | laser(1, 5, 8, -7, 0) | beam("50 MeV", 1, 1, -18))
    assert report("null.witness", abs(run.history["b.mean_energy_MeV"] - 50).max()) < 6e-4
