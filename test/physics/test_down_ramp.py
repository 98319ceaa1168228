"""Injection at a fall in the density, against FBPIC."""

import numpy as np
import pytest

from harness import DATA, example, long_run

pytestmark = pytest.mark.long

LIKE_FBPIC = {"numerics": {"shape": 1, "symmetry": "none"}}


def beam_figures(changes):
    run = long_run(example("down_ramp") | changes, threads=1)
    beam = run.beam()
    return run.summary["beams"]["plasma"] | {"mean_zeta_um": beam.mean(beam.zeta_um)}


@pytest.mark.parametrize(
    ("name", "changes", "charge", "energy"),
    [("deck", {}, 0.065, 0.025), ("linear", LIKE_FBPIC, 0.055, 0.025)],
)
def test_the_beam_matches_fbpic(report, name, changes, charge, energy):
    """The emittances depend on the numerics many times over, and are only reported."""
    table = np.genfromtxt(DATA / "down_ramp_beam.csv", delimiter=",", names=True, skip_header=3)
    figures = beam_figures(changes)
    ours = {key: report(f"ramp.{name}.{key}", figures[key]) for key in table.dtype.names}
    bounds = {"charge_pC": charge, "mean_energy_MeV": energy, "rms_energy_MeV": 0.1}
    for key, bound in (bounds | {"mean_zeta_um": 0.01, "rms_z_um": 0.05}).items():
        assert ours[key] == pytest.approx(float(table[key]), rel=bound), key


def test_little_is_trapped_without_the_fall(report):
    """The bubble's back still throws out fast electrons, but at wide angles."""
    flat = example("down_ramp") | {"profile.shock.value": [0, 1, 1, 1, 1]}
    beam = long_run(flat, threads=1).beam()
    near_axis = beam.charge_pC[np.hypot(beam.x_um, beam.y_um) < 2].sum()
    assert report("ramp.flat.charge_pC", near_axis) < 15
