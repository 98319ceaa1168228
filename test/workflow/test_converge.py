"""`dualwake converge`, on an electron whose orbit in a plane pulse is known exactly."""

import json
import resource

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

import dualwake
from harness import WINDOW, box, call, electrons, laser, probes, um
from theory import K0, REST_MEV, cos2_envelope

A0, START, END = 1.0, 2.2, 2.5
NAME = "my probe"
PLANE = (
    box(-2.4, 2.4, 300, 96, 15)
    | WINDOW
    | {"time.end": um(END), "numerics.compensation": "none"}  # for an error in every spacing
    | laser(A0, 100, 5, 0)
    | {f"species.{NAME}": probes((0, 0, START, 0, 0, 0))["species.probe"]}
)
QUICK = PLANE | {"solver.type": "yee", "time.end": "1.5 um"}
KNOBS = ["nz", "courant", "nr", "modes", "per_cell", "r_max", "seed"]


def exact_energy_MeV():
    """From rest, gamma - uz = 1 and ux = a, so gamma = 1 + a^2 / 2 and c dt = gamma d(ct - z)."""
    behind = np.linspace(0, END, 100_001)
    xi = START - behind
    a = cumulative_trapezoid(A0 * K0 * cos2_envelope(xi, 5) * np.cos(K0 * xi), behind, initial=0)
    time = cumulative_trapezoid(1 + a**2 / 2, behind, initial=0)
    return REST_MEV * np.interp(END, time, a**2 / 2)


def converge(bench, deck, *options, python="/nonexistent", **how):
    """Without Python, which saves the time for the figure."""
    arguments = [bench.write(deck), "-o", bench.folder / "study", *options]
    return call("converge", *arguments, env={"DUALWAKE_PYTHON": python} if python else {}, **how)


def report_of(bench):
    return json.loads((bench.folder / "study/convergence.json").read_text())


def test_the_exact_limit_is_found(bench):
    # The system's Python, as users have it, may have an older Matplotlib than the tests'.
    text = converge(bench, PLANE, "--jobs", 1, python=None).stdout
    assert text.index("times the deck's own") < text.index("started")
    report, exact = report_of(bench), exact_energy_MeV()
    for name in ("mean_energy_MeV", "work_dla_MeV"):
        figure = report["beams"][NAME][name]
        assert abs(figure["limit"] - exact) < figure["error"] < abs(figure["value"] - exact) / 3
        assert list(figure["by"]) == KNOBS
        assert sum(figure["by"].values()) == pytest.approx(figure["value"] - figure["limit"])
        assert figure["verdict"] == "converging"

    study = dualwake.load(bench.folder / "study")
    assert study.beams[NAME].keys() == study.run(0).summary["beams"][NAME].keys()
    assert study.beams[NAME]["mean_energy_MeV"].orders["nr"] == pytest.approx(2, abs=0.3)
    assert sum(run["cost"] for run in study.runs) < 20
    for index in range(1, len(study.runs)):
        assert study.run(index).summary["time_s"] == pytest.approx(report["time_s"], rel=1e-12)
    assert (study.folder / "figures/convergence.png").stat().st_size > 10_000

    cheapest = bench.run((study.folder / "cheapest.toml").read_text())
    assert cheapest.summary["beams"] == study.run(study.cheapest).summary["beams"]
    assert cheapest.summary["beams"][NAME]["mean_energy_MeV"] == pytest.approx(exact, rel=0.05)


def test_a_study_goes_on_from_an_array_and_into_a_finer_one(bench):
    assert converge(bench, QUICK, "--dry-run").stdout.endswith("--array=0,1,2\n")
    assert "must be done before" in converge(bench, QUICK, "--index", 3, status=2).stderr
    assert not (bench.folder / "study").exists()
    for index in (2, 0):
        converge(bench, QUICK, "--index", index)
    with pytest.warns(dualwake.UnfinishedWarning):
        assert not dualwake.load(bench.folder / "study").beams

    started = converge(bench, QUICK, "--jobs", 2).stdout.count("started")
    plain = report_of(bench)
    assert started == len(plain["runs"]) - 2
    assert converge(bench, QUICK, "--finer", "--jobs", 1).stdout.count("started") == 4
    finer = report_of(bench)
    errors = [report["beams"][NAME]["mean_energy_MeV"]["error"] for report in (plain, finer)]
    assert errors[1] < 0.7 * errors[0]
    assert "started" not in converge(bench, QUICK).stdout
    assert report_of(bench) == finer

    other = QUICK | {"laser.drive.a0": 0.5}
    assert "laser.drive.a0 was 1" in converge(bench, other, status=2).stderr
    assert report_of(bench) == finer
    scan = ["--vary", "laser.drive.a0=0.5", "-o", bench.folder / "study", "--force"]
    call("scan", bench.write(QUICK), *scan)
    assert {path.name for path in (bench.folder / "study").glob("[a-z]*")} == {
        "point0000",
        "scan.csv",
    }


def test_failed_runs_give_no_limits(bench):
    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000))

    text = converge(bench, QUICK, "--jobs", 1, status=1, preexec_fn=small_files).stdout
    assert "FAILED: point0000 (the deck as it is)" in text
    assert report_of(bench)["status"] == "failed" and not report_of(bench)["beams"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--set", "output.species=[]"], "this deck has none"),
        (["--set", "time.steps=0"], "no steps"),
        (["--set", "grid.nx=3"], "grid.nx"),
        (["--jobs", 0], "--jobs 0"),
        (["--index", 0, "--force"], "cannot go with"),
    ],
)
def test_bad_input_writes_nothing(bench, options, cause):
    assert cause in converge(bench, QUICK, *options, status=2).stderr
    assert not (bench.folder / "study").exists()


def test_a_users_file_is_never_replaced(bench):
    (bench.folder / "study").mkdir()
    (mine := bench.folder / "study/cheapest.toml").write_text("mine")
    assert "cheapest.toml is in the way" in converge(bench, QUICK, "--force", status=2).stderr
    assert mine.read_text() == "mine"


def test_growing_rows_and_zones_are_refined_as_a_whole(bench):
    zones = [{"r_max": "30 um", "count": [1, 2, 4]}, {"count": [1, 1, 4]}]
    deck = QUICK | {"grid.nr": 24, "grid.dr_axis": "8 um", "time.end": "0.2 um"}
    converge(bench, deck | electrons(1e15, zones))
    study = dualwake.load(bench.folder / "study")
    decks = {run["label"]: study.run(i).deck for i, run in enumerate(study.runs)}
    finest = study.run(report_of(bench)["finest"]).deck["grid"]
    assert float(finest["dr_axis"][:-2]) * finest["nr"] == pytest.approx(8 * 24)
    assert finest["nr"] > 24 and finest["r_fine"] == "32um"
    inner, outer = decks["twice the particles"]["species"]["plasma"]["per_cell"]
    assert (inner["r_max"], inner["count"][1], outer["count"][1]) == ("30um", 4, 2)
    # The wider box has the deck's own rows, and more.
    [wider] = [one["grid"] for label, one in decks.items() if label.startswith("r_max")]
    assert 420 <= float(wider["r_max"][:-2]) < 450 and wider["nr"] < 1.25 * 24
