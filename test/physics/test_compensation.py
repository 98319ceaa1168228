"""The compensation undoes the smoothing of the gather and the current, and adds no heat."""

import numpy as np
import pytest
from scipy.constants import c, e, m_e

from harness import CLOSED, DOUBLE, box, electrons, laser, probes


@pytest.mark.parametrize("shape", [1, 2, 3])
def test_a_particle_feels_the_field_of_the_grid(bench, report, shape):
    """A weak pulse has 12 cells per wavelength and 4 rows per waist. Slow probes that fill a cell
    get kicks, which go as the field that they feel."""
    deck = box(-8, 0, 16, 120, 16) | DOUBLE | laser(1e-4, 4, 12, -4) | {"numerics.shape": shape}
    places = [(r, z) for r in np.arange(0.0625, 1, 0.125) for z in np.linspace(-4.03, -3.97, 8)]
    deck |= {"time.steps": 1, "time.courant": 0.5} | probes(
        *[(0, r, z, 0, 0, 0) for r, z in places]
    )
    r, z = np.array(places).T
    field = np.exp(-(r**2) / 16) * np.cos(2 * np.pi * (z + 4) / 0.8)
    kick = -1e-4 * 2 * np.pi / 12 * 0.5 * field.mean()
    error = {}
    for compensation in ("none", "z", "both"):
        tracks = bench.run(
            deck | {"numerics.compensation": compensation}, name=compensation
        ).tracks()
        error[compensation] = np.diff(tracks.ux).mean() / kick - 1
    smoothing = (shape + 1) / 24
    assert error["none"] - error["z"] == pytest.approx(-smoothing * (2 * np.pi / 12) ** 2, rel=0.1)
    assert error["z"] == pytest.approx(-smoothing * 2 / 16, rel=0.3)
    assert abs(report("compensation.gather", error["both"])) < 0.0012 * shape


@pytest.mark.parametrize("shape", [1, 2, 3])
def test_a_plasma_delays_light_as_theory_has_it(bench, report, shape):
    """The plasma's response passes through the shape twice. In a periodic box, a wave of one k
    turns at omega^2 = k^2 + omega_p^2."""
    deck = box(0, 0.8, 600, 12, 24) | CLOSED | DOUBLE | laser(1e-3, 200, 300, 0.4)
    deck |= {
        "time.steps": 400,
        "time.courant": 0.2,
        "numerics.shape": shape,
        "output.fields": ["E"],
    }
    plasma = electrons(1e19, [2, 2, 4])

    def phase(more, name):
        return np.fft.fft(bench.run(deck | more, name=name).fields()["E/r"][1, 4])[1]

    vacuum = phase({}, "vacuum")
    share = 1e25 * e**2 / (8.8541878128e-12 * m_e) / (2 * np.pi * c / 0.8e-6) ** 2
    expected = (np.sqrt(1 + share) - 1) * 2 * np.pi / 12 * 0.2 * 400
    error = {
        how: np.angle(vacuum / phase(plasma | {"numerics.compensation": how}, how)) / expected - 1
        for how in ("none", "both")
    }
    assert error["none"] - error["both"] == pytest.approx(
        -(shape + 1) / 12 * (2 * np.pi / 12) ** 2, rel=0.12
    )
    assert abs(report("compensation.response", error["both"])) < 0.008


@pytest.mark.parametrize("cells_per_length", [1, 4])
def test_a_warm_plasma_heats_no_faster_by_default(bench, report, cells_per_length):
    """Over 150 / omega_p, with cells of one and of four Debye lengths. Seeds differ by 5%."""
    deck = box(0, 16, 8, 32, 16) | CLOSED | {"time.end": "400 um", "output.fields": []}
    deck |= electrons(4e18, [1, 2, 4], thermal_u=0.188 / cells_per_length)

    def rise(name, more):
        runs = [bench.run(deck | more | {"numerics.seed": s}, name=f"{name}{s}") for s in range(3)]
        residual = np.mean([run.history["energy_residual"][-1] for run in runs])
        return report(f"heating.{cells_per_length}.{name}", residual)

    plain, both = (rise(how, {"numerics.compensation": how}) for how in ("none", "both"))
    assert 0 < rise("default", {}) < 1.25 * plain < both
