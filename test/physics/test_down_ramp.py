"""Injection at a fall in the density, against FBPIC."""

import numpy as np
import pytest

from harness import DATA, example, long_run

pytestmark = pytest.mark.long

LIKE_FBPIC = {"grid.modes": 2, "species.plasma.per_cell": [1, 2, 4]}
LIKE_FBPIC |= {"numerics": {"shape": 1, "symmetry": "none", "compensation": "z"}}
# FBPIC with three modes and linear shapes.
THREE_MODES = {"emittance_x_um": 0.56, "emittance_y_um": 0.32, "rms_theta_x_mrad": 34.3}


def beam_figures(changes):
    run = long_run(example("down_ramp") | changes, threads=1)
    beam = run.beam()
    return run.summary["beams"]["plasma"] | {"mean_zeta_um": beam.mean(beam.zeta_um)}


def test_the_beam_matches_fbpic(report):
    """With its two modes, the emittances are far off in both codes, and are only reported."""
    table = np.genfromtxt(DATA / "down_ramp_beam.csv", delimiter=",", names=True, skip_header=3)
    figures = beam_figures(LIKE_FBPIC)
    ours = {key: report(f"ramp.linear.{key}", figures[key]) for key in table.dtype.names}
    bounds = {"charge_pC": 0.055, "mean_energy_MeV": 0.025, "rms_energy_MeV": 0.1}
    for key, bound in (bounds | {"mean_zeta_um": 0.01, "rms_z_um": 0.05}).items():
        assert ours[key] == pytest.approx(float(table[key]), rel=bound), key


def test_the_default_beam_has_the_emittances_of_three_modes(report):
    figures = {key: report(f"ramp.deck.{key}", value) for key, value in beam_figures({}).items()}
    for key, expected in THREE_MODES.items():
        assert figures[key] == pytest.approx(expected, rel=0.2), key


def test_little_is_trapped_without_the_fall(report):
    """The bubble's back still throws out fast electrons, but at wide angles."""
    flat = example("down_ramp") | {"profile.shock.value": [0, 1, 1, 1, 1]}
    beam = long_run(flat, threads=1).beam()
    near_axis = beam.charge_pC[np.hypot(beam.x_um, beam.y_um) < 2].sum()
    assert report("ramp.flat.charge_pC", near_axis) < 15
