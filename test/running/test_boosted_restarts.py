"""A boosted restart gives new outputs from the first time that can still give them.

What comes out is compared with a run that asked for the same from its start.
"""

import shutil

import numpy as np
import pytest

import dualwake
from harness import WINDOW, Bench, box, datasets, edit_sections, electrons, laser, particles

BUNCH = {"charge": "1 pC", "energy": "20 MeV", "energy_spread": 0.1, "count": 200}
BUNCH |= {"sigma_r": "0.5 um", "sigma_z": "0.1 um", "z": "-7 um"}
DECK = (
    box(-8, 0, 8, 96, 16)
    | WINDOW
    | {"time.steps": 3600, "time.courant": 0.5, "frame.gamma": 2.5, "solver.axis_inertia": "on"}
    | laser(1, 2.5, 5, -2.5)
    | electrons(2e18, [1, 1, 4], r_max="5 um", work=True)
    | {"species.beam": {"particle": "electron", "work": True, "bunch": BUNCH}}
    | {"output": {"fields": ["E"], "every": 400, "history_every": 100, "min_energy": "10 MeV"}}
)
# At the checkpoint the bunch has yet to come to this step, and the front of the box is past 2400.
REACHED = 1000
KEPT = 15


@pytest.fixture(scope="module")
def interrupted(tmp_path_factory):
    run = Bench(tmp_path_factory.mktemp("whole")).run(
        DECK | {"checkpoint": {"every": 250, "keep": 99}}
    )
    for path in sorted(run.folder.glob("checkpoints/*"))[KEPT:]:
        path.unlink()
    return run


def both(bench, interrupted, change, **how):
    shutil.copytree(interrupted.folder, bench.folder / "run")
    restarted = bench.run(DECK | change, "--restart", **how)
    assert 0 < restarted.summary["first_step"] < REACHED
    return restarted, bench.run(DECK | change, name="fresh")


def late_rows(run, name):
    return run.history[name][run.history["step"] >= REACHED]


@pytest.mark.parametrize("cut", ["21 MeV", "2 MeV"])
def test_another_cut(bench, interrupted, cut):
    restarted, fresh = both(bench, interrupted, {"output.min_energy": cut, "output.fields": []})
    for name in ("beam.charge_pC", "beam.rms_x_um", "plasma.charge_pC"):
        np.testing.assert_array_equal(late_rows(restarted, name), late_rows(fresh, name), name)
    assert restarted.summary["beams"] == fresh.summary["beams"]


def test_a_cut_below_what_has_passed_is_not_guessed(bench, interrupted):
    """The front of the box has left out the plasma that quivers in the pulse."""
    restarted, fresh = both(bench, interrupted, {"output.min_energy": "10 keV"})
    ours, theirs = (late_rows(run, "plasma.charge_pC") for run in (restarted, fresh))
    known = np.isfinite(ours)
    assert known[-1] and not known[0] and theirs[0] > 0
    np.testing.assert_array_equal(ours[known], theirs[known])
    assert any("are nan" in text for text in restarted.summary["warnings"])


@pytest.mark.parametrize("every", [30, 300])
def test_other_rows(bench, interrupted, every):
    restarted, fresh = both(bench, interrupted, {"output.history_every": every})
    wanted = fresh.history["step"] >= REACHED
    rows = np.isin(restarted.history["step"], fresh.history["step"][wanted])
    for name in ("step", "beam.mean_energy_MeV"):
        np.testing.assert_array_equal(restarted.history[name][rows], fresh.history[name][wanted])
    for name in ("field_energy_m1_J", "plasma.lost_energy_J"):
        assert restarted.history[name][-1] == pytest.approx(fresh.history[name][-1], rel=1e-12)
    if every == 300:
        assert list(late_rows(restarted, "step")) == list(range(1200, 3601, 300))


def test_new_tracks_histograms_and_snapshots(bench, interrupted):
    axis = {"quantity": "energy", "min": "10 MeV", "max": "30 MeV", "bins": 20}
    change = {"species.beam.track": {"count": 200, "every": 50}}
    change |= {"histogram.e": {"species": "beam", "every": 350, "x": axis}}
    change |= {"output.every": 250, "output.fields": []}
    restarted, fresh = both(bench, interrupted, change, ranks=2)
    late = (3600 - REACHED) // 50 + 1
    np.testing.assert_array_equal(restarted.tracks().uz[:, -late:], fresh.tracks().uz[:, -late:])
    for step in (1050, 1400, 3600):
        ours, theirs = (run.histograms(step)["e"]["count"] for run in (restarted, fresh))
        assert ours.any() and (ours == theirs).all()
    for step in (1000, 1250):
        ours, theirs = (particles(run, "beam", step)["momentum/z"] for run in (restarted, fresh))
        assert len(ours) == 200 and (ours == theirs).all()


def test_finer_tracks_keep_their_earlier_samples(bench):
    deck = DECK | {"species.beam.track": {"count": 5, "every": 70}, "checkpoint.every": 10**6}
    bench.run(deck | {"time.steps": 3300})
    finer = deck | {"species.beam.track.every": 20}
    ours = datasets(bench.run(finer, "--restart").folder / "tracks.h5")
    theirs = datasets(
        bench.run(deck | {"species.beam.track.every": 10}, name="all").folder / "tracks.h5"
    )
    assert np.isin(theirs["beam/t"][REACHED // 10 :: 2], ours["beam/t"]).all()
    expected = theirs["beam/ux"][:, np.isin(theirs["beam/t"], ours["beam/t"])]
    known = np.isfinite(ours["beam/ux"])
    assert (ours["beam/ux"][known] == expected[known]).all()
    assert known[:, 0].all() and known[:, -110:].all() and (np.diff(ours["beam/t"]) > 0).all()


def test_a_new_field_does_not_cost_the_snapshots_under_way(bench, interrupted):
    restarted, fresh = both(bench, interrupted, {"output.fields": ["E", "J"]})
    assert restarted.steps == fresh.steps
    assert (restarted.fields_at(1200), restarted.fields_at()) == (["E"], ["E", "J"])
    assert (restarted.fields(1200)["E/z"] == fresh.fields(1200)["E/z"]).all()


def test_a_checkpoint_without_a_budget_starts_one(bench, interrupted):
    folder = shutil.copytree(interrupted.folder, bench.folder / "run")
    for path in sorted(folder.glob("checkpoints/*"))[:-1]:
        path.unlink()
    edit_sections(folder, "records", lambda sections: sections.pop("energy_budget"))
    restarted = bench.run(DECK, "--restart")
    assert restarted.summary["energy_budget"]["first_step"] >= restarted.summary["first_step"] > 0
    assert 0 < abs(restarted.summary["energy_residual"]) < 0.005
    assert restarted.summary["beams"] == dualwake.Run(interrupted.folder).summary["beams"]
