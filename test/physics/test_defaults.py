"""The default time step, filter and precision give the same answers as more careful choices."""

import numpy as np
import pytest

from harness import (
    CLOSED,
    SMALL,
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

FIGURES = ["charge_pC", "mean_energy_MeV", "work_lwfa_MeV", "work_dla_MeV", "rms_theta_x_mrad"]
EVEN = {"grid.dr_axis": None, "grid.r_fine": None}
CHOICES = {
    "default": {},
    "seed": {"numerics.seed": 1},
    "short": {"time.courant": 0.574},
    "whole": {"numerics.symmetry": "none"},
    "strong": {"numerics.filter": "strong"},
    "double": {"numerics.precision": "double"},
    "two": {"grid.modes": 2},
    "even": EVEN,
    "axis": {"grid.nr": 58, "grid.dr_axis": "0.06 um", "grid.r_fine": 0},
    "fine": {"grid.nr": 105, "grid.dr_axis": "0.07 um"},
}


def dla_figures(report, choice):
    beam = long_run(example("dla") | CHOICES[choice]).summary["beams"]["beam"]
    return np.array([report(f"dla.{choice}.{name}", beam[name]) for name in FIGURES])


@pytest.mark.long
@pytest.mark.parametrize(
    ("choice", "percent"),
    [
        ("seed", [0.8, 0.3, 0.4, 1.2, 1]),
        ("short", [1.6, 0.6, 0.6, 1.8, 1.5]),
        ("whole", [0.8, 0.3, 0.4, 1.2, 1]),
        ("strong", [2, 0.6, 1.2, 1.2, 1.5]),
        ("double", [0.3, 0.1, 0.1, 0.3, 0.3]),
        ("fine", [4, 1.1, 1.1, 1.2, 1.5]),
    ],
)
def test_the_dla_beam_with_other_numerics(report, choice, percent):
    change = 100 * abs(dla_figures(report, choice) / dla_figures(report, "default") - 1)
    assert change.any()
    assert (change < percent).all(), change


@pytest.mark.long
def test_two_modes_overstate_the_lasers_work(report):
    assert dla_figures(report, "two")[3] > 1.28 * dla_figures(report, "default")[3]


@pytest.mark.long
def test_the_charge_needs_fine_rows_at_the_sheath_and_not_at_the_axis(report):
    even, axis, sheath = (dla_figures(report, name)[0] for name in ("even", "axis", "default"))
    assert axis > 0.99 * even > 1.03 * sheath


def wake_of(run):
    fields = run.fields()
    return np.concatenate([fields["E/z"][0], fields["E/r"][0]])


def test_single_precision_gives_the_fields_of_double(bench, report):
    deck = SMALL | {"time.steps": 250, "species.plasma.thermal_u": 0}
    single, double = (
        bench.run(deck | {"numerics.precision": p}, name=p) for p in ("single", "double")
    )
    assert 0 < report("precision.wake", distance(wake_of(single), wake_of(double))) < 2e-6


def driven_wake(start_um, precision):
    """A stiff bunch crosses vacuum, and then 12 um of plasma."""
    driver = {
        "charge": "5 pC",
        "energy": "1 TeV",
        "sigma_r": "1 um",
        "sigma_z": "0.5 um",
        "z": "-2 um",
        "count": 64,
    }
    deck = box(-4, 0, 3.5, 80, 7, modes=1) | WINDOW | WALL | slab(start_um, start_um + 100)
    deck |= electrons(2e19, [1, 2, 1], profile="slab") | {
        "species.driver": {"particle": "electron", "bunch": driver}
    }
    time = {"end": um(start_um + 12), "courant": 0.8}
    return deck | {"time": time, "numerics.precision": precision, "output.history_every": 10**6}


@pytest.mark.long
def test_a_window_a_centimetre_from_the_origin(report):
    single, double = (
        wake_of(long_run(driven_wake(10000, p), threads=1)) for p in ("single", "double")
    )
    assert 0 < report("precision.far", distance(single, double)) < 3e-4


def fast_electron(precision):
    """Gamma = 2000 in an ion channel, with a laser wave going round the periodic box."""
    deck = (
        box(0, 0.8, 70, 16, 7)
        | CLOSED
        | laser(0.002, 25, 300, 0.4)
        | probes((1, 0, 0.4, 0, 0, 2000), every=1000)
    )
    deck |= {"external": {"Ex": "9e9 * x", "Ey": "9e9 * y"}, "time.steps": 10**6}
    return deck | {"numerics.precision": precision, "output.history_every": 10**5}


@pytest.mark.long
def test_gamma_2000_after_a_million_steps(report):
    single, double = (long_run(fast_electron(p), threads=1).tracks() for p in ("single", "double"))
    work = report("precision.fast.work", abs(double.work_dla_MeV).max())
    energy = report("precision.fast.energy", abs(single.energy_MeV / double.energy_MeV - 1).max())
    dla = report("precision.fast.dla", abs(single.work_dla_MeV - double.work_dla_MeV).max())
    assert work > 1
    assert 0 < energy < 1e-5
    assert report("precision.fast.x", abs(single.x_um - double.x_um).max()) < 1e-3
    assert dla < 3e-3 * work
