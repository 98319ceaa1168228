"""Writes a figure as PNG and PDF, over nothing but an earlier one of dualwake's."""

from collections.abc import Sequence
from io import BytesIO
from itertools import chain, count
from pathlib import Path

from matplotlib.figure import Figure

from dualwake.folder import FigureFolder

FORMATS = ("png", "pdf")


def render(figure: Figure) -> dict[str, bytes]:
    # The layout is the slow part, so it is worked out once for both files.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    files = {ending: BytesIO() for ending in FORMATS}
    for ending, file in files.items():
        figure.savefig(file, format=ending)
    return {ending: file.getvalue() for ending, file in files.items()}


def free_stem(folder: FigureFolder, name: str, endings: Sequence[str]) -> str:
    stems = chain([name], (f"{name}-{number}" for number in count(2)))
    stem = next(s for s in stems if all(folder.is_free(f"{s}.{ending}") for ending in endings))
    if stem != name:
        files = " or ".join(f"{name}.{ending}" for ending in endings)
        kept = "both stay as they are" if len(endings) > 1 else "it stays as it is"
        print(f"({files} is not as dualwake wrote it, so {kept})")
    return stem


def save(figure: Figure, folder: FigureFolder, name: str) -> Path:
    files = render(figure)
    if aside := folder.set_aside_unrecorded(name):
        print(f"(the earlier {name} figure is now in {aside})")
    stem = free_stem(folder, name, FORMATS)
    for ending, content in files.items():
        folder.write(f"{stem}.{ending}", content)
    return folder.path / f"{stem}.png"
