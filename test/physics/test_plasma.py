"""Loading, deposit, boundaries and wakes."""

import numpy as np
import pytest
from scipy.constants import c, e, m_e, m_p
from scipy.optimize import curve_fit

from harness import (
    CLOSED,
    DATA,
    DOUBLE,
    WALL,
    WINDOW,
    box,
    distance,
    electrons,
    example,
    laser,
    long_run,
    probes,
    slab,
    um,
)
from theory import K0, carrier, cos2_envelope, gaussian_beam, plasma_frequency


@pytest.mark.parametrize("solver", ["dual", "yee"])
@pytest.mark.parametrize("shape", [1, 2, 3])
def test_gauss_law_holds_in_every_mode(bench, report, shape, solver):
    """The residual is the largest over the modes, their cosine and sine parts apart."""
    through_axis, past_it = (-1, 0, 3, 2, 0, 1), (-1, 0.01, 3.1, 2, 0, -1)
    around_it, on_it, into_wall = (
        (0.1, 0, 3, 0, 0.4, 3),
        (0, 0, 6.3, 0, 0, 9),
        (1, 3, 0.1, 3, 9, -2),
    )
    deck = box(0, 6.7, 4, 67, 20, modes=3) | CLOSED | DOUBLE
    deck |= probes(through_axis, past_it, around_it, on_it, into_wall, test=False)
    deck |= {"time.steps": 80, "numerics.shape": shape, "solver.type": solver, "external.Bz": "1e4"}
    run = bench.run(deck, ranks=2)
    assert run.history["probe.lost_charge_pC"][-1] == pytest.approx(-1e12 * e)
    assert report("gauss.particles", run.summary["gauss_residual"]) < 1e-14


@pytest.mark.parametrize(
    ("name", "steps", "bound"), [("double", 180, 1e-14), ("single", 250, 2e-6), ("far", 250, 1e-7)]
)
def test_gauss_law_holds_in_a_hot_plasma_behind_a_window(bench, report, name, steps, bound):
    """Later, the window reaches columns that were added where the plasma's light had got to."""
    deck = box(0, 10, 4, 100, 20, modes=3) | WINDOW | electrons(1e19, [1, 1, 6], thermal_u=0.3)
    run = bench.run(deck | {"time.steps": steps} | ({} if name == "single" else DOUBLE))
    assert report(f"gauss.hot.{name}", run.summary["gauss_residual"]) < bound


def cylinder(shape, rings, **more):
    deck = box(-2, 7, 13.3, 37, 29) | slab(0, 5) | {"numerics.shape": shape}
    deck |= electrons(3e18, [1, rings, 8], profile="slab", r_max="10 um", **more)
    return deck | {
        "output": {"fields": ["E", "B", "J", "rho", "rho_plasma"], "species": ["plasma"]}
    }


@pytest.mark.parametrize("rings", [1, 2, 3])
@pytest.mark.parametrize("shape", [1, 2, 3])
def test_a_uniform_cylinder(bench, report, shape, rings):
    run = bench.run(cylinder(shape, rings) | {"time.steps": 20})
    fields = run.fields()
    rho = fields["rho_plasma"][0]
    picocoulombs = 1e12 * e * 3e24 * np.pi * 10e-6**2 * 5e-6
    volumes = 2 * np.pi * fields.r_um * (13.3 / 29) * (9 / 37) * 1e-18
    assert report("cylinder.grid", -1e12 * (volumes @ rho).sum()) == pytest.approx(picocoulombs)
    assert run.summary["beams"]["plasma"]["charge_pC"] == pytest.approx(picocoulombs)
    assert (
        report("cylinder.flat", abs(rho[:18, 18] / (-e * 3e24) - 1).max())
        < {1: 1e-3, 2: 2e-4, 3: 2e-5}[rings]
    )
    assert not any(fields[f"{f}/{part}"].any() for f in "EBJ" for part in "rtz")
    assert abs(fields["rho"]).max() < 2e-14 * abs(rho).max()


@pytest.mark.parametrize(("axis", "how"), [(0, "z"), (1, "both"), (2, "z"), (2, "both")])
@pytest.mark.parametrize(
    ("shape", "rings", "across"),
    [(1, 2, 0.035), (2, 1, 0.004), (2, 2, 5e-4), (3, 1, 0.008), (3, 2, 0.007)],
)
def test_a_uniform_drift_gives_a_uniform_current(bench, report, shape, rings, across, axis, how):
    drift = [0.01 * (axis == i) for i in range(3)]
    deck = cylinder(shape, rings, drift_u=drift) | {"numerics.compensation": how}
    fields = bench.run(deck | {"time.steps": 1}).fields()
    theta = 0.7
    j_r, j_t, j_z = (fields.at_angle(f"J/{part}", theta)[:16, 18] for part in "rtz")
    transverse = (j_r + 1j * j_t) * np.exp(1j * theta)
    current = np.array([transverse.real, transverse.imag, j_z]).T / (-e * 3e24 * c * 0.01)
    error = report(f"cylinder.current.{shape}", abs(current - np.eye(3)[axis]).max())
    assert error < (across if axis < 2 else {1: 1.4e-3, 2: 3e-4}[rings])


DENSITY = 4.839e19  # omega_0 = 6 omega_p


def linear_wake(r, z, t):
    """E = omega_p grad Im(D exp(-i omega_p t)), where D is the spectrum of a^2 / 2 at omega_p.
    Each colour of the pulse travels and diffracts in its own way."""
    k_p = plasma_frequency(DENSITY) / c * 1e-6
    omega = K0 + k_p / 4 * np.arange(-16, 17)[:, None, None]
    k = np.sqrt(omega**2 - k_p**2)
    xi = np.linspace(-4, 4, 801)
    line = (
        np.trapezoid(cos2_envelope(xi, 5) * np.cos((omega[..., None] - K0) * xi), xi)
        * k_p
        / (8 * np.pi)
    )

    def potential(r, z):
        a = (
            0.1
            * K0
            * line
            / np.sqrt(omega * k)
            * gaussian_beam(r[:, None], (z - 28) * K0 / omega, 7)
        )
        a = a * np.exp(1j * (omega * 14.4 + k * (z - 12)))
        return (
            1e6
            * m_e
            * c**2
            / e
            * (2 * np.pi * (a[4:] * a[:-4].conj()).sum(axis=0) * np.exp(-1j * k_p * t)).imag
        )

    return {
        "z": (potential(r, z + 1e-5) - potential(r, z)) / 1e-5,
        "r": (potential(r + 1e-5, z) - potential(r, z)) / 1e-5,
    }


@pytest.mark.parametrize(("periods", "nr"), [(1, 71), pytest.param(5, 119, marks=pytest.mark.long)])
def test_a_weak_pulse_drives_the_linear_wake(bench, report, periods, nr):
    """The shape makes the plasma wave diffract a little, as (dr / waist)^2 times the time; so the
    more periods, the finer the rows. A sharper ramp would radiate a few per cent of E_r."""
    length = 6 + 4.8 * periods
    deck = (
        box(-length, 0, 18.5, round(length * 36), nr) | WINDOW | WALL | laser(0.1, 7, 5, -2.4, 28)
    )
    deck |= {
        "profile.ramp.expression": "sin(pi / 2 * min(max(z / 24, 0), 1))^2",
        "time.end": um(length + 27),
    }
    fields = bench.run(deck | DOUBLE | electrons(DENSITY, [1, 1, 4], profile="ramp")).fields()
    behind, inside = fields.zeta_um < -6, fields.r_um < 11
    wake = linear_wake(fields.r_um[inside], fields.z_um[behind], 1e6 * c * fields.time_s)
    for name, theory in wake.items():
        ours = fields[f"E/{name}"][0, inside][:, behind]
        assert (
            report(f"wake.{periods}.{name}", distance(ours, theory)) < {"z": 0.02, "r": 0.03}[name]
        )
        # E_r vanishes on the axis, so errors in the first ring are taken against the strongest.
        first_ring = np.linalg.norm(ours[0] - theory[0]) / np.linalg.norm(theory, axis=1).max()
        assert report(f"wake.{periods}.{name}_axis", first_ring) < {"z": 0.02, "r": 0.012}[name]


def test_a_pulse_moves_at_the_group_velocity_without_a_dip(bench, report):
    deck = box(-9.6, 0, 15.5, 360, 39) | WINDOW | WALL | laser(0.1, 6, 10, -4.6)
    run = bench.run(
        deck | electrons(DENSITY, [1, 1, 4]) | {"time.end": "12 um", "output.history_every": 10}
    )
    speed = np.polyfit(run.history["ct_um"], run.history["laser_centroid_um"], 1)[0]
    # A pulse that is placed in the plasma has its wavenumbers, and each moves at k / omega.
    k = np.linspace(0.5, 1.5, 201) * K0
    xi = np.linspace(-5, 5, 1001)
    spectrum = (cos2_envelope(xi, 10) @ np.cos(np.outer(xi, k - K0))) ** 2
    lag = np.average(1 - k / np.hypot(k, K0 / 6) + 1 / (k * 6) ** 2, weights=spectrum)
    assert abs(report("wake.group", (1 - speed) / lag - 1)) < 0.012
    fields = run.fields()
    for values in (fields["E/r"][1], fields["E/t"][2]):
        profile = abs(carrier(values, fields.z_um)).max(axis=1)[:4] / np.exp(
            -((fields.r_um[:4] / 6) ** 2)
        )
        assert report("wake.dip", np.ptp(profile) / profile.mean()) < 0.0025


def bubble_axis(run):
    """Our wake and laser at the points of the FBPIC table, and that table."""
    table = np.loadtxt(DATA / "bubble_axis.csv", delimiter=",")
    fields = run.fields()
    wake, pulse = (fields.near_axis(v, 1.0) / 1e9 for v in (fields["E/z"][0], fields["E/r"][1]))
    ours = [np.interp(table[:, 0], fields.zeta_um, v) for v in (wake, abs(carrier(pulse, 0)))]
    return np.column_stack([table[:, 0], *ours]), table


def bubble_distances(run):
    ours, table = bubble_axis(run)
    ahead = table[:, 0] > -17
    return [distance(ours[ahead, i], table[ahead, i]) for i in (1, 2)]


def test_a_coarse_bubble_matches_fbpic(bench):
    coarse = {
        "grid.z_min": "-19.2 um",
        "grid.nz": 480,
        "time.courant": 0.9,
        "grid.nr": 60,
        "species.plasma.per_cell": [1, 1, 4],
    }
    wake, pulse = bubble_distances(bench.run(example("bubble") | coarse))
    assert wake < 0.02
    assert pulse < 0.014


@pytest.mark.long
@pytest.mark.parametrize("courant", [0.574, 0.9])
def test_the_bubble_matches_fbpic(report, courant):
    """A Yee solver is further off: Smilei's distances are 4.5% and 2.8%."""
    run = long_run(example("bubble") | {"time.courant": courant})
    wake, pulse = bubble_distances(run)
    ours, table = bubble_axis(run)
    report(f"bubble.{courant}.curves", np.column_stack([ours, table[:, 1:]]))
    assert report(f"bubble.{courant}.wake", wake) < 0.019
    assert report(f"bubble.{courant}.laser", pulse) < 0.014
    assert report(f"bubble.{courant}.closes", ours[ours[:, 1].argmin(), 0]) == pytest.approx(
        -18.89, abs=0.1
    )
    assert report(f"bubble.{courant}.a0", run.history["laser_a0"][-1]) == pytest.approx(
        3.23, rel=0.025
    )


def test_plasma_against_the_absorber_stays_quiet(bench, report):
    deck = (
        box(0, 6.4, 6, 64, 24)
        | {"boundaries.z": "periodic"}
        | laser(0.5, 2, 5, 3.2, wavelength="1.2 um")
    )
    run = bench.run(deck | electrons(1e19, [1, 1, 4]) | {"time.steps": 6000, "output.every": 1000})
    energy = run.history["field_energy_m0_J"] + run.history["field_energy_m1_J"]
    assert report("absorber.plasma", energy[-10:].mean() / energy[0]) < 0.009
    edge = [
        sum((run.fields(step)[f"E/{p}"][:, -4:] ** 2).sum() for p in "rtz")
        for step in run.steps[1:]
    ]
    assert max(edge[3:]) < 0.06 * max(edge[:3])


def test_a_ring_leaves_through_the_side(bench):
    angles = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    speeds = 1 + np.arange(16) // 4
    ring = [
        (2 * np.cos(a), 2 * np.sin(a), 3, u * np.cos(a), u * np.sin(a), 0)
        for a, u in zip(angles, speeds, strict=True)
    ]
    deck = box(0, 6, 5, 30, 25) | probes(*ring, test=False) | DOUBLE
    run = bench.run(deck | {"time.end": "12 um", "output.history_every": 1})
    inside, lost = run.history["probe.box_charge_pC"], run.history["probe.lost_charge_pC"]
    assert inside + lost == pytest.approx(-16e12 * e, rel=1e-10)
    assert len(set(inside)) > 3
    assert (np.diff(inside) >= 0).all()
    assert inside[-1] == 0
    assert run.summary["gauss_residual"] is None


@pytest.mark.parametrize("speed", [1.0, 0.97])
def test_the_window_loads_the_requested_density(bench, report, speed):
    z, value = [0.3, 9.3, 14, 22], [0, 1, 1, 0.25]
    deck = box(-10, 0, 3, 101, 8) | {"window.speed": speed, "time.end": "21 um"}
    deck |= {
        "profile.ramp": {"z": list(map(um, z)), "value": value},
        "output": {"every": "4 um", "fields": ["rho_plasma"]},
    }
    run = bench.run(deck | electrons(1e18, [2, 1, 4], profile="ramp"))
    for fields in map(run.fields, run.steps):
        # The box moves by whole cells, and its last centre is half a cell from the front.
        behind = (speed * 1e6 * c * fields.time_s - fields.z_um[-1]) / (10 / 101)
        assert 0.499 < behind < 1.5
        error = fields["rho_plasma"][0, :5] / (-e * 1e24) - np.interp(fields.z_um, z, value)
        assert report("window.density", abs(error).max()) < 0.0025


@pytest.mark.parametrize(
    ("kind", "mass_ratio"),
    [({"particle": "positron"}, 1), ({"element": "H", "charge_state": 1}, m_e / m_p)],
)
def test_mobile_ions_raise_the_plasma_frequency(bench, report, kind, mass_ratio):
    def frequency(mobile):
        deck = box(0, 0.4, 80, 4, 12, modes=1) | CLOSED | DOUBLE | probes((0, 0, 0.2, 0, 0, 0))
        deck |= electrons(1e19, [1, 1, 1], drift_u=[0, 0, 1e-4]) | {"time.end": "30 um"}
        deck |= {
            "species.ions": kind
            | {"density": "1e19 cm^-3", "per_cell": [1, 1, 1], "mobile": mobile}
        }
        track = bench.run(deck, name=str(mobile)).tracks()
        guess = 1e-6 / c * plasma_frequency(1e19 * (1 + mobile * mass_ratio))
        fit = curve_fit(
            lambda t, w, a, b, p: a + b * np.cos(w * t + p),
            track.ct_um[0],
            1e4 * track.uz[0],
            [guess, -1, 1, 0],
        )
        return fit[0][0] * 1e6 * c

    fixed = frequency(False)
    assert fixed == pytest.approx(plasma_frequency(1e19), rel=1e-4)
    shift = (frequency(True) / fixed - 1) / (np.sqrt(1 + mass_ratio) - 1)
    assert report("ions.shift", abs(shift - 1)) < 1e-3
