"""Decks as people type them."""

import csv
import json
import math
import resource

import pytest

import dualwake
from harness import ROOT, SMALL, bits, call, deck_text, electrons, laser, slab

CLEAN = """\
# d\u00e9j\u00e0 vu
[grid]
z_min = "-9.6 um"
z_max = "0 um"
r_max = "9 um"
nz = 192
nr = 16

[time]
steps = 12

[solver]
type = "dual"

[laser.drive]
wavelength = "800 nm"
a0 = 1.5
waist = "3 um"
duration = "8 fs"
envelope = "cos2"
center = "-4.5 um"
focus = "0 um"

[profile.cell]
z = ["-6 um", "1 um"]
value = [0, 1]

[species.gas]
element = "He"
density = "1.43e19 cm^-3"
profile = "cell"
per_cell = [1, 1, 4]
electrons = "plasma"

[species.plasma]
particle = "electron"
"""


def refusal(bench, deck, *options, **how):
    done = bench.attempt(deck, *options, status=2, **how)
    assert not (bench.folder / "run").exists()
    return done.stderr


def line_of(text):
    return CLEAN[: CLEAN.index(text)].count("\n") + 1


@pytest.mark.parametrize(
    ("right", "wrong", "key", "hint"),
    [
        ("waist =", "wiast =", "laser.drive.wiast", "did you mean 'waist'"),
        ("waist =", "w0 =", "laser.drive.w0", "did you mean 'waist'"),
        ('"He"', '"N2"', "species.gas.element", '"N" with 2 times'),
        ("[solver]", "[slover]", "slover", "did you mean 'solver'"),
        ('"plasma"', '"plsama"', "species.gas.electrons", "did you mean 'plasma'"),
        ('profile = "cell"', 'profile = "cel"', "species.gas.profile", "did you mean 'cell'"),
        ('"He"', '"Hee"', "species.gas.element", "did you mean 'He'"),
        ('"8 fs"', '"8 fss"', "laser.drive.duration", "did you mean 'fs'"),
        ('"3 um"', '"3 fs"', "laser.drive.waist", "wrong dimension"),
        ('"3 um"', "3", "laser.drive.waist", "no unit"),
        ('"3 um"', '"3 c/wp"', "laser.drive.waist", "units.reference_density"),
        ('"3 um"', '"3,5 um"', "laser.drive.waist", "decimal point"),
        ('"3 um"', '"-3 um"', "laser.drive.waist", "must be above 0"),
        ('"9 um"', '"nan um"', "grid.r_max", "a length"),
        ("1.5", "nan", "laser.drive.a0", "finite"),
        ("nr = 16", "nr = 16.5", "grid.nr", "whole number"),
        ('"-4.5 um"', '"4.5 um"', "laser.drive.center", "between -9.6 um and 0 um"),
        ("nr = 16", "modes = 1\nnr = 16", "grid.modes", "set modes = 2"),
        ("steps = 12", "courant = 0.99\nsteps = 12", "time.courant", "courant = 0.949"),
        ("nz = 192", "nz = 1e12", "grid.nz", "10000000"),
    ],
)
def test_a_fault_is_named_with_its_place(bench, right, wrong, key, hint):
    message = refusal(bench, CLEAN.replace(right, wrong))
    assert f"run.toml:{line_of(right)}: {key}: " in message
    assert hint in message


def test_all_faults_are_listed_together(bench):
    deck = CLEAN.replace("nr =", "nrr =").replace('"He"', '"Xx"').replace('"8 fs"', "8")
    message = refusal(bench, deck, "--set", "numerics.shape=4")
    assert all(
        key in message
        for key in ("grid.nrr", "gas.element", "drive.duration", "--set numerics.shape=4")
    )


def test_too_many_ranks(bench):
    assert "at most 6 ranks" in refusal(bench, CLEAN, "--set", "boundaries.z=periodic", ranks=7)


def test_an_override_displaces_its_rival(bench):
    settings = [
        "laser.drive.energy=5mJ",
        "time.end=2um",
        "solver.type=yee",
        "solver.coefficients=8",
        "output.fields=[E,J]",
    ]
    checked = json.loads(
        call("check", bench.write(CLEAN), "--json", *(f"--set={s}" for s in settings)).stdout
    )
    assert checked["lasers"]["drive"]["energy_J"] == pytest.approx(5e-3)
    assert checked["steps"] == math.ceil(2 / (checked["courant"] * checked["dz_um"]))
    assert checked["courant_limit"] > 0.98


def test_check_works_out_the_figures_of_the_paper():
    checked = json.loads(call("check", ROOT / "decks/paper.toml", "--json").stdout)
    assert checked["courant"] == pytest.approx(0.574, abs=3e-4)
    assert checked["cells_per_plasma_wavelength_r"] == pytest.approx(52, abs=0.1)
    pulse = checked["lasers"]["drive"]
    assert pulse["cells_per_wavelength"] == pytest.approx(30, abs=5e-4)
    # P = 21.5 GW (a0 w0 / lambda)^2 and Pc = 17.4 GW (omega_0 / omega_p)^2.
    assert pulse["power_TW"] == pytest.approx(0.0215 * (2.03 * 6.7 / 0.815) ** 2, rel=8e-4)
    assert pulse["power_over_critical"] == pytest.approx(
        pulse["power_TW"] / (0.0174 * 10.83**2), rel=3e-4
    )
    [warning] = checked["warnings"]
    assert "W_DLA can be a third too high" in warning


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("laser.drive.center=-1um", "clipped"),
        ("grid.r_max=8um", "under 3 waists"),
        ("grid.nz=120", "10 cells per wavelength"),
        ("species.gas.per_cell=[1,1,1]", "alias into each other"),
        ("profile.cell.z=[5um,9um]", "never reaches"),
        ("species.gas.density=1e21/cc", "skin depth"),
    ],
)
def test_warnings(bench, setting, cause):
    deck = bench.write(CLEAN.replace('"9 um"', '"9.5 um"'))
    assert call("check", deck).stderr == ""
    assert cause in call("check", deck, "--set", setting).stderr


@pytest.mark.parametrize(("density", "warned"), [("5e16", False), ("1e17", True)])
def test_only_a_dopant_may_have_one_particle_per_ring(density, warned):
    # Each nitrogen ion has two electrons left, in a plasma of 1.43e19.
    setting = f"species.nitrogen.density={density}/cc"
    result = call("check", ROOT / "decks/paper_quick.toml", "--set", setting)
    assert ("per ring" in result.stderr) == warned


def test_ordinary_variations_give_the_same_run(bench):
    expected = bits(bench.run(CLEAN))
    spellings = [
        (" um", " \u00b5m"),
        (" um", "\u03bcm"),
        (" um", " micron"),
        (" cm^-3", "cm-3"),
        (" cm^-3", " /cm3"),
        (" cm^-3", "/cc"),
        ("1.43e19", "1.43E19"),
        ("1.43e19", "1.43d19"),
        ("192", "192.0"),
        ('"dual"', '"Dual"'),
        ('"He"', '"HE"'),
        ('"800 nm"', '"0.8 um"'),
        ("\n", "\r\n"),
        ("\n", "\r"),
        ('"-4.5', '"\u22124.5'),
    ]
    variants = [CLEAN.replace(*pair).encode() for pair in spellings]
    micro = CLEAN.replace(" um", " \u00b5m")
    variants += [micro.encode(), micro.encode("latin-1")]
    variants += [f"\ufeff{micro}".encode(name) for name in ("utf-8", "utf-16-le", "utf-16-be")]
    for i, content in enumerate(variants):
        path = bench.folder / f"caf\u00e9 {i}" / "my deck.toml"
        path.parent.mkdir()
        path.write_bytes(content)
        call("run", path, "-o", path.parent / "r\u00e9sultat 1", "--threads", 1)
        assert bits(dualwake.Run(path.parent / "r\u00e9sultat 1")) == expected, content


def limit_memory():
    resource.setrlimit(resource.RLIMIT_DATA, (500_000_000, 500_000_000))


@pytest.mark.parametrize(
    ("deck", "limit"),
    [
        (
            CLEAN.replace("nz = 192", "nz = 9e6")
            .replace("nr = 16", "nr = 9e4")
            .split("[solver]")[0],
            "TB of memory",
        ),
        (CLEAN + "a = " + "[" * 10000 + "]" * 10000, "limit of 32"),
        (CLEAN + "a" + ".a" * 100000 + " = 1", "limit of 32"),
        (CLEAN.replace("steps = 12", 'end = "1 s"'), "limit is 1e+09"),
        (deck_text(SMALL | {"profile.gas": {"expression": "1 - z / 15"}}), "is -0.00333"),
        (deck_text(SMALL | {"profile.gas": {"expression": "sqrt(2 - r)"}}), "is NaN"),
        (deck_text(SMALL | {"profile.gas": {"expression": "1 + x"}}), "variables are z and r"),
        (deck_text(SMALL | laser(1, 2, 8, -4, gdd="1 s^2")), "limit of 20000"),
    ],
    ids=lambda value: value[-14:],
)
def test_absurd_input_is_refused_without_allocating(bench, deck, limit):
    assert limit in refusal(bench, deck, timeout=60, preexec_fn=limit_memory)


def test_a_gigabyte_deck(bench):
    with (bench.folder / "huge.toml").open("wb") as file:
        file.truncate(10**9)
    assert (
        "limit of 8 MB"
        in call("check", file.name, status=2, timeout=60, preexec_fn=limit_memory).stderr
    )


@pytest.mark.parametrize("name", ["=1+1", 'a, "b"', "../../up", "$x_{"])
def test_names_stay_text(bench, name):
    beam = {name: electrons(1e18, [1, 1, 4], work=True, track={"count": 2})["species.plasma"]}
    deck = (
        SMALL
        | slab(0, 1)
        | {"time.steps": 2, "species": beam, "output": {"fields": ["E", f"rho_{name}"]}}
    )
    run = bench.run({k: v for k, v in deck.items() if not k.startswith("species.")})
    assert list(run.summary["beams"]) == [name]
    header, *rows = csv.reader((run.folder / "history.csv").open())
    assert {len(row) for row in rows} == {len(header)}
    assert not any(column.startswith("=") for column in header)
    assert f"{name}.charge_pC" in run.history
    assert len(run.beam(name)) > 0 and len(run.tracks(name)) == 2
    assert sorted(path.name for path in bench.folder.iterdir()) == ["run", "run.toml"]


def test_usage(bench):
    assert "did you mean 'run'" in call("rnu", status=2).stderr
    assert "did you mean '--force'" in call("run", "x.toml", "--froce", status=2).stderr
    assert "cannot be read" in call("check", bench.folder / "none.toml", status=2).stderr
    for command in ("run", "check", "scan", "model"):
        assert f"  dualwake {command} " in call(command, "--help").stdout
    assert all(
        word in call("--version").stdout for word in ("commit", "vector target", "HDF5", "Highway")
    )


def test_the_users_own_deck_is_never_replaced(bench):
    path = bench.write(CLEAN)
    assert "your deck" in call("run", path, "-o", bench.folder, "--force", status=2).stderr
    assert path.read_text() == CLEAN


EXAMPLES = sorted(path for path in (ROOT / "decks").glob("*.toml") if path.stem != "model")


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_example_decks_run(tmp_path, path):
    # The paper's own set-up has two modes, and is warned of that.
    assert len(json.loads(call("check", path, "--json").stdout)["warnings"]) == (
        path.stem == "paper"
    )
    call(
        "run",
        path,
        "-o",
        tmp_path,
        "--threads",
        1,
        "--set",
        "time.steps=3",
        "--set",
        "output.fields=[]",
    )
    assert dualwake.Run(tmp_path).summary["status"] == "done"
