"""`dualwake plot DECK`, against the deck's formulas, Gaussian optics and a run in vacuum."""

import sys

import numpy as np
import pytest
from lasy.laser import Laser
from lasy.profiles import GaussianProfile

from dualwake.__main__ import main
from dualwake.figures.preview_page import preview_figure
from dualwake.preview import Preview
from harness import PROGRAM, WINDOW, box, electrons, laser
from theory import K0

LONG = box(-60, 0, 40, 600, 40, modes=3) | WINDOW | {"time.end": "200 um"}


@pytest.fixture(autouse=True)
def program(monkeypatch):
    monkeypatch.setenv("DUALWAKE_PROGRAM", str(PROGRAM))


def line_of(axes, label):
    (line,) = (line for line in axes.lines if label in line.get_label())
    return line.get_data()


def test_the_figure_has_the_decks_densities_and_gaussian_beam(bench):
    gas = {"element": "N", "charge_state": 5, "density": "1e16 cm^-3", "per_cell": [1, 1, 4]}
    deck = LONG | laser(1, 5, 60, -30, 70, name="$_{") | electrons(2e18, [1, 1, 4], profile="jet")
    deck |= {"species.gas": gas | {"electrons": "plasma", "r_max": "10 um"}}
    deck |= {"profile.jet.expression": "1"}
    jet = {"profile.jet.expression": "exp(-((z - 90) / 40)^2) * (1 + (r / 30)^2)"}
    along, _, plane, across, *_ = preview_figure(Preview(bench.write(deck), jet), "").axes
    assert "10^{18}" in along.get_ylabel()
    assert along.get_xlim() == pytest.approx((-60, 200), abs=0.1)
    z, density = line_of(along, "all electrons")
    assert density == pytest.approx(2 * np.exp(-(((z - 90) / 40) ** 2)) + 0.02)
    assert line_of(along, "gas: N 5+ ions × 100")[1] == pytest.approx(1)
    density, r = line_of(across, "all electrons")
    assert density == pytest.approx(2 * (1 + (r / 30) ** 2) + 0.02 * (r < 10), rel=1e-4)
    image = plane.images[0]
    assert image.origin == "lower" and image.get_extent()[2:] == pytest.approx([0, 40])
    assert image.get_array().max(axis=1).data == pytest.approx(density)
    z, radius = line_of(plane, r"\$_{ in vacuum")
    assert z[[0, -1]] == pytest.approx([-30, 170], abs=0.1)
    assert radius == pytest.approx(5 * np.hypot(1, (z - 70) / (K0 * 5**2 / 2)), rel=2e-3)


def test_a_laguerre_gauss_beam_has_its_m_squared(bench):
    ring = laser(1, 5, 60, -30, 70, profile="laguerre-gauss", radial_index=2, azimuthal_index=1)
    path = Preview(bench.write(LONG | ring)).lasers["drive"]
    expected = np.sqrt(2 * 2 + 1 + 1) * np.array([5, 2 / (K0 * 5)])
    assert [path.waist_um, path.divergence_rad] == pytest.approx(expected, rel=2e-3)


def test_a_files_pulse_goes_where_a_run_in_vacuum_takes_it(bench):
    profile = GaussianProfile(0.8e-6, (1, 0), 0.05, 3e-6, 12e-15, 0, z_foc=25e-6)
    pulse = Laser("rt", (0, -40e-15), (20e-6, 40e-15), (150, 81), profile, n_azimuthal_modes=1)
    pulse.write_to_file("pulse", "h5", str(bench.folder))
    deck = box(-6, 12, 16, 360, 64) | WINDOW | {"time.end": "50 um", "output.fields": []}
    run = bench.run(deck | {"laser.drive": {"file": "pulse_00000.h5", "center": "3 um"}})
    path = Preview(bench.folder / "run.toml").lasers["drive"]
    assert (path.focus_um, path.waist_um) == pytest.approx((28, 3), rel=0.01)
    radius = path.radius_um(run.history["laser_centroid_um"])
    assert radius == pytest.approx(run.history["laser_waist_um"], rel=0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["deck.toml", "--set", "grid.nx=3"], "grid.nx"),
        (["absent.toml"], "absent.toml"),
        (["deck.toml", "."], "a deck is drawn alone"),
        (["deck.toml", "--step=0"], "--step is for the results of a run"),
        ([".", "--set", "grid.nz=3"], "are for a deck"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(bench, monkeypatch, capsys, arguments, message):
    deck = bench.write(LONG)
    monkeypatch.chdir(bench.folder)
    monkeypatch.setattr(sys, "argv", ["plot", *arguments])
    assert main() == 2 and message in capsys.readouterr().err
    assert [*bench.folder.iterdir()] == [deck]
