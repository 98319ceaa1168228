"""Short stages that resolve their physics, and are long enough for a boost to pay.

They leave all numerics but the grid to the program. Lengths are in um."""

import math

from drawn.dice import Dice, per_cm3, table

from harness import um

WAVELENGTH = 0.8
CRITICAL_DENSITY = 1.742e21  # per cm^3
KINDS = ("wake", "witness", "driven", "doped", "fall")


def draw_grid(dice, plasma_wavelength, dz):
    length = round(dice.between(1.6, 1.8) * plasma_wavelength / dz) * dz
    row = plasma_wavelength / (2 * math.pi) / 5
    grid = table("grid", z_min=um(-length), z_max=um(0), r_max=um(56 * row), dz=um(dz))
    grid |= table("grid", nr=32, dr_axis=um(row), r_fine=um(14 * row))
    return grid | {"window.speed": 1}, length


def draw_laser(dice, plasma_wavelength, a0):
    return table(
        "laser.drive",
        wavelength=um(WAVELENGTH),
        a0=a0,
        waist=um(dice.between(0.48, 0.56) * plasma_wavelength),
        duration=um(dice.between(0.28, 0.33) * plasma_wavelength),
        envelope="cos2",
        center=um(-0.48 * plasma_wavelength),
        focus=um(dice.between(1, 3) * plasma_wavelength),
        polarization=dice.maybe(0.4, "y", "left"),
    )


def draw_bunch(dice, name, charge, z, sigma_z, sigma_r):
    return {f"species.{name}.particle": "electron", f"species.{name}.work": True} | table(
        f"species.{name}.bunch",
        charge=f"{charge:.3g} pC",
        energy=f"{dice.decades(40, 400)} MeV",
        energy_spread=dice.maybe(0.5, 0.01),
        emittance=um(dice.between(0.5, 1.5)),
        z=um(z),
        sigma_z=um(sigma_z),
        sigma_r=um(sigma_r),
        x=dice.maybe(0.25, um(0.3 * sigma_r)),
        count=2000,
    )


def draw_profile(dice, plasma_wavelength, path, falls):
    ramp = dice.between(1, 2) * plasma_wavelength
    z, value = [0, ramp, 10 * path], [0, 1, 1]
    if falls:
        top = ramp + plasma_wavelength
        z[2:2] = [top, top + dice.between(1, 2) * plasma_wavelength]
        value[1:2] = [1.5, 1.5, 1]
    return table("profile.stage", z=[um(place) for place in z], value=value)


def draw_stage(seed):
    """The kind goes by the seed, so that any five in a row hold all."""
    dice, kind = Dice(seed, "stage"), KINDS[seed % len(KINDS)]
    ratio = dice.between(8, 10)
    period, density = ratio * WAVELENGTH, per_cm3(CRITICAL_DENSITY / ratio**2)
    dz = period / 80 if kind == "driven" else WAVELENGTH / 20
    deck, length = draw_grid(dice, period, dz)
    path = dice.between(4.5, 5.5) * length
    deck |= {"time.end": um(path), "frame.gamma": "auto"}
    deck |= draw_profile(dice, period, path, falls=kind == "fall")
    loading = {"profile": "stage", "r_max": um(1.4 * period)}
    if kind == "doped":
        mix = {"He": "rest", "N2": dice.decades(0.002, 0.01)}
        deck |= table("gas.jet", mix=mix, electron_density=density, **loading)
    else:
        warmth = dice.maybe(0.3, "10 eV", "50 eV")
        deck |= table("species.plasma", particle="electron", density=density, **loading)
        deck |= table("species.plasma", temperature=warmth)

    if kind == "driven":
        charge = dice.between(5, 40)
        deck |= draw_bunch(dice, "driver", charge, -0.4 * period, 0.1 * period, 0.1 * period)
    else:
        a0 = dice.between(*((0.6, 1.8) if kind in ("wake", "witness") else (2.3, 2.8)))
        deck |= draw_laser(dice, period, a0)
    if kind in ("witness", "driven"):
        z = -dice.between(1.05, 1.15) * period
        deck |= draw_bunch(dice, "witness", dice.between(0.1, 1), z, 0.03 * period, 0.07 * period)
    if kind == "fall":
        deck["species.plasma.work"] = True
    # Above the energy of the wake's own electrons, for the beams that it traps.
    deck |= table("output", fields=[], min_energy="3 MeV", history_every=round(path / dz / 24))
    return deck
