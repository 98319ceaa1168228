"""One look for all figures. They are drawn without pyplot, so no display is needed."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure

WAKE = "#0072B2"
LASER = "#D55E00"
NEUTRAL = "#333333"
ALERT = "#B00020"
SERIES = [WAKE, LASER, "#009E73", "#CC79A7", "#E69F00", "#56B4E9", NEUTRAL]

W_LWFA = r"$W_\mathrm{LWFA}$"
W_DLA = r"$W_\mathrm{DLA}$"
ENERGY = "kinetic energy (MeV)"
THETA_X = r"$\theta_x$ (mrad)"
THETA_Y = r"$\theta_y$ (mrad)"
DISTANCE = "$ct$ (µm)"

FIGURE_LABELS = {
    "charge_pC": "charge (pC)",
    "mean_energy_MeV": "mean energy (MeV)",
    "max_energy_MeV": "largest energy (MeV)",
    "rms_theta_x_mrad": f"rms {THETA_X}",
    "rms_theta_y_mrad": f"rms {THETA_Y}",
    "work_lwfa_MeV": f"mean {W_LWFA} (MeV)",
    "work_dla_MeV": f"mean {W_DLA} (MeV)",
}

SETTINGS: Any = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "axes.formatter.useoffset": False,
    "pdf.fonttype": 42,
    "savefig.dpi": 200,
    "figure.dpi": 200,  # so that the layout and the PNG share their measures of text
}


def plain(text: str) -> str:
    """A user's text, kept from being read as a formula or, with a leading _, as hidden."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def new_figure(rows: int, columns: int, size: tuple[float, float], **sharing: Any) -> Any:
    """A figure and its axes as a (rows, columns) array; `size` is in inches."""
    figure = Figure(figsize=size, layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def add_heading(figure: Figure, text: str) -> None:
    """Wrapping typesets a text again for each of its words, so a short one goes without."""
    figure.suptitle(text, wrap=len(text) > 8 * figure.get_figwidth())


def add_colorbar(axes: Any, image: Any, label: str) -> None:
    """An end beyond which there are values is pointed."""
    values, norm = np.ma.masked_invalid(image.get_array()).compressed(), image.norm
    extend = "neither"
    if values.size:
        slack = (norm.vmax - norm.vmin) / 512  # half a colour
        under, over = values.min() < norm.vmin - slack, values.max() > norm.vmax + slack
        extend = "both" if under and over else "min" if under else "max" if over else extend
    axes.figure.colorbar(image, ax=axes, label=label, pad=0.02, aspect=25, extend=extend)


def above(cut_MeV: float) -> str:
    return f"above {cut_MeV:.4g} MeV" if cut_MeV > 0 else "at all energies (no cut)"


def note_outside(axes: Any, share: float, what: str) -> None:
    if share >= 1e-3:
        text = f"{share:.{0 if share > 0.1 else 1}%} of the {what} outside"
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}
        axes.text(0.97, 0.04, text, transform=axes.transAxes, ha="right", size=7, bbox=box)


def add_marks(figure: Figure, marks: list[str]) -> None:
    """A banner, which the layout keeps clear of the panels."""
    if marks:
        width = int(11 * figure.get_figwidth())
        lines = [plain(line) for mark in marks for line in textwrap.wrap(mark, width)]
        box = {"facecolor": ALERT, "edgecolor": "none", "pad": 2}
        figure.supxlabel("\n".join(lines), color="white", weight="bold", size=9, bbox=box)
