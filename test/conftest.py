import json
import os
from pathlib import Path

import numpy as np
import pytest

from harness import SMALL, Bench


def approx(expected, rel=None, abs=None, nan_ok=False, lenient=pytest.approx):
    """pytest's, without its default of abs=1e-12, by which zero passes for 1e-14 J."""
    if abs is None:
        rel, abs = 1e-6 if rel is None else rel, 0
    return lenient(expected, rel=rel, abs=abs, nan_ok=nan_ok)


pytest.approx = approx


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path)


@pytest.fixture(scope="session")
def small_run(tmp_path_factory):
    return Bench(tmp_path_factory.mktemp("small")).run(SMALL)


@pytest.fixture
def report():
    """Notes a measured figure or curve for docs/evidence/validation.md, and hands it back."""

    def note(name, value):
        if folder := os.environ.get("DUALWAKE_FIGURES"):
            with (Path(folder) / f"{os.getpid()}.jsonl").open("a") as file:
                print(json.dumps([name, np.asarray(value).tolist()]), file=file)
        return value

    return note
