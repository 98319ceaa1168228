"""Power, spot, gases, temperature and cell sizes, against what they mean."""

import json
import tomllib

import numpy as np
import pytest
from scipy.constants import c, e, epsilon_0, m_e, m_p

import dualwake
from harness import WINDOW, bits, box, call, electrons, laser, particles, slab

JET = {"mix": {"He": 0.98, "N2": 0.02}, "electron_density": "2e18 cm^-3", "length": "4 um"}
LAB = (
    {"grid": {"z_min": "-4.8 um", "z_max": "0 um", "r_max": "6 um", "dz": "80 nm", "dr": "0.5 um"}}
    | WINDOW
    | {"time.steps": 120, "time.courant": 0.7, "solver.type": "yee"}  # the quickest to set up
    | laser(None, 2, 5, -2.4, power="2 TW", spot_fwhm="2.4 um")
    | {"laser.drive.waist": None, "gas.jet": JET | {"ramp": "1 um"}}
    | electrons(1e17, [1, 1, 4], name="warm", profile="slab", temperature="20 eV")
    | slab(0, 2)
)
AT_REST = box(-1, 5, 2, 30, 4) | {"time.steps": 0, "solver.type": "yee", "output.fields": []}


def refusal(bench, deck, *options):
    return bench.attempt(deck, *options, status=2).stderr


def test_power_and_spot_are_those_of_the_field_on_the_grid(bench):
    deck = box(-12, 0, 18, 240, 90) | {"time.steps": 0, "solver.type": "yee"}
    deck |= laser(None, 1, 14, -6.025, power="3 TW", spot_fwhm="6 um") | {"laser.drive.waist": None}
    fields = bench.run(deck).fields()
    along_x, r = fields["E/r"][1], fields.r_um
    crest = along_x[:, np.argmax(along_x[0])] ** 2
    watts = c * epsilon_0 / 2 * np.sum(crest * 2 * np.pi * r * 0.2) * 1e-12
    assert watts == pytest.approx(3e12, rel=0.005)
    assert 2 * np.interp(-crest[0] / 2, -crest, r) == pytest.approx(6, rel=0.003)


@pytest.mark.parametrize(
    ("gas", "atoms"),
    [
        # A mean molecule has 0.98 x 2 + 0.04 x 5 = 2.16 outer electrons.
        (JET | {"strip_dopants": False}, {"He": 0.98 / 2.16, "N": 0.04 / 2.16}),
        (JET, {"He": 1 / 2, "N": 0.04 / 2.16}),
        (JET | {"mix": {"helium": "rest", "Ar": "50 %"}}, {"He": 0.5 / 5, "Ar": 0.5 / 5}),
        (JET | {"mix": {"CH4": 25, "h2": 75}}, {"C": 0.25 / 3.5, "H": 2.5 / 3.5}),
        (JET | {"mix": {"H2": "rest", "N2": "100%"}}, {"N": 1 / 5}),
        (JET | {"mix": "nitrogen"}, {"N": 1 / 5}),
    ],
)
def test_a_gas_loads_the_atoms_of_its_molecules(bench, gas, atoms):
    names = [f"jet_{symbol}" for symbol in atoms]
    deck = AT_REST | {"gas.jet": gas | {"ramp": ["1 um", "2 um"]}, "output.species": names}
    run = bench.run(deck)
    volume_cm3 = np.pi * 2**2 * (4 - 1 / 2 - 2 / 2) * 1e-12
    for name, per_electron in zip(names, atoms.values(), strict=True):
        weights = particles(run, name)["weighting"]
        assert weights.sum() == pytest.approx(2e18 * per_electron * volume_cm3, rel=1e-5)


@pytest.mark.parametrize("mix", [JET["mix"], "N2"])
def test_outer_electrons_make_the_plasma_and_inner_ones_the_beam(bench, mix):
    """A nearly plane pulse of a0 = 5 strips nitrogen bare."""
    deck = box(-9.6, 9.6, 600, 300, 6) | laser(5, 2000, 6, -3) | {"solver.type": "yee"}
    deck |= {"gas.jet": JET | {"mix": mix, "electron_density": "1e12/cc", "length": "0.64 um"}}
    deck |= {"gas.jet.r_max": "200 um", "time.end": "4 um", "output.fields": []}
    run = bench.run(deck | {"output.species": ["plasma", "beam"]})
    outer = 1e12 * np.pi * 200**2 * 0.64e-12
    assert particles(run, "plasma")["weighting"].sum() == pytest.approx(outer, rel=1e-5)
    beam = particles(run, "beam")
    inner = 2 / 5 if mix == "N2" else 0.04 * 2 / 2.16
    assert beam["weighting"].sum() == pytest.approx(inner * outer, rel=1e-5)
    assert set(beam["level_birth"]) == {6, 7}


@pytest.mark.parametrize(("particle", "mass"), [("electron", m_e), ("proton", m_p)])
def test_a_temperature_is_the_mean_energy(bench, particle, mass):
    warm = electrons(1e15, [4, 4, 32], particle=particle, temperature=["10 eV", "40 eV", "90 eV"])
    more = {"output.species": ["plasma"], "numerics.symmetry": "none"}
    stored = particles(bench.run(AT_REST | warm | more), "plasma")
    for axis, temperature in zip("xyz", [10, 40, 90], strict=True):
        u = stored[f"momentum/{axis}"]
        # Four standard deviations of 61,440 samples.
        assert np.mean(u**2) * mass * c**2 / e == pytest.approx(temperature, rel=0.023)


def test_cells_are_as_large_as_asked_or_just_smaller(bench):
    for dz, dr, cells in [("0.2 um", "500 nm", (30, 4)), ("0.19 um", "0.45 um", (32, 5))]:
        options = ["--force", "--set", f"grid.dz={dz}", "--set", f"grid.dr={dr}"]
        run = bench.run(AT_REST | {"output.fields": ["E"]}, *options)
        assert run.fields()["E/z"].shape[:0:-1] == cells


def test_the_resolved_deck_a_restart_and_a_scan_give_the_same_bits(bench):
    whole = bench.run(LAB, name="whole")
    assert whole.summary["beams"]["beam"]["charge_pC"] > 0
    again = bench.run((whole.folder / "deck.toml").read_text(), name="again")
    assert bits(again) == bits(whole)

    bench.run(LAB | {"time.steps": 70, "checkpoint.every": 70})
    message = refusal(bench, LAB, "--restart", "--set", "gas.jet.mix={He=0.99,N2=0.01}")
    assert "gas.jet.mix.N2: a restart cannot change the physics" in message
    assert bits(bench.run(LAB, "--restart")) == bits(whole)

    # A table for the ions, as `converge` adds one, must not renumber the species.
    other = bench.write(LAB | {"gas.jet.mix.He": "rest", "species.jet_N.per_cell": [1, 1, 6]})
    call("scan", other, "--vary", "gas.jet.mix.N2=0,0.02", "--jobs", 1, "-o", bench.folder / "scan")
    pure, doped = (dualwake.Run(bench.folder / f"scan/point000{i}") for i in range(2))
    assert pure.summary["beams"]["beam"]["charge_pC"] == 0
    assert bits(doped) == bits(whole)


def test_an_override_displaces_its_rivals(bench):
    there = "grid.nz=60 grid.nr=16 grid.dr_axis=0.3um grid.r_fine=1um laser.drive.a0=1"
    there += " laser.drive.waist=2um gas.jet.profile=slab species.warm.thermal_u=0.01"
    back = "grid.dz=80nm grid.dr=0.5um laser.drive.power=1TW laser.drive.spot_fwhm=2um"
    back += " gas.jet.length=3um species.warm.temperature=1eV"
    text = bench.write(LAB | {"time.steps": 0}).read_text()
    for settings, gone in [(there, back + " gas.jet.ramp="), (back, there)]:
        run = bench.run(text, "--force", *(f"--set={one}" for one in settings.split()))
        text = (run.folder / "deck.toml").read_text()
        for setting in settings.split() + gone.split():
            *path, key = setting.split("=")[0].split(".")
            table = tomllib.loads(text)
            for name in path:
                table = table[name]
            assert (key in table) == (setting in settings.split()), setting


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"grid.nz": 60}, ["grid.dz", "grid.nz"]),
        ({"grid.dr_axis": "0.1 um"}, ["grid.dr_axis", "grid.dr,"]),
        ({"grid.dr": "2 um"}, ["grid.dr", "grid.r_max"]),
        ({"grid.dz": "1 mm"}, ["grid.dz", "grid.z_max"]),
        ({"laser.drive.energy": "1 J"}, ["laser.drive.power", "laser.drive.energy"]),
        ({"laser.drive.waist": "2 um"}, ["laser.drive.spot_fwhm", "laser.drive.waist"]),
        ({"laser.drive.power": "1 J"}, ["laser.drive.power", "a power such as"]),
        ({"species.warm.thermal_u": 0.1}, ["species.warm.temperature", "species.warm.thermal_u"]),
        ({"species.warm.mobile": False}, ["species.warm.temperature", "species.warm.mobile"]),
        ({"species.warm.temperature": "1 J"}, ["species.warm.temperature", "rest energy"]),
        ({"gas.jet": JET | {"profile": "slab"}}, ["gas.jet.length", "gas.jet.profile"]),
        ({"gas.jet.ramp": "2.1 um"}, ["gas.jet.ramp", "gas.jet.length"]),
        ({"gas.jet.length": None}, ["gas.jet.ramp", "gas.jet.length"]),
        ({"gas.jet.mix.N2": 0.2}, ["gas.jet.mix.He", "gas.jet.mix.N2", "add up to 1.18"]),
        ({"gas.jet.mix": {"He": "rest", "N2": 2}}, ["gas.jet.mix.He", "gas.jet.mix.N2", "2%"]),
        ({"gas.jet.mix": {"He": "rest", "N2": 1}}, ["gas.jet.mix.N2 = 1 leave no rest"]),
        ({"gas.jet.mix": {"He": "rest", "N2": 0.3, "Ar": 0.7}}, ["leave no rest"]),
        ({"gas.jet.mix": {"He": 99.9, "N2": "0.1%"}}, ['N2 = "0.1%"', "every percentage"]),
        ({"gas.jet.mix.nitrogen": 0}, ["gas.jet.mix.nitrogen", "gas.jet.mix.N2"]),
        ({"gas.jet.mix": "He+N2"}, ["gas.jet.mix", "no formula"]),
        ({"gas.jet.mix": "N2", "gas.jet.strip_dopants": True}, ["strip_dopants", "gas.jet.mix"]),
        ({"species.beam.particle": "positron"}, ["species.beam", "gas.jet"]),
        ({"species.jet_N.density": "1e18/cc"}, ["species.jet_N.density", "gas.jet"]),
    ],
)
def test_a_contradiction_names_both_sides(bench, change, named):
    message = refusal(bench, LAB | change)
    assert all(part in message for part in named), message
    assert message.count("\n") == 1


def test_check_says_what_it_made_of_a_doubtful_gas(bench):
    deck = AT_REST | {"gas.jet": JET | {"mix": {"He": 0.9, "N": 0.1}}}
    report = json.loads(bench.check(deck).stdout)
    assert report["readings"]["gas.jet"]["source"] == "90% He, 10% N"
    assert "gas.jet.mix.N: counts single atoms" in report["warnings"][0]
