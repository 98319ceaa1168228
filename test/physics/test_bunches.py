"""Bunches: their own field, their drift, and their wake."""

import numpy as np
import pytest
from scipy.constants import c, e, epsilon_0
from scipy.integrate import quad
from scipy.special import erf, k0

from harness import DOUBLE, WINDOW, box, distance, electrons, um
from theory import REST_MEV, plasma_frequency


def bunch(charge_pC, gamma, sigma_r, sigma_z, z, **more):
    shape = {"charge": f"{charge_pC} pC", "energy": f"{(gamma - 1) * REST_MEV:.12g} MeV"}
    shape |= {"sigma_r": um(sigma_r), "sigma_z": um(sigma_z), "z": um(z)}
    return {"species.beam": {"particle": "electron", "work": True, "bunch": shape | more}}


def test_a_bunch_has_the_moments_asked_for(bench):
    deck = box(-10, 10, 20, 40, 20) | {"time.steps": 0}
    deck |= bunch(
        50,
        200,
        2,
        1.5,
        1,
        emittance=["1 mm mrad", "3 um"],
        energy_spread=0.02,
        y="0.5 um",
        count=100000,
    )
    beam = bench.run(deck).summary["beams"]["beam"]
    asked = {
        "charge_pC": 50,
        "mean_energy_MeV": 199 * REST_MEV,
        "rms_energy_MeV": 3.98 * REST_MEV,
        "rms_x_um": 2,
    }
    asked |= {
        "rms_z_um": 1.5,
        "emittance_x_um": 1,
        "emittance_y_um": 3,
        "mean_y_um": 0.5,
        "mean_z_um": 1,
    }
    assert {name: beam[name] for name in asked} == pytest.approx(asked, rel=0.015)


def test_an_off_axis_bunch_starts_with_its_own_field(bench, report):
    deck = box(-12, 12, 30, 96, 120, modes=5) | WINDOW | DOUBLE | {"time.steps": 20}
    run = bench.run(deck | bunch(100, 1000, 2, 2, 0, y="1.5 um", count=100000))
    assert report("bunch.gauss", run.summary["gauss_residual"]) < 1e-10
    fields = run.fields(0)
    y = fields.x_um[70:170, None] - 1.5
    line = -100e-12 / (np.sqrt(2 * np.pi) * 2e-6) * np.exp(-(fields.z_um**2) / 8)
    expected = line / (2 * np.pi * epsilon_0 * 1e-6 * y) * (1 - np.exp(-(y**2) / 8))
    assert report("bunch.field", distance(fields.cut("E/r", np.pi / 2)[70:170], expected)) < 0.02
    assert distance(c * fields.cut("B/t", np.pi / 2)[70:170], expected) < 0.02


def test_a_slow_bunch_starts_with_a_coulomb_field(bench):
    deck = box(-12, 12, 30, 96, 120, modes=1) | WINDOW | DOUBLE | bunch(1, 1.0001, 1.5, 1.5, 0)
    # The window runs into what the start left at the front; the thread of plasma sets the scale.
    run = bench.run(deck | {"time.steps": 110} | electrons(1e17, [1, 1, 4], r_max="1 um"))
    fields = run.fields(0)
    s = np.hypot(fields.z_um, fields.r_um[0])
    enclosed = erf(s / 1.5 / np.sqrt(2)) - np.sqrt(2 / np.pi) * s / 1.5 * np.exp(-(s**2) / 4.5)
    expected = -1e-12 * enclosed / (4 * np.pi * epsilon_0 * (1e-6 * s) ** 2) * fields.z_um / s
    assert distance(fields["E/z"][0, 0], expected) < 0.05
    assert run.summary["gauss_residual"] < 1e-9


@pytest.mark.parametrize(
    "smoothing", ["smooth", *(pytest.param(f, marks=pytest.mark.long) for f in ("strong", "none"))]
)
def test_a_bunch_drifts_a_millimetre_without_cherenkov_radiation(bench, report, smoothing):
    deck = (
        box(-16, 9, 19.5, 100, 39)
        | WINDOW
        | bunch(100, 200, 2, 1.5, 0, emittance="1 um", count=4000)
    )
    run = bench.run(deck | {"time.end": "1 mm", "numerics.filter": smoothing})
    fields = run.fields()
    strength = np.hypot(fields["E/r"], fields["E/z"]).sum(axis=0)
    trailing = report(
        f"drift.{smoothing}.trailing", strength[:, fields.zeta_um < -8].max() / strength.max()
    )
    emittance = run.history["beam.emittance_x_um"]
    growth = report(f"drift.{smoothing}.emittance", abs(emittance / emittance[0] - 1).max())
    # Without a filter, the bunch's shot noise radiates.
    assert (trailing < 0.01 and growth < 0.01) == (smoothing != "none")


def test_a_weak_bunch_drives_the_linear_wake(bench, report):
    deck = box(-70, 20, 44, 240, 103, modes=1) | WINDOW | {"time.end": "200 um"}
    deck |= {"profile.slab": {"z": ["20 um", "60 um", "1 mm"], "value": [0, 1, 1]}}
    deck |= electrons(1e18, [1, 2, 1], profile="slab") | bunch(0.1, 1e5, 4, 4, 0)
    fields = bench.run(deck | {"numerics.compensation": "both"}).fields()
    k_p = 1e-6 * plasma_frequency(1e18) / c
    radial = quad(lambda r: k_p**2 * r * k0(k_p * r) * np.exp(-(r**2) / 32), 0, 60)[0]
    peak_density = 0.1e-12 / e / ((2 * np.pi) ** 1.5 * 64e-18)
    amplitude = (
        e * peak_density / epsilon_0 * radial * np.sqrt(2 * np.pi) * 4e-6 * np.exp(-8 * k_p**2)
    )
    behind = fields.zeta_um < -16
    expected = amplitude * np.cos(k_p * fields.zeta_um[behind])
    assert report("bunch.wake", distance(fields["E/z"][0, 0, behind], expected)) < 0.04
