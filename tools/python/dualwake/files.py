"""What the readers share."""

import csv
import json
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

LIGHT_SPEED = 299792458.0
ELECTRON_MASS = 9.1093837015e-31
ELEMENTARY_CHARGE = 1.602176634e-19
MEV = 1e6 * ELEMENTARY_CHARGE
ELECTRON_MEV = ELECTRON_MASS * LIGHT_SPEED**2 / MEV

OUTPUT_FORMAT = 1

QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?)\s*(.*?)\s*")


class ResultError(Exception):
    """A folder does not hold what was asked for."""


def read_summary(folder: Path) -> dict[str, Any]:
    """summary.json, or nothing while the run lasts, after it was killed, or if it is cut short."""
    try:
        summary: dict[str, Any] = json.loads((folder / "summary.json").read_text("utf-8"))
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return {}
    if summary.get("format", OUTPUT_FORMAT) > OUTPUT_FORMAT:
        raise ResultError(f"{folder} was written by a later dualwake; update this package")
    return summary


def read_deck(folder: Path) -> dict[str, Any]:
    try:
        return tomllib.loads((folder / "deck.toml").read_text("utf-8"))
    except (FileNotFoundError, ValueError) as error:
        raise ResultError(f"cannot read {folder / 'deck.toml'}: {error}") from error


def split_quantity(text: str) -> tuple[float, str] | None:
    """The number and the unit of a text such as "20 MeV"."""
    match = QUANTITY.fullmatch(text)
    return (float(match[1].lower().replace("d", "e")), match[2]) if match else None


def stored_name(name: str) -> str:
    """Of a species or a histogram, as an HDF5 group."""
    return "_" + name if name in (".", "..") else name.replace("/", "_")


def unguard(text: str) -> str:
    """Takes off the apostrophe that keeps a spreadsheet from reading text as a formula."""
    return text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text


def read_header(path: Path) -> list[str]:
    """The names of a table's columns, if the file is there."""
    if not path.is_file():
        return []
    with path.open(newline="", encoding="utf-8-sig", errors="replace") as file:
        return next(csv.reader([file.readline(100_000)]))


def read_text_columns(path: Path, growing: bool = False) -> dict[str, list[str]]:
    if not path.is_file():
        raise ResultError(f"{path} is missing")
    with path.open(newline="", encoding="utf-8-sig", errors="replace") as file:
        lines = file.readlines()
    # A run that is writing, or was killed, may have got only part of the way through a number.
    if growing and lines and not lines[-1].endswith(("\n", "\r")):
        lines.pop()
    header, *rows = [*csv.reader(lines)] or [[]]
    rows = [row for row in rows if len(row) == len(header)]
    return {unguard(name): [unguard(row[i]) for row in rows] for i, name in enumerate(header)}


def numeric_columns(columns: dict[str, list[str]]) -> dict[str, Array]:
    """Those that hold numbers, with NaN for what is undefined."""
    numbers = {}
    for name, cells in columns.items():
        with suppress(ValueError):
            numbers[name] = np.array([float("nan" if c in ("", "null") else c) for c in cells])
    return numbers


def read_columns(path: Path, growing: bool = False) -> dict[str, Array]:
    return numeric_columns(read_text_columns(path, growing))
