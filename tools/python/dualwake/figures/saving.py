"""Figures are drawn into a scratch folder. The program then moves them among the results, since it
alone knows which files there it may replace."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from matplotlib.figure import Figure

from dualwake.program import call


class Drawings:
    """The files in a scratch folder that are whole."""

    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.files: list[Path] = []


@contextmanager
def drawings_for(result: Path) -> Iterator[Drawings]:
    """They go to result/figures at the end, also after an error or Ctrl-C."""
    with TemporaryDirectory() as scratch:
        drawings = Drawings(Path(scratch))
        try:
            yield drawings
        finally:
            if drawings.files:
                print(call(["plot", "--keep", str(result), *map(str, drawings.files)]), end="")


def save(figure: Figure, drawings: Drawings, name: str) -> None:
    # The layout is the slow part, so it is worked out once for both files.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    files = [drawings.scratch / f"{name}.{ending}" for ending in ("png", "pdf")]
    for file in files:
        figure.savefig(file)
    drawings.files += files
