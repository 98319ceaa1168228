"""A run's audit of its own energy: it closes for each way in and out, and it sees what is wrong."""

import json
import re

import numpy as np
import pytest

from harness import CLOSED, SMALL, WALL, WINDOW, box, electrons, laser, um

ROWS = {"output": {"history_every": 7, "fields": []}}
PULSE = box(0, 16, 6, 240, 24) | {"time.end": "34 um"}
DRIVER = {"charge": "20 pC", "energy": "200 MeV", "sigma_r": um(2), "sigma_z": um(2), "z": 0}
WAKE = box(-24, 8, 14, 96, 36, modes=1) | WINDOW | {"time.end": "150 um"}
WAKE |= {"profile.ramp": {"z": ["8 um", "30 um", "1 mm"], "value": [0, 1, 1]}}
WAKE |= electrons(2e18, [1, 2, 1], profile="ramp")
WAKE |= {"species.driver": {"particle": "electron", "bunch": DRIVER | {"count": 4000}}}
WARM = box(0, 8, 4, 32, 16) | {"time.end": "40 um"} | electrons(1e18, [1, 2, 4], thermal_u=0.1)

# By case: the deck, a term that it depends on, that term's least share, and the bound.
CASES = {
    "side": (PULSE | WINDOW | laser(1, 1.6, 6, 11), "left_through_side_J", 0.1, 2e-3),
    "ends": (PULSE | laser(1, 2, 6, 8), "left_J", 0.99, 1e-3),
    "slow window": (PULSE | {"window.speed": 0.3} | laser(1, 2, 6, 8), "left_J", 0.99, 1e-3),
    "antenna": (PULSE | laser(1, 2, 6, -3, 4, plane="1 um"), "entered_J", 0.99, 2e-3),
    "wake": (WAKE, "left_J", 0.5, 0.02),
    "ionization": (SMALL, "ionization_J", 1e-5, 4e-3),
    "warm plasma": (WARM | WINDOW, "entered_J", 0.5, 3e-3),
    "external field": (WARM | CLOSED | {"external.Ez": "1e10"}, "entered_J", 0.01, 4e-4),
}


@pytest.mark.parametrize("case", CASES)
def test_the_budget_closes(bench, report, case):
    deck, term, share, bound = CASES[case]
    run = bench.run(ROWS | deck)
    budget, history = run.summary["energy_budget"], run.history
    assert budget[term] > share * budget["driver_J"]
    worst = report("budget.residual", abs(history["energy_residual"]).max())
    assert worst <= abs(run.summary["energy_residual"]) * (1 + 1e-11) < bound
    assert not [text for text in run.summary["warnings"] if "conserved" in text]
    gained = history["energy_held_J"] - history["energy_held_J"][0]
    assert gained + history["energy_left_J"] - history["energy_entered_J"] == pytest.approx(
        history["energy_residual_J"], abs=1e-10 * history["energy_held_J"].max()
    )


# By case, as above. The bunch's ends lie in those of the audited box.
BOOSTED = {
    "side": (PULSE | WINDOW | laser(1, 2, 6, 11), 2, "left_through_side_J", 0.3, 3e-3),
    "slow window": (
        PULSE | {"window.speed": 0.9, "time.end": "90 um"} | laser(1, 2, 6, 8),
        1.6,
        "left_J",
        0.99,
        3e-3,
    ),
    "plane": (PULSE | WINDOW | laser(1, 2, 6, 8, 20, plane="13 um"), 2, "entered_J", 0.99, 2e-3),
    "wake": (WAKE, 2, "left_J", 0.5, 5e-3),
    "ionization": (SMALL, 2, "ionization_J", 1e-5, 6e-3),
    "warm plasma": (WARM | WINDOW, 2, "entered_J", 0.5, 0.01),
    "external field": (
        WAKE | {"external": {"Ez": "-1e10", "species": ["driver"]}},
        2,
        "entered_J",
        0.9,
        3e-3,
    ),
}


@pytest.mark.parametrize("case", BOOSTED)
def test_the_budget_closes_in_a_boosted_frame(bench, case):
    deck, gamma, term, share, bound = BOOSTED[case]
    deck = ROWS | deck | {"frame.gamma": gamma}
    run = bench.run(deck)
    budget, history = run.summary["energy_budget"], run.history
    assert budget[term] > share * budget["driver_J"]
    assert abs(history["energy_residual"]).max() <= abs(run.summary["energy_residual"]) + 1e-12
    assert abs(run.summary["energy_residual"]) < bound
    assert history["energy_residual_J"][-1] == pytest.approx(budget["residual_J"])
    # The joules are the laboratory's.
    if case == "side":
        pulse = json.loads(bench.check(deck).stdout)["lasers"]["drive"]
        assert budget["entered_J"] == pytest.approx(pulse["energy_J"], rel=0.04)
    if case == "wake":
        assert budget["particles_J"] == pytest.approx(20e-12 * 200e6, rel=0.01)


def warned_step(run, cause):
    [warning] = [text for text in run.summary["warnings"] if "not conserved" in text]
    assert cause in warning
    return int(re.search(r"at step (\d+)", warning)[1])


def test_grid_heating_is_foretold_and_reported_with_its_step(bench):
    deck = box(0, 32, 16, 32, 16, modes=1) | CLOSED | ROWS | {"time.end": "400 um"}
    run = bench.run(deck | electrons(4e18, [1, 1, 2], thermal_u=0.014))
    assert "the Debye length is 0.037 um, so the grid will heat" in run.summary["warnings"][0]
    history = run.history
    # In a closed box the residual is the rise of the total.
    rise = history["total_energy_J"] / history["total_energy_J"][0] - 1
    assert rise[-1] > 0.1
    assert history["energy_residual"] == pytest.approx(rise, abs=0.02)
    first = history["step"][np.argmax(history["energy_residual"] > 0.03)]
    assert first - 7 < warned_step(run, "heating") <= first


def test_an_unstable_boosted_frame_is_reported(bench):
    """The same pulse in the same plasma, at a gamma that is too high and at one that is not."""
    deck = box(-12, 0, 6, 150, 24) | WINDOW | {"output.fields": [], "numerics.shape": 1}
    deck |= laser(0.5, 2, 7, -3) | WALL | electrons(4e18, [1, 1, 4], thermal_u=5e-4)
    unstable = bench.run(deck | {"frame.gamma": 14, "time.end": "2 mm"})
    assert unstable.summary["energy_residual"] > 0.1
    assert warned_step(unstable, "frame.gamma is too high") >= 0
    calm = bench.run(deck | {"frame.gamma": 2, "time.end": "50 um"}, name="calm")
    assert abs(calm.summary["energy_residual"]) < 0.005


def test_energy_out_of_the_open_wall_is_reported(bench):
    """The wings of a converging pulse start inside the absorber, and come in from there."""
    deck = box(0, 16, 3, 240, 8) | WINDOW | ROWS | {"time.end": "15 um"}
    run = bench.run(deck | laser(1, 1.6, 6, 11, 31))
    assert warned_step(run, "through the open wall") > 0


def test_the_work_of_focusing_a_bunch_before_its_plane_is_named(bench):
    keys = {"energy": "5 MeV", "emittance": um(0.1), "beta": um(10), "plane": um(60), "count": 4000}
    keys = {key: value for key, value in (DRIVER | keys).items() if key != "sigma_r"}
    deck = box(-12, 12, 8, 48, 32, modes=1) | WINDOW | ROWS | {"time.end": "50 um"}
    run = bench.run(deck | {"species.driver": {"particle": "electron", "bunch": keys}})
    assert warned_step(run, "before its bunch.plane") > 0
