"""The kinetic energy below which a run left particles out, and bins that respect it."""

from typing import Any

import numpy as np

from dualwake.files import MEV, Array, ResultError, split_quantity

ELECTRON_VOLTS = {"meV": 1e-9, "ev": 1e-6, "kev": 1e-3, "mev": 1.0, "gev": 1e3, "tev": 1e6}
JOULES = {"kj": 1e3, "j": 1.0, "mj": 1e-3, "uj": 1e-6, "\u00b5j": 1e-6, "\u03bcj": 1e-6}
MEV_PER_UNIT = ELECTRON_VOLTS | {unit: joules / MEV for unit, joules in JOULES.items()}


def cut_of(group: Any, table: dict[str, Any]) -> float:
    """In MeV, as the run stored it with an HDF5 group. `table` is that group's in deck.toml."""
    if "minEnergy" in group.attrs:
        return float(group.attrs["minEnergy"]) / MEV
    return cut_in_deck(table)


def cut_in_deck(table: dict[str, Any]) -> float:
    """In MeV. Results up to 0.2.0 may have their cut only in deck.toml, as the user typed it."""
    text = str(table.get("min_energy", 0))
    value, unit = split_quantity(text) or (np.nan, "")
    unit = "".join(filter(str.isalpha, unit))
    unit = unit if unit in MEV_PER_UNIT else unit.lower()
    if value != 0 and unit not in MEV_PER_UNIT:
        raise ResultError(
            f"deck.toml has min_energy = '{text}', which is no energy; write it in MeV"
        )
    return value and value * MEV_PER_UNIT[unit]


def edges_above(edges: Array, cut: float) -> Array:
    """The bins from the cut on. What it leaves of a bin joins the next if under a quarter,
    since a sliver's noise would look like a peak."""
    if not edges[0] < cut < edges[-1]:
        return edges
    first = int(np.searchsorted(edges, cut, side="right"))
    sliver = edges[first] - cut < (edges[first] - edges[first - 1]) / 4 and first + 1 < len(edges)
    return np.concatenate([[cut], edges[first + sliver :]])


def counts_above(edges: Array, counts: Array, cut: float, axis: int) -> tuple[Array, Array]:
    """A histogram of even bins, on `edges_above` and still per bin of the old width."""
    kept = edges_above(edges, cut)
    if kept is edges:
        return edges, counts
    counts = np.moveaxis(counts, axis, 0)
    joined = len(edges) - len(kept) + 1
    first = counts[:joined].sum(axis=0, keepdims=True) * (edges[1] - edges[0]) / (kept[1] - kept[0])
    return kept, np.moveaxis(np.concatenate([first, counts[joined:]]), 0, axis)
