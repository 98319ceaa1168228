#!/usr/bin/env python3
"""Checks a GPU against the CPU, and then times both, and FBPIC if it is installed.

It needs only Python's own library. No timed run starts or goes on once the minutes are over.
"""

import argparse
import csv
import importlib.util
import json
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
# Every Linux has its own of these, and they must match its loader.
SYSTEM_LIBRARIES = re.compile(r"/(ld-linux|lib(c|m|dl|rt|pthread|resolv|cuda)\.so)")
# Of the energies in double precision, after some hundred steps of a driven plasma.
ROUNDING = 1e-6


@dataclass
class Case:
    deck: Path
    settings: list[str]
    small: list[str]  # on top of those, with --small


THROUGHPUT, LWFA = ROOT / "decks/throughput.toml", HERE / "fbpic_lwfa.toml"
HUNDRED_TW = ROOT / "decks/hundred_tw.toml"
FEW_CELLS = ["grid.nz=64", "grid.z_max=1.7um", "grid.nr=12", "grid.r_max=2.4um"]
THIN_JET = ["gas.jet.r_max=3um", "grid.r_max=46um", "grid.nr=80", "grid.dz=0.08um"]
CHECKS = {
    "warm plasma": Case(
        THROUGHPUT, ["time.steps=40", "grid.nz=240", "grid.z_max=6.4um"], FEW_CELLS
    ),
    "laser wake": Case(
        LWFA,
        ["time.end=30um", "output.every=30um"],
        ["time.end=2um", "grid.nr=16", "laser.drive.center=22um"],
    ),
    "boosted, with ionization": Case(HERE / "gpu_boosted.toml", [], []),
}
TIMED = {
    "throughput, ten times the cells": Case(
        THROUGHPUT, ["grid.nz=9600", "grid.z_max=256um"], FEW_CELLS
    ),
    "FBPIC's LWFA example": Case(LWFA, [], ["time.end=2um"]),
    "hundred_tw": Case(HUNDRED_TW, [], [*THIN_JET, "time.end=1um"]),
}


class Bench:
    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self.program, self.is_small, self.folder = options.program, options.small, folder
        self.end: float = time.monotonic() + 60 * options.minutes
        libraries = [str(self.program.parent / "lib"), os.environ.get("LD_LIBRARY_PATH", "")]
        self.environment = os.environ | {"LD_LIBRARY_PATH": ":".join(filter(None, libraries))}

    def seconds_left(self) -> float:
        return max(self.end - time.monotonic(), 1e-3)

    def run(self, case: Case, device: str, name: str, *more: str) -> dict[str, Any]:
        """The summary, with the whole run's seconds. Raises TimeoutExpired."""
        settings = case.settings + (case.small if self.is_small else [])
        command = [self.program, "run", case.deck, "-o", self.folder / name, "--device", device]
        start = time.monotonic()
        done = subprocess.run(
            [*command, *(f"--set={setting}" for setting in settings), *more],
            capture_output=True,
            text=True,
            env=self.environment,
            timeout=self.seconds_left(),
            check=False,
        )
        if done.returncode != 0:
            sys.exit(f"{case.deck.name} failed on the {device}:\n{done.stderr}")
        summary: dict[str, Any] = json.loads((self.folder / name / "summary.json").read_text())
        return summary | {"seconds": time.monotonic() - start}

    def history(self, name: str) -> dict[str, list[str]]:
        with (self.folder / name / "history.csv").open() as file:
            return {column[0]: list(column[1:]) for column in zip(*csv.reader(file), strict=True)}

    def clear(self) -> None:
        for run in self.folder.iterdir():
            shutil.rmtree(run)


def largest_difference(ours: dict[str, list[str]], theirs: dict[str, list[str]]) -> float:
    """Of the fields' and the particles' energies, over the largest of them."""
    names = [name for name in theirs if re.search(r"field_energy|kinetic_energy", name)]
    pairs = [(float(a), float(b)) for n in names for a, b in zip(ours[n], theirs[n], strict=True)]
    if not all(math.isfinite(a - b) for a, b in pairs):
        return math.inf
    return max(abs(a - b) for a, b in pairs) / max(abs(b) for _, b in pairs)


def check(bench: Bench, name: str, case: Case) -> bool:
    double = ("--set=numerics.precision=double", "--set=output.history_every=10")
    on_cpu, on_gpu = (bench.run(case, device, device, *double) for device in ("cpu", "gpu"))
    difference = largest_difference(bench.history("gpu"), bench.history("cpu"))
    conserves = (on_gpu["gauss_residual"] or 0) < max(1e-9, 2 * (on_cpu["gauss_residual"] or 0))

    every = max(on_gpu["frame"]["steps"] // 2, 1)
    saving = (f"--set=checkpoint.every={every}", "--set=checkpoint.keep=100", double[1])
    for run in ("first", "second"):
        bench.run(case, "gpu", run, *saving)
    repeats = bench.history("first") == bench.history("second")
    for later in sorted(bench.folder.glob("second/checkpoints/*.h5"))[1:]:
        later.unlink()
    bench.run(case, "gpu", "second", *saving, "--restart")
    restarts = bench.history("first") == bench.history("second")
    bench.clear()

    verdicts = [difference < ROUNDING, conserves, repeats, restarts]
    words = " | ".join("yes" if holds else "NO" for holds in verdicts)
    print(f"| {name} | {on_gpu['gpu']['name']} | {difference:.1g} | {words} |", flush=True)
    return all(verdicts)


def time_case(bench: Bench, name: str, device: str) -> None:
    try:
        summary = bench.run(TIMED[name], device, "timed")
    except subprocess.TimeoutExpired:
        print(f"| {name} | {device} | out of time | | |", flush=True)
    else:
        loop, threads = summary["loop_seconds"], summary["threads"]
        each = 1e9 * loop / (summary["particle_steps"] or math.nan)
        where = f"{device}, {threads} threads"
        print(
            f"| {name} | {where} | {summary['seconds']:.2f} | {loop:.2f} | {each:.3g} |", flush=True
        )
    bench.clear()


def time_fbpic(bench: Bench) -> None:
    row = "| FBPIC's LWFA example | FBPIC"
    if importlib.util.find_spec("fbpic") is None:
        print(f"{row} | not installed | | |")
        return
    steps = "10" if bench.is_small else "1800"
    command = [sys.executable, str(HERE / "gpu_fbpic.py"), str(bench.folder / "fbpic"), steps]
    try:
        output = subprocess.check_output(command, text=True, timeout=bench.seconds_left())
    except subprocess.SubprocessError as error:
        print(f"{row} | {type(error).__name__} | | |")
    else:
        result = json.loads(output.splitlines()[-1])
        print(f"{row}, {'gpu' if result['on_gpu'] else 'cpu'} | {result['seconds']:.2f} | | |")


def bundle(program: Path, folder: Path) -> None:
    """Copies the program, with the libraries that another machine may lack, as MPI and HDF5."""
    if folder.exists():
        sys.exit(f"{folder} exists; name a new folder")
    (folder / "lib").mkdir(parents=True)
    shutil.copy(program, folder / "dualwake")
    for path in re.findall(r"=> (/\S+)", subprocess.check_output(["ldd", program], text=True)):
        if not SYSTEM_LIBRARIES.search(path):
            shutil.copy(path, folder / "lib")
    print(f"On the other machine: tools/benchmark/gpu.py --program {folder / 'dualwake'}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--program", type=Path, default=ROOT / "build" / "dualwake")
    add("--minutes", type=float, default=9, help="in all (9)")
    add("--small", action="store_true", help="tiny sizes, to try this with DUALWAKE_GPU=HOST")
    add("--bundle", type=Path, metavar="DIR", help="only copy the program and its libraries there")
    options = parser.parse_args()
    if not options.program.is_file():
        parser.error(f"{options.program} is missing; build it with -DDUALWAKE_GPU=CUDA")
    options.program = options.program.resolve()
    if options.bundle:
        bundle(options.program, options.bundle)
        return 0

    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options, Path(scratch))
        print("| Check | On | From the CPU | Agrees | Keeps Gauss's law | Repeats | Restarts |")
        print("|---" * 7 + "|", flush=True)
        try:
            passed = [check(bench, name, case) for name, case in CHECKS.items()]
        except subprocess.TimeoutExpired:
            sys.exit("The checks ran out of time; give more --minutes")
        print("\n| Case | On | Whole run, s | Steps alone, s | ns per particle-step |")
        print("|---" * 5 + "|")
        for name in TIMED:
            time_case(bench, name, "gpu")
        time_fbpic(bench)
        for name in TIMED:
            time_case(bench, name, "cpu")
    print("\nAll checks passed." if all(passed) else "\nA CHECK FAILED.")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
