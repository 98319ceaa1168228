"""Pulses in vacuum against Gaussian optics."""

import json

import numpy as np
import pytest
from scipy.constants import c, epsilon_0

from harness import CLOSED, DOUBLE, WINDOW, box, call, distance, laser
from theory import K0, carrier, field_energy, field_of, gaussian_beam


def focusing(length_um):
    deck = box(-10.4, 0, 36, 208, 55) | WINDOW | laser(1.0, 8, 10, -5, 245)
    return deck | {"time": {"end": f"{length_um} um", "courant": 0.9}, "output.every": "250 um"}


def lag_error(run):
    history = run.history
    lag = history["ct_um"] - history["laser_centroid_um"]
    return (lag[-1] - lag[0]) / (history["ct_um"][-1] / (K0 * 8) ** 2) - 1


def test_a_focused_pulse_follows_gaussian_optics(bench, report):
    run = bench.run(focusing(500))
    assert abs(report("optics.lag", lag_error(run))) < 0.012
    energy = run.history["field_energy_m1_J"]
    assert report("optics.energy", np.ptp(energy) / energy[0]) < 2e-6
    zeta = (run.history["laser_centroid_um"] - 245) / (K0 * 8**2 / 2)
    # The leapfrog makes diffraction too fast by (omega dt)^2 / 6, which is 2% here.
    assert (
        report(
            "optics.waist", abs(run.history["laser_waist_um"] / (8 * np.hypot(1, zeta)) - 1).max()
        )
        < 0.022
    )
    for step in run.steps:
        fields = run.fields(step)
        xi = fields.zeta_um + 5
        middle = abs(xi).argmin()
        e_x, e_z = (
            carrier(values, xi)[:, middle] for values in (-fields["E/t"][2], fields["E/z"][1])
        )
        z = fields.z_um[middle] - 245
        expected = field_of(1.0) * gaussian_beam(fields.r_um, z, 8)
        assert report("optics.gouy", abs(np.angle(e_x[0] / expected[0]))) < 0.02
        assert report("optics.field", distance(e_x, expected)) < 0.03
        # div E = 0 gives E_z = (i / k) dE_x/dx. That weights the wings, where the 2% above and
        # the bandwidth, which the formula lacks, count double.
        slope = -2 * fields.r_um / (8**2 + 2j * z / K0)
        assert (
            report("optics.axial", distance(e_z, 1j / K0 * slope * expected, fields.r_um)) < 0.065
        )


def test_the_lag_is_the_same_at_a_small_step(bench, report):
    assert (
        abs(
            report(
                "optics.lag_small_step", lag_error(bench.run(focusing(60) | {"time.courant": 0.3}))
            )
        )
        < 0.008
    )


@pytest.mark.parametrize("solver", ["dual", "yee"])
def test_nothing_runs_backward(bench, report, solver):
    deck = box(-16, 16, 14, 480, 39) | CLOSED | laser(1.0, 3, 8, 0, 10)
    fields = bench.run(deck | {"time.end": "9 um", "solver.type": solver}).fields()
    assert (
        report("optics.backward", field_energy(fields, fields.z_um < 0) / field_energy(fields))
        < 1e-8
    )


def test_a_pulse_starts_free_of_divergence(bench):
    """Gauss's law is measured against a plasma 1e-6 times as dense as the pulse's E_z suggests."""
    deck = box(-8, 8, 9, 256, 30, modes=4) | CLOSED | DOUBLE | {"time.steps": 20}
    deck |= laser(
        1.0, 2, 8, 1, 9, polarization="left", profile="laguerre-gauss", azimuthal_index=-2
    )
    deck |= {
        "species.ions": {
            "particle": "proton",
            "mobile": False,
            "density": "1e15 cm^-3",
            "per_cell": [1, 1, 8],
        }
    }
    assert bench.run(deck).summary["gauss_residual"] < 5e-9


@pytest.mark.parametrize("nm", [800, 400])
def test_amplitude_and_energy(bench, report, nm):
    peak = field_of(1.0, nm / 1000)
    watts = epsilon_0 * c * peak**2 / 2 * np.pi * 10e-6**2 / 2
    joules = watts * 30e-15 * np.sqrt(np.pi / (4 * np.log(2)))
    # A cell centre lies on the crest.
    deck = box(-24.02, 23.98, 35, 1200, 140) | {"time.steps": 0}
    deck |= laser(1.0, 10, 30, 0, wavelength=f"{nm} nm", envelope="gaussian")
    run = bench.run(deck)
    fields = run.fields()
    assert report(f"pulse.{nm}.field", fields["E/r"][1].max()) == pytest.approx(peak, rel=3e-4)
    assert report(f"pulse.{nm}.energy", field_energy(fields)) == pytest.approx(joules, rel=3e-4)
    assert run.history["field_energy_m1_J"][0] == pytest.approx(joules, rel=3e-4)
    assert c * fields["B/t"][1].max() == pytest.approx(peak, rel=3e-4)
    checked = json.loads(call("check", bench.write(deck), "--json").stdout)["lasers"]["drive"]
    assert checked["energy_J"] == pytest.approx(joules, rel=1e-5)
    assert checked["power_TW"] == pytest.approx(watts / 1e12, rel=1e-5)


def test_the_radial_absorber_works_at_grazing_incidence(bench, report):
    def diffracted(r_max):
        deck = (
            box(-9.6, 0, r_max, 144, 2 * r_max)
            | WINDOW
            | {"time.courant": 0.9}
            | laser(1.0, 3, 8, -3.6)
        )
        return bench.run(deck | {"time.end": "177 um"}, name=f"r{r_max}").fields()["E/r"][1, :24]

    assert report("absorber.radial", distance(diffracted(12), diffracted(48))) < 1e-5


@pytest.mark.parametrize("solver", ["dual", "yee"])
def test_the_ends_absorb(bench, report, solver):
    deck = (
        box(-4, 4, 23, 240, 23) | laser(1.0, 7, 6, 0) | {"time.end": "16 um", "solver.type": solver}
    )
    energy = bench.run(deck | {"output.history_every": 20}).history["field_energy_m1_J"]
    assert report("absorber.ends", energy[len(energy) * 2 // 3 :].max() / energy[0]) < 1e-10
