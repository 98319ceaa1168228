"""Spectra for any wiggler parameter, against those of Thomson scattering and of undulators."""

import numpy as np
import pytest
from scipy.constants import alpha, c, e, epsilon_0, hbar, m_e
from scipy.special import jv

from harness import WALL, WINDOW, box, datasets, distance, example, probes
from theory import REST_MEV

GAMMA, PERIOD_UM, PERIODS = 200, 20, 10


def undulator(strength, periods=PERIODS, **light):
    """One electron, in whole periods of a magnet that leaves it on its course."""
    field = strength * m_e * c / e * 2 * np.pi / (PERIOD_UM * 1e-6)
    inside = f"(z > 0 && z < {periods * PERIOD_UM})"
    return (
        box(-8, 0, 20, 32, 6, modes=1)
        | WINDOW
        | WALL
        | {"external.By": f"{field:.12g} * cos(2 * pi * z / {PERIOD_UM}) * {inside}"}
        | {"time.end": f"{periods * PERIOD_UM + 10} um", "output.fields": []}
        | probes((0, 0, -4, 0, 0, GAMMA), every=1000, radiation=light)
    )


def test_an_undulator_has_odd_lines_on_its_axis(bench, report):
    strength = 1.0
    first = 2 * GAMMA**2 * hbar * 2 * np.pi * c / (PERIOD_UM * 1e-6) / (1 + strength**2 / 2) / e
    ranges = {"photon_min": f"{0.3 * first} eV", "photon_max": f"{6 * first} eV"}
    run = bench.run(undulator(strength, photon_bins=1500, **ranges))
    assert run.summary["radiation_methods"] == {"probe": "orbits"}
    assert run.summary["beams"]["probe"]["wiggler_parameter"] == pytest.approx(strength, rel=0.01)
    light = run.radiation()["probe"]
    harmonic, on_axis = light["photon_energy"] / first, light["spectrum_on_axis"]
    # Jackson, section 14.7: photons in a unit of d omega / omega and of solid angle.
    expected = 0
    for n in (1, 3, 5):
        x = n * strength**2 / (4 + 2 * strength**2)
        shape = (n * strength / (1 + strength**2 / 2) * (jv(n // 2, x) - jv(n // 2 + 1, x))) ** 2
        expected += alpha * (PERIODS * GAMMA) ** 2 * shape * np.sinc(PERIODS * (harmonic - n)) ** 2
    assert report("light.undulator", distance(on_axis / e, expected)) < 0.06
    for n in (1, 3, 5):
        near = abs(harmonic - n) < 1 / PERIODS
        assert on_axis[near].max() / e == pytest.approx(expected[near].max(), rel=0.04)
        assert np.average(harmonic[near], weights=on_axis[near]) == pytest.approx(n, abs=0.01)


def test_a_large_bunch_that_takes_turns_has_all_its_light(bench):
    strength, length = 0.5, 2 * PERIOD_UM * 1e-6
    bunch = {"charge": "1 pC", "energy": f"{(GAMMA - 1) * REST_MEV} MeV", "count": 50_000}
    bunch |= {"sigma_r": "1 um", "sigma_z": "0.5 um", "z": "-4 um"}
    beam = {"particle": "electron", "test": True, "bunch": bunch, "radiation": {"photon_bins": 20}}
    deck = undulator(strength, periods=2) | {"species.probe": beam}
    found = bench.run(deck).summary["beams"]["probe"]
    # Larmor's power, of the mean squared force.
    force = GAMMA * strength * 2 * np.pi / (PERIOD_UM * 1e-6)
    each = e**2 / (6 * np.pi * epsilon_0) * force**2 / 2 * length
    assert found["radiated_energy_J"] == pytest.approx(1e-12 / e * each, rel=0.005)
    assert found["wiggler_parameter"] == pytest.approx(strength, rel=0.02)


def test_both_methods_agree_on_a_wiggler(bench, report):
    ranges = {"photon_min": "10 eV", "photon_max": "100 keV", "photon_bins": 41}
    circles, orbits = (
        bench.run(undulator(9, method=method, **ranges), name=method)
        for method in ("auto", "orbits")
    )
    assert circles.summary["radiation_methods"] == {"probe": "synchrotron"}
    ours, theirs = (run.radiation()["probe"] for run in (circles, orbits))
    energy = ours["photon_energy"]
    above = energy > 1000  # the first harmonic is at 120 eV
    for name, bound in (("spectrum", 0.03), ("spectrum_in_aperture", 0.06)):
        miss = distance((energy * ours[name])[above], (energy * theirs[name])[above])
        assert report(f"light.methods.{name}", miss) < bound
    means = [run.summary["beams"]["probe"]["mean_photon_energy_keV"] for run in (circles, orbits)]
    assert means[0] == pytest.approx(means[1], rel=0.03)


def test_a_weak_wiggle_is_not_passed_off_as_a_synchrotron_s(bench):
    warnings = bench.run(undulator(0.5, method="synchrotron")).summary["warnings"]
    assert any("its spectra need its orbits" in text for text in warnings)


def test_a_fast_wiggle_on_a_strong_one_needs_the_orbits_too(bench):
    deck = undulator(5) | {"time.courant": 0.15}
    deck["external.Bx"] = f"{0.15 * m_e * c / e * 2 * np.pi / 5e-7} * cos(4 * pi * z) * (z > 0)"
    assert bench.run(deck).summary["radiation_methods"] == {"probe": "orbits"}


def test_a_boosted_frame_has_the_same_lines(bench):
    deck = undulator(1, photon_min="1 keV", photon_max="20 keV") | {"time.courant": 0.2}
    lab, boosted = bench.run(deck), bench.run(deck | {"frame.gamma": 1.5}, name="boosted")
    ours, theirs = (datasets(run.folder / "radiation.h5") for run in (boosted, lab))
    for name in ("spectrum", "spectrum_on_axis"):
        assert distance(ours[f"probe/{name}"], theirs[f"probe/{name}"]) < 0.05, name


def test_the_thomson_source_has_the_spectrum_of_a_dipole(bench, report):
    deck = example("thomson") | {"species.beam.bunch.count": 500, "output.fields": []}
    run = bench.run(deck | {"species.beam.bunch.emittance": "0.05 um"})
    beam, light = run.summary["beams"]["beam"], run.radiation()["beam"]
    gamma = 1 + 100 / REST_MEV
    laser_ev = hbar * 2 * np.pi * c / 0.8e-6 / e
    edge = 4 * gamma**2 * laser_ev / (1 + 4 * gamma * laser_ev / (1e6 * REST_MEV))
    mean = report("light.thomson", 1e3 * beam["mean_photon_energy_keV"] / edge)
    assert mean == pytest.approx(0.7, rel=0.008)
    energy, total = light["photon_energy"], beam["radiated_energy_J"]
    y = energy / edge
    below = (y > 0.1) & (y < 0.8)
    dipole = 3 * total / edge * y * (1 - 2 * y + 2 * y**2)
    assert report("light.dipole", distance(light["spectrum"][below], dipole[below])) < 0.04
    assert beam["photons"] == pytest.approx(2 * total / (edge * e), rel=0.015)
    assert beam["source_size_x_um"] == pytest.approx(3 / np.sqrt(1 + 4 * 9 / 225), rel=0.08)

    # The ranges hold the light, and each table adds up to it.
    assert np.trapezoid(light["spectrum"], energy) == pytest.approx(total, rel=0.01)
    assert light["photons_per_bandwidth"] == pytest.approx(1e-3 * light["spectrum"] / e)
    for axis, name in (("theta", "angular"), ("position", "source")):
        width = light[axis][1] - light[axis][0]
        assert light[name].sum() * width**2 == pytest.approx(total, rel=0.01), name
    angle = light["polar_angle"]
    rings = 2 * np.pi * angle * (angle[1] - angle[0])
    assert np.trapezoid(rings @ light["spectral_angular"], energy) == pytest.approx(total, rel=0.01)
    # Away from the axis the light is softer by 1 + (gamma theta)^2.
    ring = np.searchsorted(angle, 1 / gamma)
    softer = np.average(energy, weights=light["spectral_angular"][ring] * energy)
    assert softer == pytest.approx(edge / (1 + (gamma * angle[ring]) ** 2), rel=0.05)
    inside = np.average(energy, weights=light["spectrum_in_aperture"] * energy)
    assert 0.9 * edge < inside < edge
