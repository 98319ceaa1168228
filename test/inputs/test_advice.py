"""Warnings about decks that run, but would give a wrong answer. Each one's advice must end it."""

import json
import re

import pytest

from harness import WINDOW, box, call, electrons, laser, probes, um


def check(bench, deck):
    return json.loads(call("check", bench.write(deck), "--json").stdout)


def only_warning(bench, deck):
    [warning] = check(bench, deck)["warnings"]
    return warning


def with_bunch(**shape):
    bunch = {"charge": "100 pC", "energy": "2 GeV", "sigma_r": "2 um", "sigma_z": "3 um", "z": 0}
    beam = {"particle": "electron", "bunch": bunch | shape}
    return box(-20, 20, 30, 160, 120, modes=2) | WINDOW | {"time.end": "1 mm", "species.b": beam}


@pytest.mark.parametrize(
    ("shape", "key", "cause"),
    [
        ({"sigma_r": ["4 um", "1 um"]}, "modes", "not round"),
        ({"sigma_r": ["1.4 um", "2 um"]}, "modes", "not round"),
        ({"emittance": ["8 um", "1 um"], "focus": "2 mm"}, "modes", "not round"),
        ({"y": "3 um"}, "modes", "off axis"),
        ({"sigma_r": "0.2 um"}, "nr", "0.8 rows wide"),
        ({"sigma_r": "0.2 um", "emittance": "3 um", "focus": "0.5 mm"}, "nr", "0.8 rows wide"),
        ({"sigma_z": "0.2 um"}, "nz", "0.8 cells long"),
    ],
)
def test_a_bunch_that_the_grid_cannot_hold_is_told_what_it_needs(bench, shape, key, cause):
    warning = only_warning(bench, with_bunch(**shape))
    assert cause in warning
    needed = int(re.search(rf"{key} = (\d+)", warning)[1])
    assert check(bench, with_bunch(**shape) | {f"grid.{key}": needed})["warnings"] == []
    if key == "modes":
        assert only_warning(bench, with_bunch(**shape) | {"grid.modes": needed - 1})
        left_alone = check(bench, with_bunch(**shape) | {"grid.modes": None})
        assert (left_alone["modes"], left_alone["warnings"]) == (needed, [])


def test_a_bunch_from_a_file_gets_the_same_advice(bench):
    flat = with_bunch(sigma_r=["4 um", "1 um"], count=4000) | {"time.end": None, "time.steps": 0}
    bench.run(flat | {"output": {"species": ["b"], "fields": []}})
    from_file = flat | {"species.b.bunch": {"file": "run/openpmd/data00000000.h5"}}
    assert "not round; it needs modes = " in only_warning(bench, from_file)


def test_a_round_bunch_and_any_test_bunch_pass(bench):
    assert check(bench, with_bunch(x="0.5 um"))["warnings"] == []
    thin = with_bunch(sigma_r=["4 um", "0.1 um"]) | {"species.b.test": True}
    assert check(bench, thin)["warnings"] == []


@pytest.mark.parametrize("waist", [15.004, 15.17, 15.349])
def test_the_radius_that_a_warning_asks_for_is_enough(bench, waist):
    deck = box(-20, 0, 45, 500, 45) | {"time.steps": 1} | laser(1, waist, 10, -10)
    if waist < 15.1:
        assert check(bench, deck)["warnings"] == []
        return
    radius = float(re.search(r"unless r_max is (\S+) um", only_warning(bench, deck))[1])
    assert 3 * waist <= radius < 3 * waist + 0.1
    assert check(bench, deck | {"grid.r_max": um(radius)})["warnings"] == []


def test_a_short_debye_length_matters_only_to_a_plasma_that_stays(bench):
    deck = box(0, 32, 16, 32, 16) | {"time.end": "1 mm"}
    deck |= electrons(4e18, [1, 1, 4], thermal_u=0.014)
    assert "the Debye length is 0.037 um" in only_warning(bench, deck)
    assert check(bench, deck | box(0, 0.64, 0.32, 32, 16))["warnings"] == []
    assert check(bench, deck | WINDOW | {"species.plasma.per_cell": None})["warnings"] == []


def test_a_twisted_laser_does_not_split_the_work(bench):
    deck = box(-20, 0, 30, 500, 45, modes=3) | {"time.steps": 1} | probes((0, 0, -1, 0, 0, 0))
    warning = only_warning(
        bench, deck | laser(1, 6, 10, -10, profile="laguerre-gauss", azimuthal_index=1)
    )
    assert "100% of its energy outside mode 1" in warning


@pytest.mark.parametrize(
    ("change", "warned"),
    [
        ({}, True),
        ({"grid.modes": 3}, False),
        ({"grid.modes": None}, False),
        ({"laser.drive.a0": 0.5}, False),
        ({"laser.drive.polarization": "left"}, False),
        ({"species.plasma.work": False}, True),
    ],
)
def test_w_dla_in_a_strong_linear_pulse_needs_three_modes(bench, change, warned):
    deck = box(-20, 0, 18, 500, 45, modes=2) | {"time.steps": 1} | laser(2, 6, 10, -10)
    warnings = check(bench, deck | electrons(1e18, [1, 1, 6], work=True) | change)["warnings"]
    assert ["Set modes = 3" in text for text in warnings] == [True] * warned


def proposed_rows(warning):
    settings = re.findall(r'(nr|dr_axis|r_fine|dr) = (\d+|"[^"]+")', warning)
    return {f"grid.{key}": json.loads(value) for key, value in settings}


def test_rows_too_coarse_for_the_sheath_of_a_trapped_beam(bench):
    # The skin depth is 1.68 um.
    deck = box(-20, 0, 18, 400, 40, modes=3) | {"time.steps": 1} | laser(3, 6, 10, -10)
    deck |= electrons(1e19, [1, 1, 6], work=True)
    warning = only_warning(bench, deck)
    assert "sheath" in warning and "3.7 rows per skin depth" in warning
    assert check(bench, deck | proposed_rows(warning))["warnings"] == []
    assert check(bench, deck | {"laser.drive.a0": 1})["warnings"] == []


def test_rows_too_coarse_for_the_birthplace_of_a_beam(bench):
    gas = {"mix": {"He": 0.999, "N2": 0.001}, "electron_density": "1e17/cc"}
    deck = box(-20, 0, 18, 400, 24, modes=3) | {"time.steps": 1, "gas.cell": gas}
    warning = only_warning(bench, deck | laser(1.8, 4, 10, -10))
    assert "the beam 'beam' is born within" in warning
    assert check(bench, deck | laser(1.8, 4, 10, -10) | proposed_rows(warning))["warnings"] == []


def test_rows_too_coarse_for_a_bunch_that_its_bubble_focuses(bench):
    deck = with_bunch(charge="500 pC", emittance="0.05 um") | electrons(5e17, [1, 1, 4])
    deck["species.ions"] = {"element": "H", "charge_state": 1, "density": "5e17 cm^-3"}
    warning = only_warning(bench, deck)
    # The matched size is sqrt(emittance / k_beta gamma), with k_beta = k_p / sqrt(2 gamma).
    matched = (0.05 * 7.515 * (2 / 3915) ** 0.5) ** 0.5
    assert f"focus bunch 'b' to about {matched:.2g} um" in warning
    assert check(bench, deck | proposed_rows(warning))["warnings"] == []
