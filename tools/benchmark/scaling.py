#!/usr/bin/env python3
"""Replays runs on more threads and ranks than this machine has, and prints their speed-up.

Build the replay first, with: cmake --build build --target dualwake_replay
With --timed, each case also runs for real on as many of those cores as there are.
"""

import argparse
import os
import re
import subprocess
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
THREADS = (1, 2, 4, 8, 16, 32, 64)  # as in replay/clock.hpp
MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}


@dataclass
class Case:
    deck: str
    settings: list[str] = field(default_factory=list)
    ranks: int = 1
    threads: int = THREADS[-1]  # the most that are replayed; the work is cut for so many


CASES = {
    "demo": Case("decks/dla.toml"),
    "paper": Case("decks/paper_converged.toml", ["frame.gamma=2"]),
    "stage": Case("tools/benchmark/stage.toml", ["frame.gamma=auto"]),
    "throughput": Case("decks/throughput.toml", ["time.steps=64"]),
    "demo-2-ranks": Case("decks/dla.toml", ranks=2, threads=1),
    "100TW-16-ranks": Case("decks/hundred_tw.toml", ranks=16, threads=16),
}


def run(program: Path, case: Case, ranks: int, threads: int) -> tuple[float, str]:
    """Returns the wall time, and what the run printed as errors."""
    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    arguments = [str(ROOT / case.deck), *(f"--set={setting}" for setting in case.settings)]
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        done = subprocess.run(
            [*launcher, str(program), "run", *arguments, "-o", folder, "--threads", str(threads)],
            capture_output=True,
            text=True,
            check=False,
            env=os.environ | MPI_ENVIRONMENT | {"DUALWAKE_REPLAY_THREADS": str(case.threads)},
        )
        if done.returncode:
            raise SystemExit(done.stderr)
        return time.perf_counter() - start, done.stderr


def replayed_row(name: str, program: Path, case: Case) -> str:
    _, printed = run(program, case, case.ranks, 1)
    ranks = [list(map(float, line.split())) for line in re.findall(r"replayed: (.*)", printed)]
    work, serial = (sum(rank[column] for rank in ranks) for column in (0, 1))
    cells = [
        f"{work / max(rank[2 + k] for rank in ranks):.1f}" if threads <= case.threads else ""
        for k, threads in enumerate(THREADS)
    ]
    return f"| {name}, replayed | {work:.1f} | {100 * serial / work:.1f}% | {' | '.join(cells)} |"


def timed_row(name: str, program: Path, case: Case) -> str:
    cores = len(os.sched_getaffinity(0))
    alone, _ = run(program, case, 1, 1)
    cells = []
    for threads in THREADS:
        if threads > case.threads or case.ranks * threads > cores:
            cells.append("")
        else:
            shared = (
                run(program, case, case.ranks, threads)[0] if case.ranks * threads > 1 else alone
            )
            cells.append(f"{alone / shared:.2f}")
    return f"| {name}, timed | {alone:.1f} | | {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)} [all]")
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--timed", action="store_true")
    options = parser.parse_args()
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"there is no case {unknown.pop()}")
    print("Speed-up over one core, by the threads of each rank\n")
    print(f"| Case | Core-seconds | Serial | {' | '.join(map(str, THREADS))} |")
    print("|---" * (3 + len(THREADS)) + "|")
    for name in options.cases or CASES:
        print(replayed_row(name, options.build / "dualwake_replay", CASES[name]), flush=True)
        if options.timed:
            print(timed_row(name, options.build / "dualwake", CASES[name]), flush=True)


if __name__ == "__main__":
    main()
