"""What any run promises, in a boosted frame: the same bits, restarts, refusals and the tools."""

import json
import shutil
import tomllib

import h5py
import numpy as np
import pytest

import dualwake
from harness import SMALL, WINDOW, Bench, box, call, datasets, electrons, example, probes

# Outputs come so often that several are under way at any time.
BOOSTED = SMALL | {
    "frame.gamma": 2,
    "species.gas.density": "3e17 cm^-3",
    "species.beam.radiation": {"photon_max": "1 keV", "min_energy": 0},
    "output.every": 100,
    "output.fields": ["E", "B", "J", "rho", "rho_gas"],
    "histogram.energy": {
        "species": "beam",
        "every": 70,
        "x": {"quantity": "energy", "min": "0 MeV", "max": "5 MeV", "bins": 10},
    },
    "checkpoint": {"every": 300, "keep": 9},
}


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    return Bench(tmp_path_factory.mktemp("boosted")).run(BOOSTED)


def everything(run):
    files = [*run.folder.glob("openpmd/*"), *run.folder.glob("histograms/*")]
    found = {
        (path.parent.name, path.name, name): values.tobytes()
        for path in files
        for name, values in datasets(path).items()
    }
    found |= {name: v.tobytes() for name, v in datasets(run.folder / "tracks.h5").items()}
    for step in run.steps:
        found["spectrum", step] = run.spectrum("plasma", step).charge_pC.tobytes()
    found["budget"] = run.summary["energy_budget"]
    return found | {"history": (run.folder / "history.csv").read_text()}


def differences(run, reference):
    ours, theirs = everything(run), everything(reference)
    return [key for key in ours | theirs if ours.get(key) != theirs.get(key)]


def radiated(run):
    return run.summary["beams"]["beam"]["radiated_energy_J"]


def test_the_outputs_are_those_of_the_laboratory_run(reference, small_run):
    assert list(reference.steps) == [0, 100, 200, 300, 400]
    assert reference.summary["steps"] == 400 != reference.summary["frame"]["steps"]
    assert reference.summary["time_s"] == small_run.summary["time_s"]
    assert (reference.history["time_s"] == small_run.history["time_s"]).all()
    assert list(reference.history) == list(small_run.history)
    assert list(reference.summary["energy_budget"]) == list(small_run.summary["energy_budget"])
    ours, theirs = (datasets(r.folder / "openpmd/data00000400.h5") for r in (reference, small_run))
    assert all(ours[name].shape == theirs[name].shape for name in theirs if "meshes" in name)
    assert set(theirs) <= set(ours)
    assert len(reference.beam()) == reference.history["beam.macroparticles"][-1] > 1000
    assert len(set(reference.beam().id)) == len(reference.beam())
    assert not list(reference.folder.glob(".snapshots*"))
    assert radiated(reference) > 0


@pytest.mark.parametrize(("ranks", "threads"), [(1, 2), pytest.param(3, 1, marks=pytest.mark.long)])
def test_any_number_of_ranks_and_threads(bench, reference, ranks, threads):
    run = bench.run(BOOSTED, ranks=ranks, threads=threads)
    assert not differences(run, reference)
    assert radiated(run) == pytest.approx(radiated(reference), rel=1e-12)


def test_a_restart_finishes_the_snapshots_that_were_under_way(bench, reference):
    shutil.copytree(reference.folder, bench.folder / "run")
    checkpoints = sorted(bench.folder.glob("run/checkpoints/*"))
    for later in checkpoints[len(checkpoints) // 2 :]:
        later.unlink()
    with h5py.File(checkpoints[len(checkpoints) // 2 - 1]) as file:
        assert any(name.startswith("bulk") for name in file)
    run = bench.run(BOOSTED, "--restart", ranks=2)
    assert not differences(run, reference)
    assert radiated(run) == pytest.approx(radiated(reference), rel=1e-12)


def test_a_longer_run_goes_on_from_before_the_end_was_near(bench, reference):
    bench.run(BOOSTED | {"time.steps": 133, "checkpoint.keep": 1})
    fork, _ = sorted(bench.folder.glob("run/checkpoints/*"))
    fork.rename(bench.folder / "aside.h5")
    assert "its end must stay at" in bench.attempt(BOOSTED, "--restart", status=2).stderr
    (bench.folder / "aside.h5").rename(fork)
    run = bench.run(BOOSTED, "--restart")
    assert not differences(run, reference)
    assert radiated(run) == pytest.approx(radiated(reference), rel=1e-12)
    assert (
        "frame.gamma" in bench.attempt(BOOSTED | {"frame.gamma": 3}, "--restart", status=2).stderr
    )


def test_a_restart_says_which_new_outputs_came_too_late(bench):
    bench.run(BOOSTED | {"time.steps": 200})
    run = bench.run(BOOSTED | {"output.every": 160}, "--restart")
    assert any("some outputs are left out" in text for text in run.summary["warnings"])
    assert list(run.steps) == [0, 320, 400]


SLOW = {"charge": "1 pC", "energy": "0.3 MeV", "sigma_r": "1 um", "sigma_z": "1 um", "z": "-3 um"}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"window": None}, "window.speed must be above 0.866"),
        ({"window": None, "boundaries.z": "periodic"}, "periodic"),
        ({"species.slow": {"particle": "electron", "bunch": SLOW}}, "'slow' is too much slower"),
        ({"frame.gamma": 0.5}, "frame.gamma"),
        ({"frame.gamma": "fast"}, "auto"),
    ],
)
def test_what_cannot_work_is_refused_by_name(bench, change, words):
    assert words in bench.check(BOOSTED | change, status=2).stderr
    if "frame.gamma" not in change:
        frame = json.loads(bench.check(BOOSTED | change | {"frame.gamma": "auto"}).stdout)["frame"]
        assert frame["gamma"] == 1
        assert frame["remark"]


def test_auto_stays_below_what_would_be_warned_of(bench):
    deck = example("guided_stage") | {"time.end": "5 mm"}
    chosen = json.loads(bench.check(deck | {"frame.gamma": "auto"}).stdout)
    assert chosen["frame"]["gamma"] > 1
    assert chosen["frame"]["saving"] > 5
    assert not [text for text in chosen["warnings"] if "frame.gamma" in text]
    ramp = {"profile.channel": {"z": ["0 um", "3 um", "1 m"], "value": [0, 1, 1]}}
    warnings = json.loads(bench.check(deck | ramp | {"frame.gamma": 4}).stdout)["warnings"]
    assert "3 um ramp of 'plasma' falls between its layers" in warnings[-1]
    assert "gamma = 2 would do" in warnings[-1]


def test_a_restart_keeps_what_auto_came_to(bench):
    deck = box(-4, 0, 12, 40, 8) | {"window.speed": 1, "checkpoint.every": 10**6}
    deck |= electrons(1e16, [1, 1, 4]) | {"frame.gamma": "auto"}
    first = bench.run(deck | {"time.end": "100 um"}).summary["frame"]["gamma"]
    longer = deck | {"time.end": "3 mm"}
    assert json.loads(bench.check(longer).stdout)["frame"]["gamma"] > first > 1
    assert bench.run(longer, "--restart").summary["frame"]["gamma"] == first


def test_the_deck_of_an_extended_run_keeps_the_layers_of_its_dopant(bench):
    deck = box(-4, 0, 12, 40, 8) | {"window.speed": 1, "checkpoint.every": 10**6, "frame.gamma": 2}
    deck |= electrons(1e18, [1, 1, 4]) | {
        "species.beam": {"particle": "electron", "work": True},
        "species.gas": {"element": "N", "density": "1e15 cm^-3", "electrons": "beam"},
        "species.gas.per_cell": [1, 1, 1],
    }

    def layers(deck):
        return json.loads(bench.check(deck).stdout)["frame"]["dopant_layers"]

    short, longer = deck | {"time.end": "100 um"}, deck | {"time.end": "900 um"}
    assert layers(short) > layers(longer)
    bench.run(short)
    resolved = tomllib.loads((bench.run(longer, "--restart").folder / "deck.toml").read_text())
    assert resolved["frame"]["dopant_layers"] == layers(short)


def test_a_track_begins_at_its_energy_although_one_push_has_given_all_of_that(bench):
    deck = box(-32, 0, 10, 64, 6, modes=1) | WINDOW | {"frame.gamma": 2, "time.end": "12 um"}
    deck |= {"external.Ez": "-1e13 * (z > -6)", "output.fields": []}
    deck |= probes(*((0, 0, -8 - 0.1 * i, 0, 0, 0.5) for i in range(8)))
    whole = datasets(bench.run(deck).folder / "tracks.h5")["probe/uz"]
    deck["species.probe"]["track"]["min_energy"] = "2 MeV"
    cut = bench.run(deck, name="cut").folder / "tracks.h5"
    is_above = np.hypot(1, whole) - 1 >= 2 / 0.511
    assert is_above[:, -1].all() and not is_above[:, 0].any()
    assert np.array_equal(np.isfinite(datasets(cut)["probe/uz"]), is_above)


def test_plot_and_converge(bench, reference):
    call("plot", shutil.copytree(reference.folder, bench.folder / "run"), "--only", "evolution")
    assert (bench.folder / "run/figures/evolution.png").exists()
    deck = example("electron_in_laser") | box(0.4, 5.6, 230, 100, 8) | {"frame.gamma": 4}
    call("converge", bench.write(deck | {"time.end": "20 um"}), "-o", bench.folder / "study")
    study = dualwake.Convergence(bench.folder / "study")
    assert any(run["label"].startswith("gamma = ") for run in study.runs)
    report = json.loads((bench.folder / "study/convergence.json").read_text())
    figure = report["beams"]["probe"]["mean_energy_MeV"]
    assert np.isfinite(figure["by"]["gamma"])
