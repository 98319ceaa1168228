"""The figures of `dualwake plot`."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib

from dualwake import Convergence, ModelRun, ResultError, Run, Scan
from dualwake.figures.comparison import comparison, fork_comparison
from dualwake.figures.convergence_page import convergence_figure, sample_remarks
from dualwake.figures.movie import save_movie
from dualwake.figures.pages import PAGES
from dualwake.figures.preview_page import preview_figure
from dualwake.figures.saving import save
from dualwake.figures.scan_page import scan_figures
from dualwake.figures.source import Choices, Source
from dualwake.figures.style import SETTINGS, add_marks
from dualwake.folder import FigureFolder
from dualwake.preview import Preview

OVERLAYS = {"comparison": comparison, "fork_comparison": fork_comparison}

# The others show the beam, and say so if it is too small a sample.
WITHOUT_BEAM = {"wake", "laser", "tracks", "radiation", "histograms"}


def marks_of(sources: list[Source], of_beams: bool = False) -> list[str]:
    marks = [f"{s.name}: {s.result.caveat.mark}" for s in sources if s.result.caveat]
    return marks + [f"{s.name}, {s.sample_remark}" for s in sources if of_beams and s.sample_remark]


def draw(
    sources: list[Source], figures: dict[str, Callable[[], Any]], only: list[str] | None
) -> None:
    """Into the first one's folder."""
    folder = FigureFolder(sources[0].result.folder)
    for name, make in figures.items():
        if only and name not in only:
            continue
        try:
            figure = make()
        except ResultError as error:
            print(f"(no {name} figure: {error})")
            continue
        add_marks(figure, marks_of(sources, name not in WITHOUT_BEAM))
        print(save(figure, folder, name))


def draw_movie(source: Source) -> None:
    try:
        print(save_movie(source, FigureFolder(source.result.folder), marks_of([source])))
    except ResultError as error:
        print(f"(no movie: {error})")


def draw_preview(preview: Preview, title: str, folder: Path) -> None:
    with matplotlib.rc_context(SETTINGS):
        print(save(preview_figure(preview, title), FigureFolder(folder), "preview"))


def check_choices(source: Source) -> None:
    """A choice that is wrong is an error, unlike data that a run happens not to have."""
    if not source.is_model:
        source.run.time_s(source.choices.step)
        if source.choices.species is not None:
            source.run.beam(source.choices.species, source.choices.step)


def draw_all(
    results: list[Run | ModelRun | Scan | Convergence],
    choices: Choices,
    only: list[str] | None = None,
    movie: bool = False,
) -> None:
    """Each result's figures into its folder, and the overlays into the first one's."""
    known = [*PAGES, *OVERLAYS, "scan", "convergence", "movie"]
    if unknown := set(only or []) - set(known):
        raise ResultError(f"there is no figure {unknown.pop()}; there are: {', '.join(known)}")
    runs = [result for result in results if not isinstance(result, Scan | Convergence)]
    folders = [run.folder.resolve() for run in runs]
    root = os.path.commonpath([folder.parent for folder in folders]) if runs else ""
    sources = [Source(run, choices, os.path.relpath(run.folder.resolve(), root)) for run in runs]
    for source in sources:
        check_choices(source)
    with matplotlib.rc_context(SETTINGS):
        for scan in (result for result in results if isinstance(result, Scan)):
            folder = FigureFolder(scan.folder)
            for name, figure, marks in scan_figures(scan, choices.species):
                add_marks(figure, [scan.caveat.mark, *marks] if scan.caveat else marks)
                print(save(figure, folder, name))
        for study in (result for result in results if isinstance(result, Convergence)):
            figure = convergence_figure(study, choices.species)
            marks = sample_remarks(study, choices.species)
            add_marks(figure, [study.caveat.mark, *marks] if study.caveat else marks)
            print(save(figure, FigureFolder(study.folder), "convergence"))
        for source in sources:
            draw([source], {n: partial(p, source) for n, p in PAGES.items()}, only)
            if movie or "movie" in (only or []):
                draw_movie(source)
        if len(sources) > 1:
            draw(sources, {n: partial(p, sources) for n, p in OVERLAYS.items()}, only)
