"""Whether two settings give the same physics, within the bounds and the noise."""

import math
from typing import NamedTuple

import numpy as np
from drawn.results import history_of
from drawn.trial import require, summary_of

ON_ENERGY = 0.03  # and on charge, works, the wake and a0
ON_ANGLES = 0.10  # and on emittances
BLOWOUT_A0 = 2
SEEDS = 3
STANDARD_ERRORS = 2
FEWEST_PARTICLES = 50


class Figure(NamedTuple):
    value: float
    bound: float
    noise: float = 0  # of one run, from the number of macroparticles


def beam_figures(beam):
    count = beam["macroparticles"]
    charge, grain = beam["charge_pC"], 1 / math.sqrt(max(count, 1))
    figures = {"charge_pC": Figure(charge, ON_ENERGY * charge, grain * charge)}
    if count < FEWEST_PARTICLES:
        return figures
    energy, noise = beam["mean_energy_MeV"], grain * beam["rms_energy_MeV"]
    figures["mean_energy_MeV"] = Figure(energy, ON_ENERGY * energy, noise)
    works = {name: beam[name] for name in ("work_lwfa_MeV", "work_dla_MeV")}
    # A work that is next to nothing has no relative error.
    least = 0.1 * sum(map(abs, works.values()))
    for name, work in works.items():
        figures[name] = Figure(work, ON_ENERGY * max(abs(work), least), grain * abs(work))
    for name in ("rms_theta_x_mrad", "rms_theta_y_mrad", "emittance_x_um", "emittance_y_um"):
        figures[name] = Figure(beam[name], ON_ANGLES * beam[name], grain * beam[name])
    return figures


def figures_of(folder, a0):
    """And the names of the beams that have enough macroparticles to be compared."""
    history, figures = history_of(folder), {}
    # A bubble's energy has a spike where it closes, which no grid resolves.
    for name in ["field_energy_m0_J"] * (a0 < BLOWOUT_A0) + ["laser_a0"] * (a0 > 0):
        # A crest slips through the envelope and past the cells, so one row would not do.
        value = history[name][-len(history[name]) // 4 :].mean()
        figures[name] = Figure(value, ON_ENERGY * value)
    beams = summary_of(folder).get("beams", {})
    for species, beam in beams.items():
        figures |= {f"{species}.{name}": one for name, one in beam_figures(beam).items()}
    return figures, {name for name, b in beams.items() if b["macroparticles"] >= FEWEST_PARTICLES}


def squared_error(samples):
    by_seeds = np.var([one.value for one in samples], ddof=1)
    return max(by_seeds, np.mean([one.noise**2 for one in samples])) / len(samples)


def misses(usual, careful):
    """Each is a list of `figures_of`. One run of each gets no allowance for noise."""
    beams = set().union(*(beams for _, beams in usual + careful))
    found = []
    for name in careful[0][0]:
        is_everywhere = all(name in figures for figures, _ in usual + careful)
        if not is_everywhere or ("." in name and name.split(".")[0] not in beams):
            continue
        sides = [[figures[name] for figures, _ in side] for side in (usual, careful)]
        ours, theirs = (np.mean([one.value for one in side]) for side in sides)
        bound = np.mean([one.bound for one in sides[1]])
        noise = STANDARD_ERRORS * math.sqrt(sum(map(squared_error, sides))) if usual[1:] else 0
        if not abs(ours - theirs) <= bound + noise:
            found.append(
                f"{name} is {ours:.4g} against {theirs:.4g}, "
                f"beyond {bound:.2g} and a noise of {noise:.2g}"
            )
    return found


def require_agreement(trial, deck, change):
    """More seeds are run only to tell a miss from noise."""
    a0 = deck.get("laser.drive.a0", 0)
    usual, careful = [], []
    for seed in range(SEEDS):
        seeded = deck | {"numerics.seed": seed}
        usual.append(figures_of(trial.finish(seeded, f"usual{seed}"), a0))
        careful.append(figures_of(trial.finish(seeded | change, f"careful{seed}"), a0))
        if seed == 0 and not misses(usual, careful):
            return
    found = misses(usual, careful)
    require(not found, f"against {change}: " + "; ".join(found))
