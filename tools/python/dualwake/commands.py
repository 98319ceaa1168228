"""The program's commands as functions.

`set` overrides keys of the deck: {"laser.drive.a0": 2.5, "time.end": "50 um"}, or a list of
"KEY=VALUE" as on the command line. Bad input raises InputError and a failure RunError, each with
the program's message.
"""

import json
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dualwake.convergence import Convergence
from dualwake.program import Settings, call, deck_arguments
from dualwake.results import Run


def options(**values: Path | int | None) -> list[str]:
    given = {name: v for name, v in values.items() if v is not None and v is not False}
    return [f"--{name}" if v is True else f"--{name}={v}" for name, v in given.items()]


def default_folder(deck: str | Path, ending: str = "") -> Path:
    return Path("runs", Path(deck).stem + ending)


def run(
    deck: str | Path,
    output: str | Path | None = None,
    *,
    set: Settings | None = None,
    threads: int | None = None,
    restart: bool = False,
    force: bool = False,
    launcher: str | Sequence[str] = (),
    progress: bool = False,
) -> Run:
    """Runs a deck into `output` [runs/DECK], with overrides such as set={"time.end": "50 um"}.

    `launcher` goes before the program, as in "mpirun -n 8". `progress` shows what it prints.
    """
    folder = Path(output or default_folder(deck))
    flags = options(output=folder, threads=threads, restart=bool(restart), force=bool(force))
    words = shlex.split(launcher) if isinstance(launcher, str) else launcher
    call(["run", *deck_arguments(deck, set), *flags], words, echo=progress)
    return Run(folder.absolute())


def check(
    deck: str | Path, *, set: Settings | None = None, ranks: int | None = None
) -> dict[str, Any]:
    """The report of `dualwake check --json`, with its `warnings`."""
    arguments = ["check", *deck_arguments(deck, set), *options(json=True, ranks=ranks)]
    report: dict[str, Any] = json.loads(call(arguments, warn=False))
    return report


def converge(
    deck: str | Path,
    output: str | Path | None = None,
    *,
    set: Settings | None = None,
    jobs: int | None = None,
    finer: bool = False,
    force: bool = False,
    progress: bool = False,
) -> Convergence:
    """Makes a deck's convergence study in `output` [runs/DECK_converge], or goes on with it."""
    folder = Path(output or default_folder(deck, "_converge"))
    flags = options(output=folder, jobs=jobs, finer=bool(finer), force=bool(force))
    call(["converge", *deck_arguments(deck, set), *flags], echo=progress)
    return Convergence(folder.absolute())
