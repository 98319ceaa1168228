"""Does the true value lie within twice the error that `dualwake converge` gives?

Three small decks, too coarse on purpose, are compared with far finer runs that share no code with
the study's. tools/validate-converge puts the result into docs/evidence/convergence.md.
"""

import os
import sys

import pytest

import dualwake
from harness import WINDOW, Bench, box, call, electrons, laser, long_run, um

pytestmark = pytest.mark.long

RAMP = {"profile.cell": {"z": ["0 um", "6 um", "1 mm"], "value": [0, 1, 1]}}

IONIZATION = (
    box(-12, 0, 7.5, 240, 32)
    | WINDOW
    | RAMP
    | {"time": {"end": "40 um", "courant": 0.6}, "output.min_energy": "3 MeV"}
    | laser(2.8, 2.5, 14, -6, 5)
    | electrons(5e19, [1, 1, 4], profile="cell", r_max="5 um")
    | {
        "species.nitrogen": {
            "element": "N",
            "charge_state": 5,
            "density": "5e16 cm^-3",
            "profile": "cell",
            "r_max": "2 um",
            "per_cell": [1, 1, 4],
            "electrons": "beam",
        },
        "species.beam": {"particle": "electron", "work": True},
    }
)


def bunch(name, charge, energy, sigma_r, sigma_z, z, emittance, count, work=False, **more):
    shape = {"sigma_r": um(sigma_r), "sigma_z": um(sigma_z), "z": um(z), "emittance": um(emittance)}
    settings = {"charge": f"{charge} pC", "energy": f"{energy} MeV", "count": count} | shape | more
    return {f"species.{name}": {"particle": "electron", "work": work, "bunch": settings}}


WITNESS = (
    box(-50, 18, 36, 102, 36)
    | WINDOW
    | {"time": {"end": "600 um", "courant": 0.6}}
    | {"profile.cell": {"z": ["18 um", "60 um", "10 mm"], "value": [0, 1, 1]}}
    | electrons(5e17, [1, 1, 4], profile="cell")
    | bunch("driver", 200, 1000, 2.5, 5, 0, 20, 3000)
    | bunch("beam", 20, 30, 1.5, 1.5, -34, 2, 2000, work=True, energy_spread=0.01)
)

INJECTED = (
    box(-17.6, 0, 12, 264, 24)
    | WINDOW
    | RAMP
    | {"time": {"end": "80 um", "courant": 0.6}}
    | laser(1.5, 4, 12, -5, 10)
    | electrons(1.5e19, [1, 1, 4], profile="cell", r_max="8 um")
    | bunch("beam", 1, 10, 0.8, 0.4, -10.5, 0.3, 2000, work=True)
)

FIGURES = {
    "charge": "charge_pC",
    "energy": "mean_energy_MeV",
    "spread": "rms_energy_MeV",
    "lwfa": "work_lwfa_MeV",
    "dla": "work_dla_MeV",
    "theta_x": "rms_theta_x_mrad",
    "theta_y": "rms_theta_y_mrad",
}


def refined(deck, times, modes):
    """Finer in z, t and r, in a box half as wide again, with larger bunches."""
    grid = deck["grid"]
    finer = {
        "grid.nz": times * grid["nz"],
        "grid.nr": times * grid["nr"] * 3 // 2,
        "grid.r_max": um(1.5 * float(grid["r_max"].split()[0])),
        "grid.modes": modes,
        "species.plasma.per_cell": [1, 1, 2 * modes],
        "numerics.seed": 100,
    }
    bunches = [key for key, table in deck.items() if key.startswith("species") and "bunch" in table]
    return deck | finer | {f"{key}.bunch.count": 30_000 for key in bunches}


@pytest.mark.parametrize(
    ("name", "deck", "modes"),
    [("ionization", IONIZATION, 4), ("witness", WITNESS, 2), ("injected", INJECTED, 3)],
    ids=["ionization", "witness", "injected"],
)
def test_the_true_value_is_within_twice_the_error(report, name, deck, modes):
    cores = len(os.sched_getaffinity(0))
    twice, thrice = (long_run(refined(deck, times, modes), cores) for times in (2, 3))
    bench = Bench(thrice.folder.parent)
    folder, python = bench.folder / name, {"DUALWAKE_PYTHON": sys.executable}
    call("converge", bench.write(deck, name), "-o", folder, env=python, timeout=None)
    study = dualwake.load(folder)
    report(f"{name}.cost", sum(run["cost"] for run in study.runs))
    misses = {}
    for short, key in FIGURES.items():
        figure = study.beams["beam"][key]
        second, third = (run.summary["beams"]["beam"][key] for run in (twice, thrice))
        true = third - (second - third) / (1.5**2 - 1)
        misses[key] = (true - figure.limit) / figure.error
        found = {"value": figure.value, "limit": figure.limit, "error": figure.error}
        for what, value in (
            found | {"twice": second, "thrice": third, "miss": misses[key]}
        ).items():
            report(f"{name}.{short}.{what}", value)
    assert max(map(abs, misses.values())) < 2, misses
