"""Run dualwake, and load its results as NumPy arrays. Every name ends in its unit.

>>> run = dualwake.run("dla.toml", set={"laser.drive.a0": 3})  # or dualwake.load("runs/dla")
>>> beam = run.beam()
>>> energy_MeV, pC_per_MeV = beam.spectrum()
"""

from pathlib import Path

from dualwake.beam import Beam
from dualwake.commands import check, converge, example, model, new, plot, run, scan
from dualwake.convergence import Convergence, Limit
from dualwake.fields import Fields
from dualwake.files import ResultError, read_header
from dualwake.model import ModelRun
from dualwake.program import InputError, ProgramWarning, RunError
from dualwake.results import Run, steps_in
from dualwake.scan import Scan
from dualwake.spectrum import Spectrum
from dualwake.status import UnfinishedWarning
from dualwake.tracks import Correction, Tracks

__version__ = "0.4.2"

__all__ = [
    "Beam",
    "Convergence",
    "Correction",
    "Fields",
    "InputError",
    "Limit",
    "ModelRun",
    "ProgramWarning",
    "ResultError",
    "Run",
    "RunError",
    "Scan",
    "Spectrum",
    "Tracks",
    "UnfinishedWarning",
    "check",
    "converge",
    "example",
    "load",
    "model",
    "new",
    "plot",
    "run",
    "scan",
]


def load(folder: str | Path) -> Run | ModelRun | Scan | Convergence:
    """The results in a folder that `dualwake run`, `model`, `scan` or `converge` wrote."""
    folder = Path(folder)
    if (folder / "convergence.json").is_file() and not steps_in(folder / "openpmd"):
        return Convergence(folder)
    # A user may keep tables of these names in a run's folder.
    if {"status", "folder"} <= {*read_header(folder / "scan.csv")}:
        return Scan(folder)
    if "work_dla" in read_header(folder / "particles.csv") and not steps_in(folder / "openpmd"):
        return ModelRun(folder)
    if (folder / "point0000").is_dir() and not steps_in(folder / "openpmd"):
        raise ResultError(
            f"{folder}: the scan is unfinished, and has no scan.csv yet; unless it is still "
            "running, its command goes on with it"
        )
    return Run(folder)
