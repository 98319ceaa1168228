"""Chirp, beam profiles, injection through a plane, and lasy files."""

import json
from math import comb

import numpy as np
import pytest
from lasy.laser import Laser
from lasy.profiles import CombinedLongitudinalTransverseProfile, GaussianProfile
from lasy.profiles.longitudinal import GaussianLongitudinalProfile
from lasy.profiles.transverse import LaguerreGaussianTransverseProfile
from scipy.constants import c
from scipy.special import eval_laguerre, j1

from harness import WINDOW, box, call, distance, laser
from theory import K0, carrier, field_energy, field_of, gaussian_beam

AT_START = {"time.steps": 0}


def checked(bench, deck):
    return json.loads(call("check", bench.write(deck), "--json").stdout)["lasers"]["drive"]


def test_two_colours_add(bench):
    grid = box(-12, 0, 12, 480, 30) | WINDOW | {"time": {"steps": 40, "courant": 0.8}}
    red, blue = (
        laser(1, 4, 8, -4),
        laser(None, 2, 6, -8, name="blue", wavelength="400 nm", energy="2 mJ", polarization="y"),
    )
    both, first, second = (
        bench.run(grid | d, name=str(i)).fields() for i, d in enumerate((red | blue, red, blue))
    )
    assert distance(both["E/r"], first["E/r"] + second["E/r"]) < 1e-6
    assert field_energy(second) == pytest.approx(2e-3, rel=0.01)


def test_chirp_stretches_the_pulse_and_puts_red_first(bench):
    deck = (
        box(-30, 30, 30, 1200, 30)
        | AT_START
        | laser(1, 10, 10, 0, envelope="gaussian", gdd="100 fs^2")
    )
    stretch = np.hypot(1, 4 * np.log(2) * 100 / 10**2)
    fields = bench.run(deck).fields()
    wave = carrier(fields["E/r"][1, 0], fields.z_um)
    assert abs(wave).max() == pytest.approx(field_of(1) / np.sqrt(stretch), rel=4e-3)
    assert checked(bench, deck)["duration_fs"] == pytest.approx(10 * stretch, rel=1e-5)
    middle = abs(fields.z_um) < 4
    curvature = 2 * np.polyfit(fields.z_um[middle], np.unwrap(np.angle(wave[middle])), 2)[0]
    chirp = -(1 - stretch**-2) / (100 * (1e-9 * c) ** 2)
    # Gouy's phase, -2 z / (k w^2), follows the local k.
    assert curvature == pytest.approx(chirp * (1 + 4 / (K0 * 10) ** 2), rel=1e-5)


@pytest.mark.parametrize(("p", "twist"), [(2, 0), (0, 1), (1, -2)])
def test_laguerre_gauss_beams_keep_their_shape(bench, p, twist):
    deck = box(-5, 5, 22, 160, 103, modes=2 + abs(twist)) | WINDOW
    deck |= {"time": {"end": "30 um", "courant": 0.35}}
    fields = bench.run(
        deck
        | laser(1, 4, 10, 0, 30, profile="laguerre-gauss", radial_index=p, azimuthal_index=twist)
    ).fields()
    s = 2 * (fields.r_um / 4) ** 2
    shape = s ** (abs(twist) / 2) * np.polyval([[1], [-1, 3], [0.5, -2, 1]][p], s) * np.exp(-s / 2)
    theta, middle = 0.6, abs(fields.zeta_um).argmin()
    e_x = fields.at_angle("E/r", theta) * np.cos(theta) - fields.at_angle("E/t", theta) * np.sin(
        theta
    )
    expected = field_of(1) * shape / abs(shape).max() * np.exp(1j * twist * theta)
    assert distance(carrier(e_x, fields.zeta_um)[:, middle], expected) < 0.02


def test_a_flattened_beam_is_flat_far_from_its_focus(bench):
    def profile(r_max, focus, name):
        deck = (
            box(-25.04, 24.96, r_max, 625, 100)  # a cell's centre is at 0
            | AT_START
            | laser(1, 5, 30, 0, focus, profile="flattened", order=6)
        )
        fields = bench.run(deck, name=name).fields()
        return fields.r_um, abs(carrier(fields["E/t"][2], fields.z_um)[:, 312])

    r, focused = profile(40, 0, "focus")
    s = 2 * r**2 / (7 * 25)
    series = sum(
        comb(m, n) / 2**m * eval_laguerre(n, s) for m in range(7) for n in range(m + 1)
    ) * np.exp(-s / 2)
    assert distance(focused / focused[0], abs(series / series[0])) < 1e-6
    airy = abs(2 * j1(2 * r / 5) / (2 * r / 5))
    assert distance(focused[:20] / focused[0], airy[:20]) < 0.05
    r, far = profile(250, 2000, "far")
    radius = 2000 * 2 / (K0 * 5)
    assert np.ptp(far[r < 0.5 * radius]) < 0.02 * far[0]
    assert far[r > 1.5 * radius].max() < 0.015 * far[0]


def test_the_share_beyond_the_modes_is_reported(bench):
    """Half of a linearly polarised doughnut is in mode 0, and half in mode 2."""
    deck = (
        box(-5, 5, 16, 160, 40)
        | AT_START
        | laser(1, 4, 10, 0, profile="laguerre-gauss", azimuthal_index=1)
    )
    assert checked(bench, deck)["energy_share_beyond_modes"] == pytest.approx(0, abs=1e-12)
    deck["grid.modes"] = 2
    assert "cannot carry 50% of the energy" in bench.attempt(deck, status=2).stderr
    elliptic = deck | {"laser.drive.polarization": "right"}
    assert checked(bench, elliptic)["energy_share_beyond_modes"] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("solver", ["dual", pytest.param("yee", marks=pytest.mark.long)])
def test_a_pulse_longer_than_the_box_comes_in_through_a_plane(bench, report, solver):
    pulse = laser(1, 8, 20, -9, 5, polarization="left") | {
        "time.end": "13 um",
        "solver.type": solver,
    }
    injected = bench.run(
        box(-2, 6, 25, 240, 39) | pulse | {"laser.drive.plane": "0 um"}, ranks=2
    ).fields()
    placed = bench.run(box(-18, 6, 25, 720, 39) | pulse, name="placed").fields()
    beyond = injected.z_um > 1.7
    for name in ("E/r", "E/z", "B/t"):
        error = distance(
            injected[name][..., beyond],
            placed[name][..., -240:][..., beyond],
            injected.r_um[:, None],
        )
        assert report(f"antenna.{solver}", error) < (0.01 if solver == "dual" else 0.02)
    assert field_energy(injected, injected.z_um < -0.1) < 1e-7 * field_energy(injected)


def write_lasy(folder, profile, modes=1, **options):
    pulse = Laser("rt", (0, -40e-15), (30e-6, 40e-15), (150, 161), profile, n_azimuthal_modes=modes)
    pulse.write_to_file("pulse", "h5", str(folder), **options)
    return {"laser.drive": {"file": "pulse_00000.h5", "center": "0 um"}}


@pytest.mark.parametrize("potential", [False, True])
@pytest.mark.parametrize(("jones", "name"), [((1, 0), "x"), ((1, 1j), "left")])
def test_a_lasy_pulse_equals_the_same_pulse_from_the_deck(bench, report, potential, jones, name):
    profile = GaussianProfile(0.8e-6, jones, 0.05, 6e-6, 12e-15, 0, cep_phase=0.5, z_foc=80e-6)
    grid = box(-12, 12, 24, 480, 48) | AT_START
    ours = laser(
        None,
        6,
        12 * np.sqrt(2 * np.log(2)),
        0,
        80,
        envelope="gaussian",
        energy="50 mJ",
        polarization=name,
        phase="0.5 rad",
    )
    from_file = bench.run(
        grid | write_lasy(bench.folder, profile, save_as_vector_potential=potential)
    ).fields()
    expected = bench.run(grid | ours, name="ours").fields()
    assert field_energy(from_file) == pytest.approx(0.05, rel=4e-3)
    # lasy's Gaussian diffracts all its colours alike, so its front is flat where ours is curved.
    # Its potential is the field over i omega, without the envelope's own rate of change.
    error = report("lasy.field", distance(from_file["E/r"], expected["E/r"]))
    assert error < (0.04 if potential else 0.02)


def test_a_lasy_pulse_with_a_twist(bench):
    transverse = LaguerreGaussianTransverseProfile(w_0=6e-6, p=0, m=1, wavelength=0.8e-6)
    profile = CombinedLongitudinalTransverseProfile(
        0.8e-6,
        (1, 0),
        GaussianLongitudinalProfile(0.8e-6, 12e-15, 0),
        transverse,
        laser_energy=0.05,
    )
    deck = (
        box(-12, 12, 27, 480, 54, modes=3) | AT_START | write_lasy(bench.folder, profile, modes=2)
    )
    fields = bench.run(deck).fields()
    theta, middle = 0.6, 240
    e_x = fields.at_angle("E/r", theta) * np.cos(theta) - fields.at_angle("E/t", theta) * np.sin(
        theta
    )
    ours = carrier(e_x, fields.z_um)[:, middle]
    x, y = 1e-6 * fields.r_um * np.cos(theta), 1e-6 * fields.r_um * np.sin(theta)
    z = fields.z_um[middle]
    diffraction = gaussian_beam(fields.r_um, z, 6) / gaussian_beam(fields.r_um, 0, 6)
    theirs = transverse.evaluate(x, y) * diffraction * gaussian_beam(0, z, 6)
    assert distance(ours / abs(ours).max(), theirs / abs(theirs).max()) < 5e-5
    assert field_energy(fields) == pytest.approx(0.05, rel=1.5e-3)
    assert (
        "50% of the energy" in bench.attempt(deck | {"grid.modes": 2}, name="few", status=2).stderr
    )
