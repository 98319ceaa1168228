"""Pulses that run towards -z, and their collision with a driver."""

import json
import re

import numpy as np
import pytest
from scipy.constants import c
from scipy.integrate import solve_ivp

from harness import DOUBLE, SMALL, WINDOW, bits, box, distance, electrons, laser, probes, um
from theory import K0, cos2_envelope, field_of, gaussian_beam


def backward(a0, waist, duration_fs, center, focus=None, **more):
    return laser(a0, waist, duration_fs, center, focus, name="back", direction="-z", **more)


def distance_from_optics(fields, ct, a0, waist, duration_fs, center, focus, phase=0):
    xi = center - ct - fields.z_um
    beam = gaussian_beam(fields.r_um[:, None], focus - fields.z_um, waist)
    wave = field_of(a0) * cos2_envelope(xi, duration_fs) * beam * np.exp(1j * (K0 * xi + phase))
    # B = -z x E / c
    pairs = ((fields["E/r"][1], wave.real), (c * fields["B/t"][1], -wave.real))
    return max(distance(ours, theory, fields.r_um[:, None]) for ours, theory in pairs)


def test_it_comes_to_its_focus(bench, report):
    pulse = (1, 4, 12, 0, -15)
    deck = box(-21, 6, 13, 540, 52) | {"time.end": "15 um"} | backward(*pulse, phase="0.5 rad")
    run = bench.run(deck)
    error = distance_from_optics(run.fields(), 1e6 * c * run.time_s(), *pulse, phase=0.5)
    assert report("backward.placed", error) < 0.018


@pytest.mark.parametrize("plane", [None, pytest.param(1.03, marks=pytest.mark.long)])
def test_it_is_the_mirror_image_of_a_forward_pulse(bench, report, plane):
    def fields(sign):
        more = {"gdd": "20 fs^2", "polarization": "left", "phase": "1 rad"}
        more |= {"profile": "laguerre-gauss", "azimuthal_index": 1}
        more |= {"direction": "+z" if sign > 0 else "-z", "plane": plane and um(-sign * plane)}
        deck = box(-6.4, 6.4, 12, 128, 16, modes=3, dr_axis="0.6 um") | DOUBLE
        deck |= laser(1, 3, 6, -sign * (7 if plane else 1), sign * 20, **more)
        return bench.run(deck | {"time.end": "9 um" if plane else "2 um"}, name=str(sign)).fields()

    forward, image = fields(1), fields(-1)
    for name, sign in {"E/r": 1, "E/t": 1, "E/z": -1, "B/r": -1, "B/t": -1, "B/z": 1}.items():
        assert (
            report("backward.image", distance(sign * image[name][..., ::-1], forward[name])) < 1e-13
        )


def test_it_comes_in_through_a_plane_that_the_window_reaches_later(bench, report):
    pulse = (1, 4, 8, 44, 14)
    deck = box(-16, 0, 13, 320, 52) | WINDOW | DOUBLE | {"time.end": "28 um"}
    # The thread of plasma only sets the scale of Gauss's residual.
    deck |= backward(*pulse, plane="20 um") | electrons(1e15, [1, 1, 4], r_max="1 um")
    run = bench.run(deck)
    error = distance_from_optics(run.fields(), 1e6 * c * run.time_s(), *pulse)
    assert report("backward.plane", error) < 0.004
    assert report("backward.gauss", run.summary["gauss_residual"]) < 1e-8


COLLISION = (
    box(-20, 0, 60, 600, 20)
    | WINDOW
    | {"time.end": "17.4 um", "output.fields": []}
    | laser(0.4, 20, 8, -14, -1)
    | backward(0.05, 20, 8, 12, -1, plane="4 um")
)


def test_colliding_pulses_kick_electrons_as_plane_waves_do(bench, report):
    """Either pulse alone would leave them at rest. Stronger ones would make the orbits chaotic."""
    starts = np.linspace(-1.6, -1.2, 8, endpoint=False)
    run = bench.run(COLLISION | probes(*[(0, 0.001, z, 0, 0, 0) for z in starts], every=1000))
    assert run.summary["warnings"] == []

    def motion(ct, state):
        z, ux, uz = state.reshape(3, -1)
        ahead, back = (
            a0 * K0 * cos2_envelope(xi, 8) * np.cos(K0 * xi)
            for a0, xi in ((0.4, z + 14 - ct), (0.05, 12 - z - ct))
        )
        gamma, b = np.sqrt(1 + ux**2 + uz**2), ahead - back
        return np.concatenate([uz / gamma, uz / gamma * b - ahead - back, -ux / gamma * b])

    first = np.concatenate([starts, np.zeros(16)])
    theory = solve_ivp(motion, (0, 17.4), first, rtol=1e-7, atol=1e-9, max_step=0.1).y[16:, -1]
    assert abs(theory).max() > 0.1
    assert report("backward.collision", distance(run.tracks().uz[:, -1], theory)) < 0.025


@pytest.mark.parametrize("start", [{"center": "-5 um", "plane": None}, {"plane": "4 um"}])
def test_the_budget_closes_as_it_leaves_a_moving_window(bench, report, start):
    pulse = backward(1, 3, 6, 12, 0)["laser.back"] | start
    deck = box(-10, 0, 10, 150, 20) | WINDOW | {"time.end": "20 um", "output.history_every": 7}
    deck |= {"laser.back": {key: value for key, value in pulse.items() if value}}
    energy = json.loads(bench.check(deck).stdout)["lasers"]["back"]["energy_J"]
    summary = bench.run(deck).summary
    assert summary["energy_budget"]["left_J"] == pytest.approx(energy, rel=0.01)
    assert abs(report("backward.budget", summary["energy_residual"])) < 0.002


def test_a_restart_in_mid_injection_on_other_ranks_keeps_the_bits(bench):
    deck = SMALL | backward(1, 2, 5, 14, 5, wavelength="1.25 um", plane="6 um")
    deck |= {"time.steps": 220, "checkpoint.every": 160}
    whole = bench.run(deck, name="whole")
    assert whole.summary["symmetry"] == "mirror"
    assert whole.summary["energy_budget"]["entered_J"] > 2e-4
    bench.run(deck | {"time.steps": 160}, threads=2)
    assert bits(bench.run(deck, "--restart", ranks=3)) == bits(whole)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"window.speed": 0}, "laser.back.center that is at c t = 8 um, with the box between -20"),
        ({"laser.back.center": "40 um"}, "with the box between 16 um and 36 um"),
        ({"window": None, "boundaries.z": "periodic"}, 'boundaries.z = "open"'),
    ],
)
def test_a_plane_that_the_box_misses_is_refused(bench, change, words):
    message = bench.check(COLLISION | change, status=2).stderr
    assert "laser.back.plane" in message and words in message


def test_a_boosted_frame_is_refused(bench):
    message = bench.check(COLLISION | {"frame.gamma": 2}, status=2).stderr
    assert "frame.gamma" in message and "laser.back.direction" in message


@pytest.mark.parametrize(
    ("change", "key", "words"),
    [
        ({"laser.back.center": "9 um"}, "center", "before the window gets there"),
        ({"laser.back.center": "10 um", "window.start": "1 um"}, "center", "the window gets"),
        ({"laser.back.center": "-0.5 um", "laser.back.plane": "-1 um"}, "center", "before t = 0"),
        ({"laser.back.plane": "1.5 um"}, "plane", "part of their collision is missing"),
    ],
)
def test_the_advice_on_a_clipped_pulse_ends_the_warning(bench, change, key, words):
    def warnings(deck):
        return json.loads(bench.check(deck).stdout)["warnings"]

    [warning] = warnings(COLLISION | change)
    assert f"laser.back.{key}" in warning and words in warning
    place = float(re.search(r"above (\S+) um", warning)[1])
    assert warnings(COLLISION | change | {f"laser.back.{key}": um(place + 1e-3)}) == []
    assert warnings(COLLISION | change | {f"laser.back.{key}": um(place - 0.01)})
