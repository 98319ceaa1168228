#!/usr/bin/env python3
"""Times dualwake: ns per particle-step and per cell-step, time by phase, and peak memory.

Run it on an idle machine. Each case runs several times, in turn with the others, and the fastest
run counts.
"""

import argparse
import json
import os
import shutil
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
PHASES = ["particles", "current", "fields", "exchange", "window"]
MPI_AS_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}


@dataclass
class Case:
    settings: list[str] = field(default_factory=list)
    deck: str = "throughput"
    options: list[str] = field(default_factory=list)
    threads: int = 1
    ranks: int = 1


SHORT = "time.steps=32"
THREE = "grid.modes=3"
CASES = {
    "throughput": Case([SHORT]),
    "double": Case([SHORT, "numerics.precision=double"]),
    "avx2": Case([SHORT], options=["--simd", "avx2"]),
    "three-modes": Case([SHORT, THREE]),
    "three-modes-mirror": Case([SHORT, THREE, "numerics.symmetry=mirror"]),
    "8-per-cell": Case([SHORT, "species.plasma.per_cell=[1,1,8]"]),
    "two-threads": Case([SHORT], threads=2),
    "two-ranks": Case([SHORT], ranks=2),
    "10x-cells": Case(["time.steps=4", "grid.nz=9600", "grid.z_max=256um"]),
    "10x-particles": Case(["time.steps=4", "species.plasma.per_cell=[5,4,16]"]),
    "demo": Case(["output.fields=[]"], deck="dla"),
}


def run(program: Path, case: Case, folder: Path) -> dict[str, Any]:
    launcher = ["mpirun", "-n", str(case.ranks)] if case.ranks > 1 else []
    arguments = [str(ROOT / "decks" / f"{case.deck}.toml"), *(f"--set={s}" for s in case.settings)]
    command = [*launcher, str(program), "run", *arguments, "-o", str(folder), *case.options]
    subprocess.run(
        [*command, "--threads", str(case.threads)],
        check=True,
        stdout=subprocess.DEVNULL,
        env=os.environ | MPI_AS_ROOT,
    )
    summary: dict[str, Any] = json.loads((folder / "summary.json").read_text())
    checked = json.loads(subprocess.check_output([program, "check", "--json", *arguments]))
    return summary | {"cells": checked["nz"] * checked["nr"]}


def table_row(name: str, summary: dict[str, Any]) -> str:
    steps = summary["steps"]
    phases, seconds = summary["phase_seconds"], summary["loop_seconds"]
    per_particle = f"{1e9 * seconds / summary['particle_steps']:.1f}"
    per_cell = 1e9 * (phases["fields"] + phases["current"]) / (steps * summary["cells"])
    shares = " / ".join(f"{100 * phases[phase] / seconds:.0f}" for phase in PHASES)
    memory = summary["peak_memory_bytes"] / 1e6
    count = summary["particle_steps"] / steps / 1e6
    return f"| {name} | {count:.2f} | {per_particle} | {per_cell:.0f} | {shares} | {memory:.0f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)} [all]")
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "dualwake")
    parser.add_argument("--repeat", type=int, default=3)
    options = parser.parse_args()
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"there is no case {unknown.pop()}")
    version = subprocess.check_output([options.program, "--version"], text=True)
    results: dict[str, list[dict[str, Any]]] = {
        name: [] for name in options.cases or CASES if name != "avx2" or "avx2" in version
    }
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "run"
        for _ in range(options.repeat):
            for name, summaries in results.items():
                summaries.append(run(options.program, CASES[name], folder))
                shutil.rmtree(folder)

    print(version)
    print("| Case | Million particles | ns per particle-step | ns per cell-step ", end="")
    print(f"| % {' / '.join(PHASES)} | Peak MB |")
    print("|---" * 6 + "|")
    for name, summaries in results.items():
        print(table_row(name, min(summaries, key=lambda summary: summary["loop_seconds"])))


if __name__ == "__main__":
    main()
