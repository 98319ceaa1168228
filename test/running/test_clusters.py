"""Launchers, the job script and memory limits. Slurm is imitated by its variables."""

import os
import resource
import shlex
import subprocess
import time

import pytest

import dualwake
from harness import ENVIRONMENT, PROGRAM, ROOT, box, call, command_line, electrons, probes

TINY = box(0, 8, 2, 64, 4, modes=1) | probes((0, 0, 1, 0, 0, 0)) | {"time.steps": 4}
TINY |= {"solver.type": "yee"}  # the quickest to set up


@pytest.mark.parametrize("variable", ["SLURM_STEP_NUM_TASKS", "PMI_SIZE"])
def test_tasks_that_mpi_does_not_join_are_refused(bench, variable):
    message = bench.attempt(TINY, env={variable: "16"}, status=2).stderr
    assert f"{variable}=16" in message and "--mpi=pmix" in message
    scan = ["scan", bench.write(TINY), "--vary", "numerics.seed=1", "-o", bench.folder / "run"]
    assert "one process" in call(*scan, env={variable: "16"}, status=2).stderr
    assert not (bench.folder / "run").exists()
    assert bench.run(TINY, env={variable: "16", "DUALWAKE_MPI": "0"}).summary["ranks"] == 1


@pytest.mark.parametrize("ranks", [1, 2])
def test_mpirun_inside_a_job_step_has_its_own_size(bench, ranks):
    command = [
        "mpirun",
        "-n",
        str(ranks),
        PROGRAM,
        "run",
        bench.write(TINY),
        "-o",
        bench.folder / "run",
    ]
    subprocess.run(command, env=ENVIRONMENT | {"SLURM_STEP_NUM_TASKS": "4"}, check=True)
    assert dualwake.Run(bench.folder / "run").summary["ranks"] == ranks


@pytest.mark.parametrize("binding", [{"OMP_PROC_BIND": "true"}, {"OMP_PLACES": "threads"}])
def test_the_points_of_a_bound_scan_may_use_all_its_cores(bench, binding):
    cores = os.sched_getaffinity(0)
    if len(cores) < 2:
        pytest.skip("needs two cores")
    deck = bench.write(TINY | {"time.steps": 10**6})
    command = command_line("scan", deck, "--vary", "numerics.seed=1", "-o", bench.folder / "scan")
    log = bench.folder / "scan/point0000/log.txt"
    with subprocess.Popen(command, env=ENVIRONMENT | binding, stdout=subprocess.DEVNULL) as scan:
        try:
            while scan.poll() is None and not (log.exists() and "thread(s)" in log.read_text()):
                time.sleep(0.02)
            point = subprocess.check_output(["pgrep", "-P", str(scan.pid)])
            assert os.sched_getaffinity(int(point)) == cores
        finally:
            scan.terminate()


@pytest.mark.parametrize(("ranks", "runs"), [(1, ["a", "b"]), (2, ["at_04:44"])])
def test_commands_follow_each_other_under_one_mpirun(bench, ranks, runs):
    """ROMIO would take a colon in the folder's name for the end of a file system's."""
    program, deck = shlex.quote(str(PROGRAM)), bench.write(TINY).name
    script = [f"{program} --version", f"{program} check {deck}"]
    script += [f"{program} run {deck} -o {name} --threads 1" for name in runs]
    done = subprocess.run(
        ["mpirun", "-n", str(ranks), "sh", "-c", " && ".join(script)],
        cwd=bench.folder,
        env=ENVIRONMENT | {"OMPI_MCA_io": "^ompio"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("Time step") == 1
    for name in runs:
        assert dualwake.Run(bench.folder / name).summary["ranks"] == ranks


def test_the_job_script_replaces_only_what_its_own_job_began(bench):
    tools = bench.folder / "bin"
    tools.mkdir()
    (tools / "dualwake").symlink_to(PROGRAM)
    (tools / "srun").write_text('#!/bin/sh\nshift\nexec "$@"\n')
    (tools / "srun").chmod(0o755)

    def job(number, requeues):
        slurm = {"SLURM_JOB_ID": str(number), "SLURM_RESTART_COUNT": str(requeues)}
        slurm |= {"SLURM_CPUS_PER_TASK": "1", "PATH": f"{tools}:{os.environ['PATH']}"}
        command = ["bash", ROOT / "tools/slurm.sh", bench.write(TINY), bench.folder / "run"]
        return subprocess.run(command, env=ENVIRONMENT | slurm, check=False).returncode

    assert [job(7, 0), job(7, 1), job(8, 0), job(8, 1)] == [0, 0, 2, 2]
    bench.run(TINY, "--force")
    assert job(7, 2) == 2


def address_space(megabytes):
    if b"__asan_init" in PROGRAM.read_bytes():
        pytest.skip("AddressSanitizer needs terabytes of address space")
    return lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes * 10**6,) * 2)


def test_a_run_beyond_ulimit_is_refused(bench):
    deck = box(0, 400, 100, 4000, 400) | electrons(1e18, [2, 2, 8]) | {"time.steps": 1}
    message = bench.attempt(deck, status=2, preexec_fn=address_space(500)).stderr
    assert "ulimit -v allows 500 MB" in message
    assert not (bench.folder / "run").exists()


def test_running_out_of_memory_is_said_in_plain_words(bench):
    model = ["model", ROOT / "decks/model.toml", "-o", bench.folder]
    model += ["--set", "model.injection.count=10000000"]
    message = call(*model, status=1, preexec_fn=address_space(200)).stderr
    assert "out of memory (ulimit -v allows 200 MB)" in message and "bad_alloc" not in message
