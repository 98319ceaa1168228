"""A particle that starts inside a field has its momentum at that instant, to second order."""

import numpy as np
import pytest
from scipy.constants import c, e, m_e

from harness import CLOSED, WINDOW, box, laser, particles, probes, slab

NEARLY_PLANE = box(-24, 0, 3000, 600, 12) | WINDOW | {"output.fields": []}


def front_invariant(found):
    """Gamma - uz, which a plane wave does not change."""
    ux, uy, uz = (found[f"momentum/{axis}"] for axis in "xyz")
    return np.sqrt(1 + ux**2 + uy**2 + uz**2) - uz


@pytest.mark.parametrize(
    ("element", "state", "polarization", "courant"),
    [
        ("N", 5, "x", 0.574),
        ("N", 5, "x", None),
        ("N", 5, "30 deg", 0.9),
        ("N", 5, "left", None),
        ("O", 6, "y", None),
        ("Ar", 8, "x", None),
        ("He", 0, "x", None),
    ],
)
def test_an_electron_born_in_a_plane_wave_keeps_gamma_minus_uz(
    bench, report, element, state, polarization, courant
):
    ions = {"element": element, "charge_state": state, "density": "1e16 cm^-3", "profile": "slab"}
    ions |= {"r_max": "250 um", "per_cell": [8, 1, 4], "electrons": "born", "test": True}
    deck = NEARLY_PLANE | laser(3.5, 1000, 6, -3, polarization=polarization) | slab(0, 0.4)
    deck |= {
        "species.gas": ions,
        "species.born": {"particle": "electron", "work": True, "test": True},
    }
    deck |= {"time.courant": courant}
    born = particles(bench.run(deck | {"time.end": "22 um"}), "born")
    assert len(born["id"]) > 300
    assert abs(report("birth.invariant", front_invariant(born).mean() - 1)) < 3e-3
    assert (born["gamma_birth"] == 1).all()
    kinetic = front_invariant(born) + born["momentum/z"] - 1
    assert born["work_lwfa"] + born["work_dla"] == pytest.approx(kinetic, abs=1e-12)


def test_so_does_one_that_is_put_there(bench, report):
    deck = NEARLY_PLANE | {"time.end": "18 um"}
    crests = [(0, 0, z, 0, 0, 0) for z in (-3.4, -3, -2.6)]
    found = particles(bench.run(deck | laser(2.4, 1000, 6, -3) | probes(*crests)), "probe")
    assert report("birth.placed", abs(front_invariant(found) - 1).max()) < 3e-3


def test_a_particle_in_an_external_field_starts_at_the_phase_asked_for(bench):
    deck = box(0, 1, 20, 1, 8) | CLOSED | {"external.Bz": "300", "time.courant": 0.5}
    tracks = bench.run(deck | {"time.steps": 40} | probes((0, 0, 0.5, 1, 0, 0))).tracks()
    # Momenta are half a step older than their samples, which start at t = 0.
    turn = e * 300 / (m_e * np.sqrt(2)) * 0.5e-6 / c * (np.arange(41) - 0.5)
    assert abs(np.unwrap(np.arctan2(tracks.uy[0], tracks.ux[0])) - turn).max() < 1e-3
