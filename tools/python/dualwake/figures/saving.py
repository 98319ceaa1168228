"""Figures are drawn into a scratch folder. The program then moves them among the results, since it
alone knows which files there it may replace."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fontTools import subset
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

from dualwake.program import call

ENDINGS = (".png", ".pdf")


class Drawings:
    """A scratch folder, in which a file gets its name only when it is whole."""

    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.expected: list[Path] = []  # in the order in which they are announced

    def expect(self, *names: str) -> list[Path]:
        files = [self.scratch / name for name in names]
        self.expected += [file for file in files if file not in self.expected]
        return files

    def figure_files(self, name: str) -> list[Path]:
        return self.expect(*(name + ending for ending in ENDINGS))

    @contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        (file,) = self.expect(name)
        draft = self.scratch / f"draft_{name}"
        yield draft
        draft.rename(file)


@contextmanager
def drawings_for(result: Path) -> Iterator[Drawings]:
    """They go to result/figures at the end, also after an error or Ctrl-C."""
    with TemporaryDirectory() as scratch:
        drawings = Drawings(Path(scratch))
        try:
            yield drawings
        finally:
            if files := [str(file) for file in drawings.expected if file.exists()]:
                print(call(["plot", "--keep", str(result), *files]), end="")


def typeset_powers(axis: Any) -> None:
    """Typesetting is slow, so an axis gets it only if it shows a power of ten."""
    formatter = axis.get_major_formatter()
    if isinstance(formatter, ScalarFormatter):
        formatter.set_locs(axis.get_majorticklocs())
        formatter.set_useMathText(bool(formatter.get_offset()))


def lay_out(figure: Figure) -> None:
    """Once for both files."""
    for axes in figure.axes:
        typeset_powers(axes.xaxis)
        typeset_powers(axes.yaxis)
        # Ticks point inwards, so the frame needs no room, and measuring it places them all anew.
        for spine in axes.spines.values():
            spine.set_in_layout(False)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)


@contextmanager
def bare_fonts() -> Iterator[None]:
    """A PDF places each glyph itself, and needs none of a font's rules for that. Matplotlib has
    fontTools trim those rules for every file, and has no setting to leave them out."""
    options = subset.Options
    rules = ["GDEF", "GPOS", "GSUB", "MATH", "kern"]
    subset.Options = partial(options, drop_tables=[*options().drop_tables, *rules])
    try:
        yield
    finally:
        subset.Options = options


def save(figure: Figure, drawings: Drawings, name: str) -> None:
    lay_out(figure)
    with drawings.writing(f"{name}.png") as file:
        figure.savefig(file, pil_kwargs={"compress_level": 3})
    with drawings.writing(f"{name}.pdf") as file, bare_fonts():
        figure.savefig(file)
