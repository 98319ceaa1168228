"""A pulse that is longer than its Rayleigh length is the same however it is given and launched."""

import json

import numpy as np
import pytest
from openpmd_files import write_envelope
from scipy.constants import c

from harness import WINDOW, bits, box, distance, laser, um
from theory import K0, field_of, gaussian_pulse

WAIST, TAU, FOCUS = 2.4, 7.0, 9.0  # um; the Rayleigh length is 22.6
FWHM_FS = TAU * np.sqrt(2 * np.log(2)) / (1e-9 * c)
GRID = box(-24, 24, 14, 720, 42) | {"time.steps": 0, "output.fields": ["E", "B"]}
SOURCES = ["deck", "file over t", "file over z"]


def field(r, z, xi):
    """With the focus at z = FOCUS, and xi = z - c t."""
    return field_of(1) * gaussian_pulse(r[:, None], z - FOCUS, xi, WAIST, TAU)


def source(bench, kind, center=0.0, direction=1, file_plane=0.0):
    """`center` and `file_plane` count along the direction."""
    keys = {"center": um(direction * center), "direction": "+z" if direction > 0 else "-z"}
    if kind == "deck":
        pulse = laser(1, WAIST, FWHM_FS, 0, direction * FOCUS, envelope="gaussian")
        return {"laser.drive": pulse["laser.drive"] | keys}
    r, xi = np.linspace(0, 20, 101), np.linspace(-28, 28, 57)
    z = file_plane + xi * (kind == "file over z")
    values = field(r, z, xi) * np.exp(-1j * K0 * xi)
    write_envelope(bench.folder / "pulse.h5", values, r, xi, kind[-1])
    # A file's `center` is that of its energy, which a curved front moves away from xi = 0.
    centroid = np.average(xi, weights=np.maximum(r, r[1] / 12) @ abs(values) ** 2)
    return {
        "laser.drive": keys | {"file": "pulse.h5", "center": um(direction * (center + centroid))}
    }


def error(fields, direction=1, center=0.0, where=slice(None), one_profile=False):
    z = direction * fields.z_um[where]
    expected = field(fields.r_um, z * (not one_profile), z - center).real
    return distance(-fields["E/t"][2][:, where], expected, fields.r_um[:, None])


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("kind", SOURCES)
def test_each_placed_slice_has_the_profile_of_its_own_z(bench, report, kind, direction):
    fields = bench.run(GRID | source(bench, kind, direction=direction)).fields()
    assert report("long_pulse.placed", error(fields, direction)) < 1.3e-3


@pytest.mark.parametrize("kind", SOURCES)
def test_a_plane_injects_that_pulse(bench, report, kind):
    """The antenna is two wavelengths thick, and a file's plane is in its middle."""
    deck = GRID | box(-4, 20, 14, 360, 42) | {"time": {"end": "30 um", "courant": 0.5}}
    deck |= source(bench, kind, -22, file_plane=0.8) | {"laser.drive.plane": "0 um"}
    run = bench.run(deck)
    fields = run.fields()
    center = -22 + 1e6 * c * run.summary["time_s"]
    assert report("long_pulse.plane", error(fields, 1, center, fields.z_um > 1.7)) < 6e-3


@pytest.mark.parametrize("kind", SOURCES)
def test_a_boosted_frame_radiates_that_pulse(bench, report, kind):
    """The error is the grid's: a third of it is left with 1080 cells."""
    deck = GRID | WINDOW | {"time.steps": 2, "output.every": 2, "frame.gamma": 3}
    fields = bench.run(deck | source(bench, kind)).fields(0)
    assert report("long_pulse.boosted", error(fields)) < 0.03


@pytest.mark.parametrize(("gamma", "bound"), [(1, 1e-6), (3, 0.055)])
def test_one_profile_gives_the_pulse_of_older_runs(bench, gamma, bound):
    deck = GRID | WINDOW | {"time.steps": 2, "output.every": 2, "frame.gamma": gamma}
    fields = bench.run(deck | source(bench, "deck") | {"laser.drive.one_profile": True}).fields(0)
    assert error(fields, one_profile=True) < bound


def test_ranks_and_threads_place_the_same_bits(bench):
    deck = GRID | source(bench, "file over t")
    assert bits(bench.run(deck)) == bits(bench.run(deck, name="shared", ranks=2, threads=2))


@pytest.mark.parametrize("file_plane", [-70, 40])
def test_a_files_a0_and_waist_are_those_of_its_focus(bench, file_plane):
    r, xi = np.linspace(0, 40, 301), np.linspace(-28, 28, 57)
    values = field(r, file_plane, xi) * np.exp(-1j * K0 * xi)
    write_envelope(bench.folder / "pulse.h5", values, r, xi, "t")
    deck = GRID | {"laser.drive.file": "pulse.h5"}
    own, scaled = (
        json.loads(bench.check(deck | more).stdout)["lasers"]["drive"]
        for more in ({}, {"laser.drive.a0": 2})
    )
    assert [own["a0"], own["waist_um"]] == pytest.approx([1, WAIST], rel=1e-3)
    assert own["rayleigh_length_um"] == pytest.approx(K0 * WAIST**2 / 2, rel=2e-3)
    assert scaled["energy_J"] == pytest.approx(4 * own["energy_J"], rel=4e-3)
