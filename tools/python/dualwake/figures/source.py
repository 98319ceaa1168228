"""What the figures draw from: a run or a model, read once, with the user's choices applied."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dualwake import Beam, Fields, ModelRun, ResultError, Run, Tracks
from dualwake.figures.style import above, plain
from dualwake.files import LIGHT_SPEED, Array


@dataclass(frozen=True)
class Choices:
    species: str | None = None
    step: int | None = None
    wavelength_um: float | None = None
    waist_um: float | None = None


@dataclass(frozen=True)
class Estimate:
    """W*_LWFA and W*_DLA of some particles of the beam, and how they were obtained."""

    beam: Beam
    lwfa_MeV: Array
    dla_MeV: Array
    method: str


class Source:
    def __init__(self, result: Run | ModelRun, choices: Choices, label: str = "") -> None:
        self.result = result
        self.choices = choices
        self.name = label or result.folder.resolve().name
        self.label = plain(self.name)
        self.is_model = isinstance(result, ModelRun)
        self.length = r"$c/\omega_p$" if self.is_model else "µm"
        self.charge = "share" if self.is_model else "pC"
        self.edges: dict[object, Array] = {}  # of the beam's bins, which several figures share

    @property
    def run(self) -> Run:
        if isinstance(self.result, ModelRun):
            raise ResultError("the model has no fields")
        return self.result

    @cached_property
    def title(self) -> str:
        if self.is_model:
            return f"{self.label} (reduced model)"
        return (
            f"{self.label}, $ct$ = {1e6 * LIGHT_SPEED * self.run.time_s(self.choices.step):.4g} µm"
        )

    @property
    def selection(self) -> str:
        """Which particles the beam is."""
        return f"{plain(self.beam.species)} {above(self.beam.min_energy_MeV)}"

    @property
    def beam_title(self) -> str:
        return self.title if self.is_model else f"{self.title}: {self.selection}"

    @cached_property
    def fields(self) -> Fields:
        return self.run.fields(self.choices.step)

    @cached_property
    def beam(self) -> Beam:
        if isinstance(self.result, ModelRun):
            beam = self.result.beam()
        else:
            beam = self.result.beam(self.choices.species, self.choices.step)
        if not beam.charge_pC.any():
            raise ResultError("the beam is empty")
        return beam

    def is_cheap_to_share(self) -> bool:
        """Reads what most figures need, so that copies of this process need not. Each of them
        would still make its own selections of a large beam."""
        with suppress(ResultError):
            _ = self.fields
        with suppress(ResultError):
            return len(self.beam) < 1_000_000
        return True

    @property
    def sample_remark(self) -> str:
        """Says so if the beam is too small a sample; otherwise empty."""
        with suppress(ResultError):
            if self.beam.remark:
                return f"{self.beam.species or 'the beam'}: {self.beam.remark}"
        return ""

    @property
    def may_hide_beam(self) -> bool:
        """Whether the cut has left too little to judge."""
        try:
            return bool(self.beam.remark)
        except ResultError:
            return True

    @property
    def working_beam(self) -> Beam:
        if not self.beam.has_work:
            raise ResultError("the beam records no work; set species.NAME.work")
        return self.beam

    @cached_property
    def tracks(self) -> Tracks:
        if isinstance(self.result, ModelRun):
            return self.result.tracks()
        return self.result.tracks(self.choices.species)

    @cached_property
    def estimate(self) -> Estimate:
        beam = self.working_beam
        if isinstance(self.result, ModelRun):
            shift, method = self.result.laser_work_z_MeV(), r"$w_0 = 2/k_\perp$"
        else:
            choices = self.choices
            f = self.result.correction(choices.species, choices.wavelength_um, choices.waist_um)
            method = rf"$\lambda$ = {f.wavelength_um:.3g} µm, $w_0$ = {f.waist_um:.3g} µm"
            try:
                beam, shift = self._along_tracks(self.tracks.laser_work_z_MeV(f))
            except ResultError:
                shift = f.without_track(beam.energy_MeV, beam.work_perp_MeV)
                method += ", no tracks"
        return Estimate(beam, beam.work_z_MeV - shift, beam.work_perp_MeV + shift, method)

    def _along_tracks(self, values: Array) -> tuple[Beam, Array]:
        """The beam's tracked particles, and their values at the chosen step."""
        _, in_beam, in_tracks = np.intersect1d(self.beam.id, self.tracks.id, return_indices=True)
        with suppress(IndexError):
            now = 1e6 * LIGHT_SPEED * self.run.time_s(self.choices.step)
            values = values[in_tracks, np.abs(self.tracks.ct_um[0] - now).argmin()]
            known = np.isfinite(values)
            if known.sum() >= min(len(self.beam), 20):
                return self.beam.select(in_beam[known]), values[known]
        raise ResultError("too few particles of the beam are tracked")
