"""What `check` foretells of a run's cost, and the work that a run spares itself."""

import json
import re

import pytest

from harness import (
    DOUBLE,
    SMALL,
    bits,
    box,
    distance,
    electrons,
    laser,
    particles,
    probes,
    slab,
)


@pytest.mark.parametrize(
    "change",
    [
        {"output.every": 40},
        {"output": {"every": "3 um", "stride": [2, 2], "r_max": "3 um"}, "checkpoint.every": 50},
        {"species.beam.track": {"count": 500, "every": 1}, "output": {"fields": []}},
    ],
)
def test_the_disk_that_a_run_takes_is_foretold(bench, change):
    deck = SMALL | {"time.steps": 200} | change
    written = sum(path.stat().st_size for path in bench.run(deck).folder.rglob("*.*"))
    assert 1 / 1.5 < json.loads(bench.check(deck).stdout)["disk_bytes"] / written < 1.5


def test_a_disk_that_is_too_small_is_warned_of(bench):
    deck = SMALL | {"species.beam.track": None, "output.every": 1, "time.steps": 10**9}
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
