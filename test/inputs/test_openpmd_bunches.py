"""Bunches from the files of other programs."""

import shutil

import h5py
import numpy as np
import openpmd_api as io
import pytest
from openpmd_files import COUNT, POSITION, WEIGHT, U, alter, messages, write_bunch
from scipy.constants import c, e, m_e, m_p, m_u

from harness import Bench, box, particles

BEAM = "data/0/particles/beam"
GRID = box(-20, 20, 10, 16, 8, modes=1) | {"time.steps": 0, "output.fields": []}
GAMMA = np.sqrt(1 + (U**2).sum(axis=0))
MC = m_e * c
ONES = np.ones(COUNT)
CHARGE = [0, 0, 1, 1, 0, 0, 0]
# When and where each particle crosses z = 0.
ARRIVAL = -POSITION[2] * GAMMA / (U[2] * c)
ON_SCREEN = POSITION + U / GAMMA * c * ARRIVAL


def bunch(file, name="b", kind=None, **more):
    species = (kind or {"particle": "electron"}) | {"test": True, "work": True}
    return {f"species.{name}": species | {"bunch": {"file": file} | more}}


def each_axis(key, values):
    return {key.replace("*", axis): value for axis, value in zip("xyz", values, strict=True)}


def altered_bunches(bench, cases):
    """A deck with a species for each set of changes. Their key "kind" is for the deck."""
    write_bunch(bench.folder / "plain.h5")
    deck = dict(GRID)
    for name, changes in cases.items():
        path = shutil.copy(bench.folder / "plain.h5", bench.folder / f"{name}.h5")
        alter(path, BEAM, {key: value for key, value in changes.items() if key != "kind"})
        deck |= bunch(path.name, name, changes.get("kind"))
    return deck


def assert_is_the_bunch(run, name="b", position=POSITION, chosen=slice(None)):
    beam = run.beam(name)
    order, expected = np.argsort(beam.ux), np.argsort(U[0, chosen])
    found = np.array([beam.x_um, beam.y_um, beam.zeta_um, beam.ux, beam.uy, beam.uz])[:, order]
    assert found == pytest.approx(
        np.vstack([1e6 * position, U])[:, chosen][:, expected], rel=1e-6, abs=1e-6
    )
    assert particles(run, name)["weighting"].sum() == pytest.approx(WEIGHT[chosen].sum(), rel=1e-6)


NITROGEN = {"element": "N", "charge_state": 7, "mobile": True}
AS_NITROGEN = {"kind": NITROGEN, "mass@value": 14 * m_p, "charge@value": 7 * e} | each_axis(
    "momentum/*@unitSI", [14.007 * m_u / m_e - 7] * 3
)
SAME = {
    "gamma_beta": each_axis("momentum/*", U) | each_axis("momentum/*@unitSI", [MC] * 3),
    "macro_weighted": each_axis("momentum/*", MC * U * WEIGHT)
    | {"mass": m_e * WEIGHT, "charge": -e * WEIGHT}
    | {f"{name}@macroWeighted": np.uint32(1) for name in ("momentum", "mass", "charge")}
    | {"momentum@weightingPower": 1.0, "position@macroWeighted": 1, "position@weightingPower": 0},
    "cells": {
        "position/z": POSITION[2] / 1e-7 % 1,
        "positionOffset/z": np.floor(POSITION[2] / 1e-7).astype(np.int32),
        "position/z@unitSI": 1e-7,
        "positionOffset/z@unitSI": 1e-7,
    },
    "momentum_offset": {"momentum/z": MC * (U[2] - 200), "momentumOffset/z": 200 * MC * ONES},
    "total_momentum": {
        "momentum/z": None,
        "totalMomentum": MC * (np.linalg.norm(U, axis=0) - 200),
        "totalMomentumOffset": 200 * MC * ONES,
    },
    "along_s": {"position/z": None, "position/s": POSITION[2], "sPosition": 12 * ONES},
    "weight_in_coulomb": {"weighting": -e * WEIGHT, "weighting@unitDimension": CHARGE},
    "weight_by_total": {"weighting": None, "weight": e * WEIGHT, "@totalCharge": e * WEIGHT.sum()},
    "rounded_constants": {"mass": np.float64(9.1e-31), "charge": -1.6e-19 * WEIGHT},
    "fbpic_mass": {"mass@unitDimension": [1, 0, 0, 0, 0, 0, 0], "mass@shape": [1]},
    "padded_type": {"@speciesType": np.bytes_("electron   ")},
    "gzip": {"weighting": {"data": WEIGHT, "compression": "gzip", "shuffle": True}},
    "protons": {"kind": {"particle": "proton"}, "mass@value": m_p, "charge@value": e}
    | each_axis("momentum/*@unitSI", [m_p / m_e] * 3),
    "ions": AS_NITROGEN | {"@speciesType": "#14N", "boundElectrons": 0 * ONES},
}


@pytest.fixture(scope="module")
def same_run(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("same"))
    return bench.run(altered_bunches(bench, SAME))


@pytest.mark.parametrize("name", SAME)
def test_a_bunch_is_the_same_however_it_is_stored(same_run, name):
    assert_is_the_bunch(same_run, name)


REFUSED = {
    "protons": ({"mass@value": m_p, "charge@value": e}, "mass: a particle has 1836.2 electron"),
    "positrons": ({"charge@value": e}, "charge: a particle has 1 e"),
    "one_positron": ({"charge": -e * np.r_[ONES[1:], -1]}, "charge: a particle has 1 e"),
    "muons": ({"@speciesType": "muon", "mass": None}, "speciesType is 'muon'"),
    "mixture": ({"@speciesType": "electron;positron"}, "speciesType is 'electron;positron'"),
    "charge_state": (
        AS_NITROGEN | {"boundElectrons": 2 * ONES},
        "boundElectrons: a particle has 2",
    ),
    "normalised": ({"mass@value": 1.0, "charge@value": -1.0}, "normalised units"),
    "gamma_beta": (each_axis("momentum/*", U), "2.7309245e-22 for gamma beta"),
    "unit_twice": (each_axis("momentum/*@unitSI", [MC] * 3), "kg m/s"),
    "microns": (each_axis("position/*", 1e6 * POSITION), "rms size in x"),
    "femtoseconds": ({"time": 1e15 * ARRIVAL}, "unitSI of position and time"),
    "clock": ({"time": -ARRIVAL}, "its time repeats its z"),
    "arrival": ({"time": ARRIVAL}, 'time = "ignore"'),
    "velocity": ({"momentum@unitDimension": [1, 0, -1, 0, 0, 0, 0]}, "unitDimension says m s^-1"),
    "zero_unit": ({"position/x@unitSI": 0.0}, "position/x: unitSI is 0"),
    "text_unit": ({"position/x@unitSI": "um"}, "unitSI is text"),
    "flag": ({"momentum@macroWeighted": 2}, "macroWeighted is 2"),
    "plane": ({"position/y": None}, "its components are [x, z]"),
    "per_length": ({"weighting@unitDimension": [-1, 0, 0, 0, 0, 0, 0]}, "says m^-1"),
    "coulombs": ({"weighting": e * WEIGHT}, "unitDimension of a charge"),
    "open_weight": ({"weighting": None, "weight": WEIGHT}, "a charge or a number"),
    "no_weight": ({"weighting": None}, "no record weighting"),
    "negative": ({"weighting": np.r_[WEIGHT[1:], -1]}, "negative weights"),
    "not_finite": ({"position/y": np.r_[ONES[1:], np.nan]}, f"index {COUNT - 1} is not finite"),
    "short": ({"momentum/x": MC * U[0, 1:]}, f"{COUNT - 1} values for {COUNT}"),
    "all_lost": ({"particleStatus": 0 * ONES}, "no particle is alive"),
    "two_screens": ({"sPosition": np.arange(COUNT) % 2}, "different places along the lattice"),
    "two_momenta": ({"totalMomentum": MC * ONES}, "totalMomentum: with its offset"),
    "lzf": ({"weighting": {"data": ONES, "compression": "lzf"}}, "filter lzf"),
    "huge": ({"position/x": {"shape": (2**40,), "dtype": "f8", "chunks": (8,)}}, "the limit"),
    "version": ({"/@openPMD": "3.0.0"}, "version is '3.0.0'"),
    "encoding": ({"/@iterationEncoding": "stepBased"}, "iterationEncoding 'stepBased'"),
    "base_path": ({"/@basePath": "/steps/%T/"}, "no 'steps'"),
    "no_particles": ({"/@particlesPath": None}, "no particlesPath"),
}


@pytest.fixture(scope="module")
def refusals(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("refused"))
    deck = altered_bunches(bench, {name: changes for name, (changes, _) in REFUSED.items()})
    return messages(bench, deck | {"species.coulombs.test": False}, status=2)


@pytest.mark.parametrize("name", REFUSED)
def test_a_bunch_that_cannot_be_meant_is_refused(refusals, name):
    assert REFUSED[name][1] in refusals(f"species.{name}.bunch.file: {name}.h5: ")


def test_doubts_are_warnings_and_check_says_what_it_read(bench):
    doubts = {
        "no_unit": ({"position/x@unitSI": None}, "position (no unitSI)"),
        "at_rest": (each_axis("momentum/*", 0 * U), "all momenta are 0"),
        "unweighted": (each_axis("momentum/*", MC * U * WEIGHT), "TeV"),
        "no_length": ({"position/z": 0 * ONES}, "no length"),
        "no_weight": ({"weighting": np.r_[WEIGHT[1:], 0]}, f"1 of {COUNT} particles have a weight"),
        "other_total": ({"@totalCharge": 1e-9}, "totalCharge is 1e-09 C"),
        "extension": ({"/@openPMDextension": "ED-PIC;Orchard"}, "'Orchard' is unknown"),
        "scraped": ({"timeScraped": ARRIVAL}, "timeScraped is not read"),
    }
    cases = {name: changes for name, (changes, _) in doubts.items()} | {"spin": {"spin/x": ONES}}
    said = messages(bench, altered_bunches(bench, cases), status=0)
    for name, (_, doubt) in doubts.items():
        assert doubt in said(f"species.{name}.bunch.file")
    assert "spin.h5: " not in said("warning")
    assert "spin" in said("not used")
    assert f"{-1e12 * e * WEIGHT.sum():.6g} pC" in said()
    assert f"mean {np.average(GAMMA - 1, weights=WEIGHT) * MC * c / (1e6 * e):.6g} MeV" in said()


def test_a_screen_gives_the_bunch_its_length(bench):
    screen = each_axis("position/*", ON_SCREEN) | {"time": ARRIVAL, "weighting": 1e5 * ONES}
    run = bench.run(altered_bunches(bench, {"b": screen}))
    assert run.summary["beams"]["b"]["rms_z_um"] == pytest.approx(3, rel=1e-6)


def test_a_time_that_repeats_z_has_two_readings(bench):
    deck = altered_bunches(bench, {name: {"time": -ARRIVAL} for name in ("ignore", "drift")})
    run = bench.run(deck | {f"species.{name}.bunch.time": name for name in ("ignore", "drift")})
    assert_is_the_bunch(run, "ignore")
    instant = np.average(-ARRIVAL, weights=WEIGHT)
    assert_is_the_bunch(run, "drift", POSITION + U / GAMMA * c * (instant + ARRIVAL))


def test_files_of_openpmd_beamphysics(bench):
    """At one instant; and on a screen, late in a beam line and with lost particles."""
    from beamphysics import ParticleGroup

    def write(name, position, t, status, **options):
        momenta = dict(zip(("px", "py", "pz"), U * MC * c / e, strict=True))
        data = dict(zip("xyz", position, strict=True)) | momenta
        data |= {"t": t, "status": status, "weight": e * WEIGHT, "species": "electron"}
        ParticleGroup(data=data).write(str(bench.folder / f"{name}.h5"), **options)
        return bunch(f"{name}.h5", name)

    alive = np.arange(COUNT) >= 3
    deck = GRID | write("instant", POSITION, 0 * ONES, ONES.astype(int))
    deck |= write(
        "screen", np.where(alive, ON_SCREEN, np.nan), ARRIVAL, np.where(alive, 1, 3), t_offset=1e-6
    )
    assert f"3 of {COUNT} particles are lost" in messages(bench, deck, status=0)("screen")
    run = bench.run(deck)
    assert_is_the_bunch(run, "instant")
    instant = np.average(ARRIVAL[alive], weights=WEIGHT[alive])
    assert_is_the_bunch(run, "screen", POSITION + U / GAMMA * c * instant, alive)


def test_the_iteration_is_found_in_every_layout(bench):
    folder = bench.folder
    write_bunch(folder / "groups.h5", (2, 9, 10))
    write_bunch(folder / "diags/step%T.h5", (2, 9, 10))
    write_bunch(folder / "variables.h5", (3,), io.Iteration_Encoding.variable_based)
    for name, base, place in (("bare", "/", "beam"), ("steps", "/step_%T/", "step_007/p/beam")):
        with (
            h5py.File(folder / "groups.h5") as source,
            h5py.File(folder / f"{name}.h5", "w") as file,
        ):
            file.attrs.update(openPMD="2.0.0", basePath=base)
            file.attrs["particlesPath"] = "beam/" if name == "bare" else "p/"
            source.copy("data/2/particles/beam", file, place)
    cases = {
        "last_group": ("groups.h5", {}, 10),
        "group": ("groups.h5", {"iteration": 9}, 9),
        "last_file": ("diags/step%T.h5", {}, 10),
        "file": ("diags/step%06T.h5", {"iteration": 2}, 2),
        "variables": ("variables.h5", {}, 3),
        "bare": ("bare.h5", {}, 2),
        "steps": ("steps.h5", {"iteration": 7}, 2),
    }
    deck = dict(GRID)
    for name, (file, more, _) in cases.items():
        deck |= bunch(file, name, **more)
    run = bench.run(deck)
    for name, (_, _, shift) in cases.items():
        assert_is_the_bunch(run, name, POSITION + np.array([[0], [0], [1e-6 * shift]]))


def test_other_backends_and_broken_files_are_named(bench):
    for name in ("beam.json", "beam.h5", "diags/step%T.h5"):
        write_bunch(bench.folder / name)
    if io.variants["adios2"]:
        write_bunch(bench.folder / "beam.bp")
    else:
        (bench.folder / "beam.bp").mkdir()
    (bench.folder / "cut.h5").write_bytes((bench.folder / "beam.h5").read_bytes()[:3000])
    (bench.folder / "beam.csv").write_text("x,y,z\n")
    cases = [
        ("beam.bp", {}, "ADIOS2 folder"),
        ("beam.bp/", {}, "openpmd-pipe --infile beam.bp --outfile beam.h5"),
        ("beam.json", {}, "JSON file"),
        ("diags", {}, "is a folder"),
        ("diags/other%T.h5", {}, "no file fits"),
        ("diags/step%T.h5", {"iteration": 5}, "no file is of iteration 5"),
        ("beam.h5", {"iteration": 5}, "no iteration 5, but only 0"),
        ("beam.h5", {"species": "bean"}, "did you mean 'beam'"),
        ("cut.h5", {}, "cut short"),
        ("beam.csv", {}, "not an HDF5 file"),
    ]
    deck = dict(GRID)
    for i, (file, more, _) in enumerate(cases):
        deck |= bunch(file, f"b{i}", **more)
    said = messages(bench, deck, status=2)
    for i, (_, _, cause) in enumerate(cases):
        assert cause in said(f"species.b{i}.bunch.file")
