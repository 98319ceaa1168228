"""dualwake scan, on an electron whose energy gain is known."""

import csv
import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from openpmd_files import write_bunch, write_density

import dualwake
from harness import ENVIRONMENT, WALL, WINDOW, box, call, command_line, electrons, probes

pytestmark = pytest.mark.filterwarnings("ignore:.*unfinished")

ACCELERATED = (
    box(-8, 8, 7, 16, 7, modes=1) | WINDOW | WALL | probes((0, 0, 0, 0, 0, 1000), every=10**4)
)
ACCELERATED |= {
    "external.Ez": "-1e10",
    "time": {"end": "100 um", "courant": 0.5},
    "output.fields": [],
}
START = 0.51099895 * (np.hypot(1, 1000) - 1)


def scan(bench, *options, **how):
    return call("scan", bench.write(ACCELERATED), "-o", bench.folder / "scan", *options, **how)


def gains(bench):
    return dualwake.Scan(bench.folder / "scan").figures["probe.mean_energy_MeV"] - START


def exact(*points):
    """For fields in 1e10 V/m and lengths in um. Momenta are half a step older than the end."""
    gain = [field * (length - 0.25) / 100 for field, length in points]
    return pytest.approx(gain, rel=1e-6, abs=1e-8, nan_ok=True)


def start_scan(bench, options, until):
    """Returns once the file `until` is there."""
    folder = bench.folder / "scan"
    process = subprocess.Popen(
        command_line("scan", bench.write(ACCELERATED), "-o", folder, *options),
        env=ENVIRONMENT | {"OMP_NUM_THREADS": "1"},
    )
    deadline = time.monotonic() + 120
    while not (folder / until).exists() and time.monotonic() < deadline:
        time.sleep(0.005)
    return folder, process


def test_lists_and_ranges_multiply(bench):
    scan(bench, "--vary", "external.Ez=-1e10,-3e10", "--vary", "time.end=50um:0.15mm:3")
    result = dualwake.Scan(bench.folder / "scan")
    assert result.varied == {
        "external.Ez": ["-1e10"] * 3 + ["-3e10"] * 3,
        "time.end": ["0.05 mm", "0.1 mm", "0.15 mm"] * 2,
    }
    assert result.status == ["done"] * 6
    assert gains(bench) == exact(*[(field, end) for field in (1, 3) for end in (50, 100, 150)])
    assert result.run(4).summary["steps"] == 200
    call("plot", bench.folder / "scan")
    assert (bench.folder / "scan/figures/scan.png").read_bytes().startswith(b"\x89PNG")
    scan(bench, "--vary", "external.Ez=-1e10", "--force")
    assert not (bench.folder / "scan/figures").exists()


def test_a_table_of_points_and_one_index(bench):
    (bench.folder / "points.csv").write_text(
        "Shots\n\ntime.end (um);external.Ez\n50,5;-2e10\n\n200;-1e10\n", "utf-16"
    )
    scan(bench, "--points", bench.folder / "points.csv", "--index", 1)
    assert dualwake.Scan(bench.folder / "scan").status == ["pending", "done"]
    scan(bench, "--points", bench.folder / "points.csv", "--index", 0)
    assert gains(bench) == exact((2, 50.5), (1, 200))


def test_every_point_is_validated_first(bench):
    message = scan(bench, "--vary", "time.courant=0.5,0.7,1.5", status=2).stderr
    assert "point0002 (time.courant=1.5)" in message and "stability limit" in message
    assert not (bench.folder / "scan").exists()


def bytes_read():
    """By this process and the children that it has waited for."""
    return int(Path("/proc/self/io").read_text().split()[1])


@pytest.mark.parametrize("command", [("scan", "--vary", "time.end=1um:8um:8"), ("converge",)])
def test_an_input_file_is_not_read_for_every_point(bench, command):
    write_density(bench.folder / "jet.h5", np.ones((100, 5000)))
    deck = ACCELERATED | electrons(1e17, [1, 1, 1], profile="jet")
    deck |= {"profile.jet": {"file": "jet.h5", "normalize": True}, "output.species": ["probe"]}
    before = bytes_read()
    call(command[0], bench.write(deck), *command[1:], "--dry-run", "-o", bench.folder / "out")
    # Once for its values, and once for each checksum.
    assert bytes_read() - before < 4 * (bench.folder / "jet.h5").stat().st_size


@pytest.mark.parametrize(
    ("varied", "refusal"),
    [
        ("bunch.min_energy=1MeV,1GeV", "no particle above min_energy"),
        ("bunch.iteration=0,1", "no iteration 1"),
        ("bunch.species=beam,other", "no 'other'"),
        ("particle=electron,positron", "the deck's species is positron"),
    ],
)
def test_each_point_reads_a_file_in_its_own_way(bench, varied, refusal):
    write_bunch(bench.folder / "bunch.h5")
    settings = ["--set=species.b.bunch.file=bunch.h5", "--set=species.b.particle=electron"]
    message = scan(bench, *settings, "--vary", f"species.b.{varied}", status=2).stderr
    assert "point0000" not in message and refusal in message


def test_a_failing_point_does_not_stop_the_others(bench):
    scan(bench, "--vary", "external.Ez=-1e10,sqrt(5-z),-2e10", status=1)
    assert dualwake.Scan(bench.folder / "scan").status == ["done", "failed", "done"]
    assert gains(bench) == exact((1, 100), (np.nan, 100), (2, 100))
    assert "scan.png" in call("plot", bench.folder / "scan").stdout


def test_an_interrupted_scan_goes_on(bench):
    options = ["--vary", "time.end=10um,10mm,20um", "--jobs", 1]
    folder, process = start_scan(bench, options, until="point0001/history.csv")
    process.send_signal(signal.SIGINT)
    assert process.wait(120) == 3
    assert dualwake.Scan(folder).status == ["done", "stopped", "pending"]
    finished = (folder / "point0000/summary.json").stat().st_mtime_ns
    assert "other settings" in scan(bench, *options, "--set", "numerics.shape=1", status=2).stderr
    scan(bench, *options, env={"OMP_NUM_THREADS": "1"})
    assert (folder / "point0000/summary.json").stat().st_mtime_ns == finished
    assert "Restarting" in (folder / "point0001/log.txt").read_text()
    assert gains(bench) == exact((1, 10), (1, 10000), (1, 20))


def test_the_points_of_a_killed_scan_stop(bench):
    folder, process = start_scan(bench, ["--vary", "time.end=1m"], until="point0000/history.csv")
    (point,) = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    process.kill()
    process.wait()
    deadline = time.monotonic() + 60
    while not (folder / "point0000/summary.json").exists():
        if time.monotonic() > deadline:
            os.kill(int(point), signal.SIGKILL)
            pytest.fail("the point has outlived its scan")
        time.sleep(0.005)
    assert dualwake.Run(folder / "point0000").status == "stopped"


def test_a_deck_that_changes_during_a_scan_fails_the_later_points(bench):
    options = ["--vary", "time.end=1m,10um", "--jobs", 1]
    folder, process = start_scan(bench, options, until="point0000/history.csv")
    bench.write(ACCELERATED | {"external.Ez": "-2e10"})
    first = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text()
    os.kill(int(first), signal.SIGKILL)
    assert process.wait(120) == 1
    assert dualwake.Scan(folder).status == ["failed", "failed"]
    assert "changed since the scan began" in (folder / "point0001/log.txt").read_text()


def test_scanned_values_stay_text(bench):
    scan(
        bench,
        "--vary",
        'external.Ez="-1e10/2","min(-1e10, 0)",+0*z',
        "--vary",
        "solver.coefficients==1,../../x",
        "--set",
        "solver.type=yee",
    )
    rows = list(csv.reader((bench.folder / "scan/scan.csv").open()))
    assert [row[0] for row in rows[1::2]] == ['"-1e10/2"', '"min(-1e10, 0)"', "'+0*z"]
    assert [row[1] for row in rows[1:3]] == ["'=1", "../../x"]
    assert gains(bench)[::2] == exact((0.5, 100), (1, 100), (0, 100))
    assert sorted(path.name for path in bench.folder.iterdir()) == ["deck.toml", "scan"]
