"""The mirror is taken where a deck has one, changes no file's layout, and gives the same answer."""

import json

import numpy as np
import pytest

from harness import (
    DOUBLE,
    SMALL,
    WINDOW,
    bits,
    box,
    datasets,
    distance,
    electrons,
    laser,
    particles,
    probes,
)

NONE = {"numerics.symmetry": "none"}
PLAIN = box(-10, 0, 12, 150, 24, modes=3) | WINDOW | {"time.steps": 30} | laser(1, 3, 6, -4)
PLAIN |= electrons(1e19, [1, 1, 6])
BUNCH = {"charge": "1 pC", "energy": "50 MeV", "sigma_r": "1 um", "sigma_z": "1 um", "z": "-6 um"}


def bunch(**more):
    return {"species.b": {"particle": "electron", "bunch": BUNCH | {"count": 200} | more}}


@pytest.mark.parametrize(
    ("change", "degrees"),
    [
        ({}, 0),
        ({"laser.drive.polarization": "y"} | bunch(y="-1 um", sigma_r=["1 um", "2 um"]), 90),
        ({"laser.drive.polarization": "135 deg"} | bunch(x="1 um", y="-1 um"), -45),
        (laser(1, 3, 6, -6, name="second", polarization="180 deg", phase="1 rad"), 0),
        ({"species.plasma.drift_u": [0.1, 0, 0], "external.Ez": "1e9 * r"}, 0),
        (probes((1, 2, -5, 0, 1, 0)), 0),
    ],
)
def test_auto_finds_the_plane(bench, change, degrees):
    report = json.loads(bench.check(PLAIN | change).stdout)
    assert report["symmetry"] == "mirror"
    assert f"at {degrees} degrees" in report["symmetry_remark"]


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"laser.drive.polarization": "left"}, "laser.drive is not linearly"),
        (
            {"laser.drive.profile": "laguerre-gauss", "laser.drive.azimuthal_index": 1},
            "laser.drive",
        ),
        (laser(1, 3, 6, -6, name="second", polarization="y"), "laser.second"),
        (bunch(y="0.001 um"), "species.b.bunch is off axis"),
        (
            {"laser.drive.polarization": "45 deg"} | bunch(emittance=["1 um", "2 um"]),
            "species.b.bunch",
        ),
        ({"species.plasma.drift_u": [0, 0.1, 0]}, "species.plasma.drift_u"),
        (
            {"laser.drive.polarization": "1 deg", "species.plasma.thermal_u": [0.1, 0, 0]},
            "thermal_u",
        ),
        (probes((1, 0, -5, 0, 1, 0), test=False), "species.probe has a particle"),
        ({"external.Bz": "10"}, "external.Bz"),
        ({"external.Ez": "1e9 * y"}, "external.Ez"),
    ],
)
def test_what_breaks_the_plane_is_named(bench, change, named):
    report = json.loads(bench.check(PLAIN | change).stdout)
    assert report["symmetry"] == "none" and named in report["symmetry_remark"]
    assert named in bench.check(PLAIN | change | {"numerics.symmetry": "mirror"}, status=2).stderr


def test_a_deck_without_a_laser_gets_a_mirror_only_on_request(bench):
    deck = {key: value for key, value in PLAIN.items() if key != "laser.drive"} | bunch(y="0.3 um")
    assert bench.run(deck).summary["symmetry"] == "none"
    mirrored = bench.run(deck | DOUBLE | {"numerics.symmetry": "mirror"}, name="mirrored")
    assert mirrored.summary["symmetry"] == "mirror"
    assert mirrored.summary["gauss_residual"] < 1e-12


@pytest.mark.parametrize("modes", [2, 3, 4])
def test_a_symmetric_run_has_the_same_files_with_and_without_it(bench, modes):
    """Particles in the plane, and a pulse from an antenna beside one that is placed."""
    x, y = np.cos(np.radians(-57)), np.sin(np.radians(-57))
    in_plane = [(s * x, s * y, -5, u * x, u * y, 3) for s, u in ((1, 0.5), (-2, 0), (0.2, -1))]
    deck = box(-10, 0, 9, 150, 18, modes=modes) | DOUBLE | {"time.steps": 40}
    deck |= laser(1, 3, 6, -5, polarization="-57 deg") | probes((1, 1, -4, 0, 0, 0))
    deck |= laser(1, 3, 4, -11, name="late", polarization="123 deg", plane="-9 um")
    heavy = [p | {"weight": 1e6} for p in probes(*in_plane)["species.probe"]["particles"]]
    deck |= {"species.heavy": {"particle": "electron", "particles": heavy, "work": True}}
    deck |= {"output.fields": ["E", "B", "J", "rho"]}
    runs = bench.run(deck), bench.run(deck | NONE, name="whole")
    assert [run.summary["symmetry"] for run in runs] == ["mirror", "none"]
    mirrored, whole = (datasets(run.folder / "openpmd/data00000040.h5") for run in runs)
    assert mirrored.keys() == whole.keys()
    for name, values in whole.items():
        assert abs(mirrored[name] - values).max() <= 1e-9 * max(abs(values).max(), 1e-6), name


@pytest.mark.parametrize(("modes", "per_ring", "loaded"), [(2, 4, 2.5), (3, 7, 4), (3, 8, 4)])
def test_half_rings_give_the_wake_of_whole_ones(bench, report, modes, per_ring, loaded):
    deck = (
        PLAIN
        | DOUBLE
        | {"laser.drive.polarization": "20 deg", "laser.drive.a0": 2, "time.steps": 80}
    )
    deck |= {"species.plasma.per_cell": [1, 1, per_ring], "output.species": ["plasma"]}
    deck |= {"grid.modes": modes}
    mirrored, whole = bench.run(deck), bench.run(deck | NONE, name="whole")
    sparse, dense = (
        bench.run(deck | NONE | {"species.plasma.per_cell": [1, 1, count]}, name=f"ring{count}")
        for count in (int(loaded), 48)
    )
    assert mirrored.summary["particle_steps"] / whole.summary["particle_steps"] == pytest.approx(
        loaded / per_ring, rel=1e-3
    )
    assert mirrored.summary["gauss_residual"] < 1e-12
    # A half ring is as good as a whole one of as many particles, or better.
    half, as_many = (
        distance(run.fields()["E/z"][0], dense.fields()["E/z"][0]) for run in (mirrored, sparse)
    )
    assert report("mirror.wake", half / as_many) < 1.1
    assert half < 0.04
    # The particles lie on both sides of the plane, and at both of its ends.
    found = particles(mirrored, "plasma", 0)
    azimuth = np.angle(found["position/x"] + 1j * found["position/y"]) - np.radians(20)
    for m in range(1, 7):
        assert abs(np.average(np.exp(1j * m * azimuth), weights=found["weighting"])) < 0.03


def test_ids_find_their_particles_or_name_the_setting(bench):
    def with_ids(run, species):
        ids = particles(run, species)["id"][:3].tolist()
        return {f"species.{species}.track": {"ids": ids, "every": 10}}

    deck = PLAIN | {"output.species": ["plasma"]}
    mirrored, whole = bench.run(deck), bench.run(deck | NONE, name="whole")
    assert not set(particles(mirrored, "plasma")["id"]) & set(particles(whole, "plasma")["id"])
    for name, run in (("a", mirrored), ("b", whole)):
        again = bench.run(deck | with_ids(run, "plasma"), name=name)
        assert again.summary["symmetry"] == run.summary["symmetry"]
        assert again.tracks("plasma").x_um[:, -1] == pytest.approx(
            1e6 * particles(run, "plasma")["position/x"][:3]
        )
    for run, asked, named in ((whole, "mirror", "none"), (mirrored, "none", "mirror")):
        wrong = deck | with_ids(run, "plasma") | {"numerics.symmetry": asked}
        assert f'a run with numerics.symmetry = "{named}"' in bench.check(wrong, status=2).stderr


def test_a_dopant_keeps_its_ions_and_their_ids(bench):
    deck = SMALL | {
        "species.gas.density": "1e16 cm^-3",
        "species.gas.profile": None,
        "time.steps": 0,
    }
    deck |= {"output.species": ["gas"]}
    mirrored, whole = (
        particles(bench.run(deck | more, name=str(len(more))), "gas") for more in ({}, NONE)
    )
    assert len(whole["id"]) > 1000
    assert all((mirrored[key] == whole[key]).all() for key in whole)


def test_a_turned_mirror_keeps_its_bits_over_ranks_and_a_restart_and_cannot_be_dropped(bench):
    deck = PLAIN | {"laser.drive.polarization": "20 deg", "checkpoint.every": 15} | bunch()
    whole = bench.run(deck, name="whole", threads=2)
    bench.run(deck | {"time.steps": 15}, ranks=2)
    assert "numerics.symmetry" in bench.attempt(deck | NONE, "--restart", status=2).stderr
    resumed = bench.run(deck | {"numerics.symmetry": "mirror"}, "--restart", ranks=3)
    assert bits(resumed) == bits(whole)
    assert resumed.history["energy_residual"][-1] == whole.history["energy_residual"][-1]
