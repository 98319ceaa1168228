"""Whether the results in a folder are final."""

import fcntl
import os
import struct
import warnings
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any


class UnfinishedWarning(UserWarning):
    """Results were loaded from a run or scan that has not reached its end."""


@dataclass(frozen=True)
class Caveat:
    """Why results are not final: `mark` is short enough for a figure, and `detail` says more."""

    mark: str
    detail: str

    def line(self, folder: Path) -> str:
        return " ".join(f"{folder}: {self.mark}; {self.detail}".splitlines())


def is_being_written(folder: Path) -> bool:
    """Whether a command holds the folder's lock. This only asks, and never takes it."""
    with suppress(OSError), (folder / ".dualwake.lock").open("rb") as file:
        query = struct.pack("hhqqi4x", fcntl.F_WRLCK, os.SEEK_SET, 0, 0, 0)
        (holder,) = struct.unpack_from("h", fcntl.fcntl(file, fcntl.F_GETLK, query))
        return bool(holder != fcntl.F_UNLCK)
    return False


def way_on(folder: Path) -> str:
    """Of a scan or a study that is unfinished."""
    return "it is still running" if is_being_written(folder) else "its command goes on with it"


def status_of(folder: Path, summary: dict[str, Any]) -> str:
    """The summary's, or without one "running" or "unfinished"."""
    return str(summary.get("status") or ("running" if is_being_written(folder) else "unfinished"))


def caveat_of(status: str, summary: dict[str, Any]) -> Caveat | None:
    at = f" at step {summary['steps']}" if "steps" in summary else ""
    match status:
        case "done":
            return None
        case "failed":
            return Caveat(f"the run failed{at}", summary.get("error", "its log may say why"))
        case "stopped":
            return Caveat(f"the run stopped{at}, unfinished", "run --restart goes on with it")
        case "running":
            return Caveat("the run is unfinished and still running", "these results are not final")
        case "unfinished":
            return Caveat(
                "the run is unfinished: it was killed, or is running elsewhere",
                "it has left no whole summary.json",
            )
    return Caveat(f"the run is unfinished ({status}){at}", "see summary.json")


def warn(folder: Path, caveat: Caveat | None) -> None:
    if caveat:
        warnings.warn(caveat.line(folder), UnfinishedWarning, stacklevel=3)
