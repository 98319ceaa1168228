"""lasy's pulses over x, y and t, split into azimuthal modes."""

import json

import numpy as np
import pytest
from lasy.laser import Laser
from lasy.profiles import GaussianProfile
from openpmd_files import alter, messages
from scipy.special import ive

from harness import box, distance, laser
from theory import carrier, field_energy

MESH = "data/0/meshes"
WAIST, TAU = 6, 8  # um, and fs of exp(-t^2 / tau^2)
X, Y = np.linspace(-24, 26, 42), np.linspace(-25, 23, 36)[:, None]
GRID = box(-8, 8, 27, 320, 54) | {"time.steps": 0}
FILE = {"laser.drive": {"file": "pulse_00000.h5", "center": "0 um"}}


def gaussian(x, y):
    return np.exp(-(x**2 + y**2) / WAIST**2)


def write(folder, across=None):
    """50 mJ. No sample lies on the axis, and the steps in x and y differ."""
    profile = GaussianProfile(0.8e-6, (1, 0), 0.05, WAIST * 1e-6, TAU * 1e-15, 0)
    low, high = ([1e-6 * f(X), 1e-6 * f(Y), f([-28e-15, 28e-15])] for f in (np.min, np.max))
    pulse = Laser("xyt", low, high, (X.size, Y.size, 29), profile)
    if across is not None:
        field = pulse.grid.get_temporal_field()
        pulse.grid.set_temporal_field(across(X, Y).T[..., None] * field[20, 18])
        pulse.normalize(0.05, kind="energy")
    pulse.write_to_file("pulse", "h5", str(folder))


def checked(bench, deck):
    report = json.loads(bench.check(deck).stdout)
    return report["lasers"]["drive"], "\n".join(report["warnings"])


@pytest.mark.parametrize("direction", ["+z", pytest.param("-z", marks=pytest.mark.long)])
def test_a_round_pulse_equals_that_of_the_deck_and_keeps_the_mirror(bench, report, direction):
    write(bench.folder)
    turned = {"laser.drive.direction": direction}
    run = bench.run(GRID | FILE | turned)
    assert run.summary["symmetry"] == "mirror"
    ours = laser(None, WAIST, TAU * np.sqrt(2 * np.log(2)), 0, envelope="gaussian", energy="50 mJ")
    expected = bench.run(GRID | ours | turned, name="ours").fields()
    for name in ("E/r", "B/t"):
        assert report("cartesian.round", distance(run.fields()[name], expected[name])) < 7e-5


def test_a_lopsided_pulse_keeps_its_shape_and_its_phase(bench, report):
    def across(x, y):
        return gaussian(x - 2, 1.2 * (y + 1)) * np.exp(0.1j * y + 0.005j * x * y)

    write(bench.folder, across)
    deck = GRID | FILE | {"grid.modes": 8, "laser.drive.a0": 1}
    fields = bench.run(deck).fields()
    theta = np.linspace(0, 6, 7)
    e_x = [
        fields.at_angle("E/r", a) * np.cos(a) - fields.at_angle("E/t", a) * np.sin(a) for a in theta
    ]
    ours = carrier(np.array(e_x), fields.z_um)[..., 160]
    theirs = across(*np.multiply.outer([np.cos(theta), np.sin(theta)], fields.r_um))
    peak = json.loads(bench.check(deck).stdout)["lasers"]["drive"]["peak_field_V_per_m"]
    assert report("cartesian.lopsided", distance(ours, peak * theirs)) < 1.3e-3


def test_the_share_beyond_the_modes_is_that_of_theory(bench, report):
    """A Gaussian that is d off the axis has exp(-b) I_n(b) of its energy in n, b = (d / w)^2. A
    linear polarisation puts half of that into each of the modes n - 1 and n + 1."""
    write(bench.folder, lambda x, y: gaussian(x - 2.4, y + 1.8))
    n = np.arange(-12, 13)
    for modes in (2, 3):
        share = sum(ive(n, 0.25)[abs(n + spin) >= modes].sum() for spin in (-1, 1)) / 2
        pulse, warnings = checked(bench, GRID | FILE | {"grid.modes": modes})
        assert abs(report("cartesian.share", pulse["energy_share_beyond_modes"] - share)) < 3e-5
        assert (f"cannot carry {100 * share:.2g}%" in warnings) == (modes == 2)
        assert pulse["energy_J"] == pytest.approx(0.05, rel=1e-3)
    fields = bench.run(GRID | FILE | {"grid.modes": 3}).fields()
    assert field_energy(fields) == pytest.approx(0.05 * (1 - share), rel=4e-3)


def test_what_no_harmonic_holds_is_counted_too(bench):
    def across(x, y):
        ring = np.exp(-(((np.hypot(x, y) - 20) / 2) ** 2) + 34j * np.arctan2(y, x))
        return gaussian(x, y) + ring * np.sqrt(
            (gaussian(x, y) ** 2).sum() / 9 / (abs(ring) ** 2).sum()
        )

    write(bench.folder, across)
    deck = GRID | FILE | {"laser.drive.energy": "1 J"}
    pulse, warnings = checked(bench, deck)
    assert pulse["energy_share_beyond_modes"] == pytest.approx(0.1, abs=1e-3)
    assert "cannot carry 10%" in warnings
    assert field_energy(bench.run(deck).fields()) == pytest.approx(0.9, rel=4e-3)


@pytest.mark.parametrize(
    ("changes", "status", "words"),
    [
        ({"laserEnvelope": lambda v: v[:, 14:]}, 0, "cut off at a side of its grid"),
        ({"laserEnvelope": lambda v: v[:, 17:20]}, 2, "at least 4 points in each"),
        ({"laserEnvelope": lambda v: 0 * v}, 2, "zero everywhere"),
        ({"laserEnvelope": lambda v: v * (-1) ** np.arange(X.size)}, 2, "varies too fast"),
        ({"laserEnvelope@gridGlobalOffset": [0, -25e-6, 0]}, 2, "misses the axis at x = 0"),
    ],
)
def test_a_grid_that_cannot_be_split_well(bench, changes, status, words):
    write(bench.folder)
    if status == 0:
        changes = changes | {"laserEnvelope@gridGlobalOffset": [0, 1e-6 * Y[14, 0], 1e-6 * X[0]]}
    alter(bench.folder / "pulse_00000.h5", MESH, changes)
    assert words in messages(bench, GRID | FILE, status)("laser.drive.file")
