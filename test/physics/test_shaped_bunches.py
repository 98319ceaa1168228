"""A bunch's current profile, chirp, Twiss parameters and plane, and a file's bunch rescaled."""

import json

import numpy as np
import pytest
from openpmd_files import WEIGHT, U, alter, write_bunch
from scipy.constants import c, e, epsilon_0, m_e
from scipy.integrate import cumulative_trapezoid, quad
from scipy.special import k0

from harness import DOUBLE, SMALL, WINDOW, bits, box, distance, electrons, laser, particles, um
from theory import REST_MEV, plasma_frequency

ROUND = {"charge": "10 pC", "energy": "100 MeV", "sigma_r": um(2), "sigma_z": um(1), "z": 0}
AT_START = box(-10, 10, 20, 40, 20) | {"time.steps": 0, "output.fields": []}


def bunch(test=False, **changes):
    keys = {key: value for key, value in (ROUND | changes).items() if value is not None}
    return {"species.beam": {"particle": "electron", "work": True, "test": test, "bunch": keys}}


def current(z, value, centroid=None):
    points = {"z": [um(place) for place in z], "value": value}
    return {"sigma_z": None, "z": centroid, "current": points}


@pytest.mark.parametrize("centroid", [None, 1.5])
def test_the_charge_follows_the_current_through_steps_and_gaps(bench, centroid):
    z, value = [-9, -8, -5, -2, -2, 1, 1, 3, 4], [0, 0, 3, 1, 0, 0, 2, 2, 0.5]
    beam = bench.run(AT_START | bunch(**current(z, value, centroid and um(centroid)))).beam()
    fine = np.linspace(-9, 4, 130001)
    line = np.interp(fine, z + 1e-9 * np.arange(9), value)
    shift = centroid - np.average(fine, weights=line) if centroid else 0
    behind = cumulative_trapezoid(line, initial=0)
    places = np.sort(beam.zeta_um)
    expected = np.interp(places - shift, fine, behind / behind[-1])
    assert (np.arange(len(beam)) + 0.5) / len(beam) == pytest.approx(expected, abs=1e-4)
    assert beam.charge_pC.sum() == pytest.approx(10)


@pytest.mark.long
def test_a_triangular_bunch_has_a_transformer_ratio_of_pi(bench, report):
    """Its current rises over one plasma wavelength, and then ends."""
    k_p = 1e-6 * plasma_frequency(1e18) / c
    length = 2 * np.pi / k_p
    deck = box(-64, 6, 36, 140, 72, modes=1) | WINDOW | {"time.end": "300 um"}
    deck |= {"profile.slab": {"z": ["6 um", "26 um", "1 mm"], "value": [0, 1, 1]}}
    deck |= electrons(1e18, [1, 2, 1], profile="slab") | {"numerics.compensation": "both"}
    deck |= bunch(charge="0.1 pC", energy="50 GeV", sigma_r=um(4), **current([-length, 0], [1, 0]))
    fields = bench.run(deck | {"species.beam.bunch.count": 160000}).fields()
    radial = quad(lambda r: k_p**2 * r * k0(k_p * r) * np.exp(-(r**2) / 32), 0, 60)[0]
    scale = 2 * 0.1e-12 / (2 * np.pi * 16e-12 * epsilon_0) * radial / (2 * np.pi) ** 2
    phase = k_p * np.minimum(fields.zeta_um, 0)
    expected = scale * np.where(phase > -2 * np.pi, 1 - np.cos(phase), -2 * np.pi * np.sin(-phase))
    wake = fields["E/z"][0, 0]
    assert report("triangle.wake", distance(wake, expected)) < 0.03
    # Each peak is fitted, since the extremes of the samples carry 2% of noise.
    peaks = [
        np.abs(expected[part]).max() * (wake @ (expected * part)) / (expected @ (expected * part))
        for part in (phase <= -2 * np.pi, phase > -2 * np.pi)
    ]
    ratio = peaks[0] / peaks[1]
    assert report("triangle.ratio", ratio) == pytest.approx(np.pi, rel=0.01)


@pytest.mark.parametrize("shape", [{}, current([-3, 3], [1, 1])])
def test_a_chirp_compresses_a_slow_bunch(bench, report, shape):
    """The length changes by c t d(beta), and d(beta) = d(gamma) / (beta gamma^3)."""
    deck = box(-24, 8, 20, 32, 8, modes=1) | WINDOW | {"time.end": "500 um", "output.fields": []}
    run = bench.run(
        deck | bunch(True, energy=f"{4 * REST_MEV} MeV", chirp=-0.02, count=2000, **shape)
    )
    first, last = run.beam(step=0), run.beam()
    length = np.sqrt(3) if shape else 1
    slope = np.polyfit(first.zeta_um, first.energy_MeV, 1)[0]
    assert slope == pytest.approx(-0.02 * 4 * REST_MEV / length, rel=1e-5)
    shrinking = 1e6 * c * run.time_s() * 0.02 * 4 / (np.sqrt(24) * 25)
    error = (first.rms(first.zeta_um) - last.rms(last.zeta_um)) / shrinking - 1
    assert abs(report("chirp.compression", error)) < 1.2e-3


def twiss(beam, axis):
    """beta in um, and alpha."""
    x, u = getattr(beam, f"{axis}_um"), getattr(beam, f"u{axis}")
    moments = np.cov(x, u / beam.uz)
    return np.array([moments[0, 0], -moments[0, 1]]) / np.sqrt(np.linalg.det(moments))


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({"alpha": [1.5, -0.5]}, 0),
        pytest.param({"alpha": [1.5, -0.5], "plane": um(40)}, 40, marks=pytest.mark.long),
        pytest.param({"focus": um(30)}, 30, marks=pytest.mark.long),
    ],
)
def test_twiss_parameters_drift_as_in_optics(bench, report, keys, place):
    deck = box(-12, 12, 30, 4, 4, modes=1) | WINDOW | {"time.end": "60 um", "output.fields": []}
    keys = keys | {"sigma_r": None, "beta": [um(60), um(100)], "emittance": [um(1), um(2)]}
    run = bench.run(deck | bunch(True, count=100000, **keys))
    for step in run.steps:
        beam, s = run.beam(step=step), 1e6 * c * run.time_s(step) - place
        for axis, beta, alpha in zip("xy", (60, 100), keys.get("alpha", (0, 0)), strict=True):
            gamma = (1 + alpha**2) / beta
            ours = twiss(beam, axis)
            error = ours[0] / (beta - 2 * alpha * s + gamma * s**2) - 1
            assert abs(report("twiss.beta", error)) < 0.012
            assert abs(report("twiss.alpha", ours[1] - alpha + gamma * s)) < 0.013
    emittances = [run.summary["beams"]["beam"][f"emittance_{axis}_um"] for axis in "xy"]
    assert emittances == pytest.approx([1, 2], rel=0.01)


def test_a_bunch_flies_straight_to_its_plane_and_is_matched_there(bench, report):
    """An ion channel fills all space, but only acts from the plane on. Its matched beta is
    sqrt(2 gamma) / k_p."""
    omega_p, u = plasma_frequency(1e18), np.sqrt((1 + 100 / REST_MEV) ** 2 - 1)
    beta = 1e6 * np.sqrt(2 * u) * c / omega_p
    slope = 1e-6 * m_e * omega_p**2 / (2 * e)
    deck = box(-12, 12, 12, 8, 4, modes=1) | WINDOW | {"time.end": "500 um"}
    deck |= {"external": {"Ex": f"{slope} * x", "Ey": f"{slope} * y"}}
    deck |= bunch(True, sigma_r=None, beta=um(beta), emittance=um(1), plane=um(200), count=4000)
    history = bench.run(deck | {"output": {"history_every": 5, "fields": []}}).history
    size = np.hypot(history["beam.rms_x_um"], history["beam.rms_y_um"])
    expected = np.sqrt(2 * beta / u) * np.hypot(1, np.minimum(history["ct_um"] - 200, 0) / beta)
    assert report("plane.matched", abs(size / expected - 1).max()) < 0.026


def test_a_bunch_carries_its_field_to_its_plane_and_then_feels_it(bench, report):
    """A long, cold beam of 3 MeV. Its field gives u_r the rate e E_r / (gamma^2 m c)."""
    gamma = 1 + 3 / REST_MEV
    speed = np.sqrt(1 - gamma**-2)
    keys = current([-12, 12], [1, 1]) | {"energy": "3 MeV", "plane": um(30), "count": 20000}
    deck = box(-24, 16, 14, 60, 42, modes=1) | WINDOW | DOUBLE | bunch(**keys)
    run = bench.run(deck | {"time.end": "60 um", "output": {"every": "15 um", "fields": []}})
    assert run.summary["gauss_residual"] < 1e-9
    before = run.beam(step=run.steps[1])
    assert not before.ux.any() and not before.work_lwfa_MeV.any()
    beam = run.beam()
    z = beam.zeta_um + 1e6 * c * run.time_s()
    middle = abs(z - z.mean()) < 6
    r = np.hypot(beam.x_um, beam.y_um)
    line = 10e-12 / 24e-6
    field = line / (2 * np.pi * epsilon_0 * 1e-6 * r) * (1 - np.exp(-(r**2) / 8))
    expected = (e * field / (gamma**2 * m_e * c) * 1e-6 * (z - 30) / (speed * c))[middle]
    outward = ((beam.ux * beam.x_um + beam.uy * beam.y_um) / r)[middle]
    error = outward @ expected / (expected @ expected) - 1
    assert abs(report("plane.space_charge", error)) < 0.013


def test_waists_at_two_places_leave_only_x_and_y_as_mirrors(bench):
    deck = box(-10, 10, 20, 400, 40) | {"time.steps": 0} | laser(1, 4, 8, 0, polarization="30 deg")
    deck |= bunch(sigma_r=None, beta="1 mm", alpha=[1, 1], emittance=um(1))
    assert json.loads(bench.check(deck).stdout)["symmetry"] == "mirror"
    flat = json.loads(bench.check(deck | {"species.beam.bunch.alpha": [1, -1]}).stdout)
    assert "differs between x and y" in flat["symmetry_remark"]


def test_the_charge_of_a_file_is_rescaled_after_the_energy_cut(bench):
    write_bunch(bench.folder / "b.h5")
    keys = {"file": "b.h5", "charge": "30 pC", "min_energy": "101 MeV"}
    deck = AT_START | {"species.beam": {"particle": "electron", "work": True, "bunch": keys}}
    kept = WEIGHT[(np.sqrt(1 + (U**2).sum(axis=0)) - 1) * REST_MEV >= 101]
    assert 10 < len(kept) < 30
    expected = 30e-12 / e * kept / kept.sum()
    assert particles(bench.run(deck), "beam")["weighting"] == pytest.approx(expected)
    # Weights in an unknown unit will do.
    alter(bench.folder / "b.h5", "data/0/particles/beam", {"weighting": 1e-30 * WEIGHT})
    assert particles(bench.run(deck, name="odd"), "beam")["weighting"] == pytest.approx(expected)
    refusal = bench.check(deck | {"species.beam.bunch.charge": None}, status=2).stderr
    assert "or give `charge`" in refusal


TWISS = {"sigma_r": None, "beta": "1 mm", "emittance": um(1)}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            TWISS | {"sigma_r": um(1)},
            "beta: cannot be given together with species.beam.bunch.sigma_r",
        ),
        (
            TWISS | {"alpha": 1, "focus": 0},
            "alpha: cannot be given together with species.beam.bunch.focus",
        ),
        (TWISS | {"emittance": [um(1), 0]}, "beta: needs an `emittance`"),
        ({"alpha": 1}, "alpha: needs `beta`"),
        (current([0, 1], [1, 1]) | {"sigma_z": um(1)}, "current: cannot be given together with"),
        (current([1, 0], [1, 1]), "current.z: needs at least two positions, in ascending"),
        (current([0, 1], [1, 1, 1]), "current.value: has 3 entries, but z has 2"),
        (current([0, 0, 1], [1, 0, 0]), "current.value: the current is zero everywhere"),
        (current([0, 1], [1, -1]), "current.value[1]"),
        (current([-9, 0, 0, 1], [0.01, 0.01, 9, 9]) | {"chirp": 0.15}, "chirp: leaves no energy"),
        ({"z": um(-30), "plane": 0}, "plane: the bunch must start in the box"),
    ],
)
def test_contradictions_are_refused(bench, keys, words):
    assert f"species.beam.bunch.{words}" in bench.check(AT_START | bunch(**keys), status=2).stderr


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (current([-11, 0], [0, 1]), "is clipped by the box"),
        ({"plane": um(-5)}, "lies behind the bunch's centre"),
        ({"plane": um(9)}, "lies inside 'plasma', which the bunch meets at 5 um"),
        ({"plane": um(5), "z": um(-6)}, "does not get there before the run ends"),
        ({"plane": um(5)}, ""),
    ],
)
def test_a_bunch_out_of_place_draws_a_warning(bench, keys, words):
    deck = AT_START | {"time": {"end": "10 um"}} | electrons(1e17, [1, 2, 4], profile="cell")
    deck |= {"profile.cell": {"z": [um(5), um(10)], "value": [1, 1]}}
    warnings = json.loads(bench.check(deck | bunch(**keys)).stdout)["warnings"]
    assert [words in warning for warning in warnings] == ([True] if words else [])


def test_a_restart_on_other_ranks_keeps_the_bits(bench):
    keys = current([-9, -8, -6], [0, 2, 1]) | {"chirp": 0.05, "plane": um(-2), "count": 500}
    keys |= {"sigma_r": None, "beta": [um(50), um(80)], "alpha": [1, 0], "emittance": um(1)}
    deck = SMALL | {"species.driver": bunch(**keys)["species.beam"]}
    deck |= {"time.steps": 160, "checkpoint.every": 100, "output.species": ["driver"]}
    whole = bench.run(deck, name="whole")
    bench.run(deck | {"time.steps": 100}, threads=2)
    assert bits(bench.run(deck, "--restart", ranks=3)) == bits(whole)
