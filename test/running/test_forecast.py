"""What `check` foretells of a run's cost, and the work that a run spares itself."""

import json
import re
import resource
import subprocess

import pytest

from harness import (
    DOUBLE,
    ENVIRONMENT,
    PROGRAM,
    SMALL,
    bits,
    box,
    command_line,
    distance,
    electrons,
    laser,
    particles,
    probes,
    slab,
)

SANITIZED = b"__asan_init" in PROGRAM.read_bytes()
BUNCH = {"charge": "20 pC", "energy": "300 MeV", "sigma_r": "1 um", "sigma_z": "0.3 um"}
BUNCH |= {"z": "-5 um", "count": 30000}
TRACKS = {"species.plasma.track": {"count": 1000, "every": 1}}
# By what takes the most memory or disk.
CHANGES = {
    "the program": {"output.every": 40},
    "checkpoints": {
        "output": {"every": "3 um", "stride": [2, 2], "r_max": "3 um"},
        "checkpoint.every": 50,
    },
    "tracks": TRACKS | {"output": {"fields": []}, "checkpoint.every": 200},
    "ionization": {"species.gas.per_cell": [4, 4, 4], "time.steps": 130},
    "a bunch": {"species.bunch": {"particle": "electron", "work": True, "bunch": BUNCH}},
    "snapshots under way": {
        "frame.gamma": 2,
        "output.every": 25,
        "checkpoint": {"every": 60, "keep": 20},
    },
}


@pytest.mark.parametrize("cause", CHANGES)
def test_memory_and_disk_are_foretold_and_not_exceeded(bench, cause):
    deck = SMALL | {"time.steps": 200} | CHANGES[cause]
    run = bench.run(deck)
    report = json.loads(bench.check(deck, env={"OMP_NUM_THREADS": "1"}).stdout)
    written = sum(path.stat().st_size for path in run.folder.rglob("*") if path.is_file())
    assert 1 <= report["disk_bytes"] / written < 3
    if not SANITIZED:
        # The bound counts all gas that the pulse's power could ionize, and this one frees little.
        most = 5 if cause == "ionization" else 3
        assert 1 <= report["memory_bytes"] / run.summary["peak_memory_bytes"] < most


@pytest.mark.skipif(SANITIZED, reason="AddressSanitizer needs terabytes of address space")
@pytest.mark.parametrize("threads", [1, 4])
def test_a_run_that_is_just_accepted_fits(bench, threads):
    def limited(megabytes):
        return lambda: resource.setrlimit(resource.RLIMIT_AS, (int(megabytes * 1e6),) * 2)

    deck = SMALL | CHANGES["ionization"] | {"frame.gamma": 2, "species.gas.per_cell": [2, 2, 4]}
    command = ["run", bench.write(deck), "-o", bench.folder / "run", "--threads", threads]
    for megabytes in range(60, 1000, 10):
        done = subprocess.run(
            command_line(*command),
            capture_output=True,
            text=True,
            env=ENVIRONMENT,
            preexec_fn=limited(megabytes),
            check=False,
        )
        if (bench.folder / "run").exists():
            break
    assert megabytes > 60 and done.returncode == 0, done.stderr


def test_the_time_of_checkpoints_and_outputs_is_foretold(bench):
    """Two thousand files of a megabyte, each synced, take seconds on any disk."""
    deck = SMALL | {"time.steps": 2000, "species.beam.track": None}
    changes = ({}, {"checkpoint.every": 1}, {"output.every": 1})
    plain, *writing = (
        json.loads(bench.check(deck | one).stdout)["core_seconds"] for one in changes
    )
    assert all(seconds > plain + 3 for seconds in writing)


def test_a_disk_that_is_too_small_is_warned_of(bench):
    deck = SMALL | {"species.beam.track": None, "output.every": 1, "time.steps": 10**9}
    deck |= {"output.history_every": 10**6}
    report = json.loads(bench.check(deck).stdout)
    assert report["core_seconds"] > 1e4 and report["disk_bytes"] > 1e14
    assert any(
        re.search(r"write about [\d.]+ [TP]B, and .* free", text) for text in report["warnings"]
    )


def test_plasma_and_fields_rest_until_a_pulse_arrives(bench):
    """A listed particle's field may be as weak as it likes, so with one, all is advanced."""
    deck = box(0, 32, 6, 384, 12, modes=2) | slab(4, 32) | laser(1, 2, 5, -3, 4, plane="1 um")
    deck |= electrons(1e19, [1, 1, 4], profile="slab") | {"time.end": "18 um"}
    deck |= {"output.species": ["plasma"]}
    spared = bench.run(deck)
    witness = probes((0, 0, 31, 0, 0, 0), test=False)
    witness["species.probe"]["particles"][0]["weight"] = 1e-12
    whole = bench.run(deck | witness, name="whole")
    assert spared.summary["particle_steps"] < 0.45 * whole.summary["particle_steps"]
    for name in ("E/z", "E/r"):
        assert distance(spared.fields()[name], whole.fields()[name]) < 1e-5
    assert bits(bench.run(deck, ranks=3, name="ranks")) == bits(spared)
    assert not particles(spared, "plasma")["momentum/z"][-100:].any()
    assert bench.run(deck | DOUBLE, name="double").summary["gauss_residual"] < 1e-13
