"""A boosted run against theory, and against the laboratory run of the same deck."""

import numpy as np
import pytest
from lasy.laser import Laser
from lasy.profiles import GaussianProfile
from scipy.constants import epsilon_0

from harness import (
    DOUBLE,
    WALL,
    WINDOW,
    box,
    datasets,
    distance,
    electrons,
    laser,
    long_run,
    probes,
    um,
)
from theory import REST_MEV


def at(gamma):
    return {"frame.gamma": gamma}


def both(bench, deck, gamma):
    return bench.run(deck, name="lab"), bench.run(deck | at(gamma), name="boosted")


def mesh(run, name, step):
    return datasets(run.folder / "openpmd" / f"data{step:08}.h5")[f"data/{step}/meshes/{name}"]


def mesh_distance(boosted, lab, name, steps=None):
    assert list(boosted.steps) == list(lab.steps)
    return max(
        distance(mesh(boosted, name, step), mesh(lab, name, step)) for step in steps or lab.steps
    )


def column_distance(boosted, lab, name):
    ours, theirs = boosted.history[name], lab.history[name]
    return np.nanmax(abs(ours - theirs)) / np.nanmax(abs(theirs))


def unaccounted(tracks, parts):
    """The largest gap between the energy gain and a sum of works, in MeV."""
    gap = tracks.energy_MeV - sum(getattr(tracks, f"work_{part}_MeV") for part in parts)
    return (np.nanmax(gap, axis=1) - np.nanmin(gap, axis=1)).max()


@pytest.mark.parametrize("gamma", [2, 5, 10])
def test_an_overtaken_electron_keeps_its_invariants(bench, report, gamma):
    deck = (
        box(0.4, 0.4 + 16 / 3, 230, 200, 23)
        | WINDOW
        | WALL
        | {"time.end": "450 um"}
        | laser(0.5, 100, 5, 3, 0)
        | probes((0, 0, 5.2, 0, 0, 7), every=10)
    )
    tracks = bench.run(deck | at(gamma)).tracks()
    invariant = 1 + tracks.energy_MeV[0] / REST_MEV - tracks.uz[0]
    drift = abs(invariant / (np.sqrt(50) - 7) - 1).max()
    assert report(f"boost.overtaken.{gamma}.drift", drift) < 1.5e-4 * gamma + 1e-4
    assert report(f"boost.overtaken.{gamma}.peak", abs(tracks.ux).max()) == pytest.approx(0.5, 3e-3)
    assert not tracks.work_lwfa_MeV.any()
    assert unaccounted(tracks, ["dla"]) < 1e-11
    assert unaccounted(tracks, ["z", "perp"]) < 1e-11


def last_of(values):
    return np.array([row[np.isfinite(row)][-1] for row in values])


def test_a_focus_scatters_electrons_as_in_the_laboratory(bench, report):
    """They keep some energy, and E_z does much of the work. One starts inside the pulse."""
    starts = [(2, 0, -0.5, 0, 0, 0), (0, 2, -0.5, 0, 0, 2), (1, 1, -3.1, 0, 0, 1)]
    deck = box(-9, 0, 30, 337, 60) | WINDOW | {"time.end": "110 um"} | laser(2, 6, 7, -4, 10)
    lab = bench.run(deck | probes(*starts, every=10), name="lab").tracks()
    for gamma in (2, 4):
        ours = bench.run(deck | probes(*starts, every=10) | at(gamma), name=str(gamma)).tracks()
        for name in ("energy_MeV", "work_dla_MeV", "work_z_MeV", "work_perp_MeV"):
            peaks = np.nanmax(abs(lab.work_dla_MeV), axis=1)
            last = abs(last_of(getattr(ours, name)) - last_of(getattr(lab, name))) / peaks
            assert report(f"boost.scattered.{gamma}.{name}", last.max()) < 0.006


def lasy_pulse(bench):
    profile = GaussianProfile(800e-9, (1, 0), 0.01, 4e-6, 6e-15, 0, z_foc=30e-6)
    pulse = Laser("rt", (0, -25e-15), (25e-6, 25e-15), (150, 100), profile)
    pulse.write_to_file("pulse", write_dir=str(bench.folder))
    return {"laser.drive": {"file": "pulse_00000.h5", "center": "-6 um"}}


@pytest.mark.parametrize(
    ("change", "bound"),
    [
        ({}, 0.008),
        ({"laser.drive.polarization": "left", "window.speed": 0.97}, 0.008),
        ({"laser.drive": laser(1, 4, 7, -17, 30, plane="-11.5 um")["laser.drive"]}, 0.01),
        (lasy_pulse, 0.008),
    ],
    ids=["analytic", "slower window", "plane", "lasy"],
)
def test_a_pulse_goes_through_its_focus(bench, change, bound):
    deck = box(-12, 0, 18, 300, 45) | WINDOW | laser(1, 4, 7, -6, 30)
    deck |= {"time.end": "50 um", "output.every": "25 um"}
    deck |= change(bench) if callable(change) else change
    injected = "plane" in deck["laser.drive"]
    lab, boosted = both(bench, deck | ({"window.start": "11 um"} if injected else {}), 3)
    steps = list(lab.steps[1:] if injected else lab.steps)
    assert mesh_distance(boosted, lab, "E/r", steps) < bound
    assert mesh_distance(boosted, lab, "B/r", steps) < bound
    assert mesh_distance(boosted, lab, "E/z", steps) < 0.025
    if injected:
        return
    for name in ("field_energy_m1_J", "laser_waist_um", "laser_centroid_um"):
        assert column_distance(boosted, lab, name) < 0.006
    assert (
        column_distance(boosted, lab, "laser_a0") < 0.03
    )  # of which 1.2% is where crests meet cells


WAKE = (
    box(-20, 0, 16, 400, 24, dr_axis="0.4 um", r_fine="3 um")
    | WINDOW
    | {"time.end": "90 um", "profile.ramp.expression": "min(max(z / 20, 0), 1) * (1 + (r / 9)^2)"}
    | laser(1, 5, 13, -6, 20)
    | electrons(6e18, [1, 1, 4], profile="ramp", r_max="13 um")
    | probes((0, 0, -12, 0, 0, 40), (0.5, 0, -14, 0, 0, 40), every=100)
    | {"output.fields": ["E", "B", "J", "rho", "rho_plasma"]}
)


def test_a_wake_on_growing_rows(bench, report):
    lab, boosted = both(bench, WAKE, 3)
    last = [lab.steps[-1]]
    assert report("boost.wake.field", mesh_distance(boosted, lab, "E/z", last)) < 0.015
    # The laser's own current is half a step older in the laboratory's file.
    for name, bound in {"rho": 0.05, "rho_plasma": 0.006, "J/z": 0.05, "J/r": 0.03}.items():
        assert distance(*(mesh(run, name, last[0])[0] for run in (boosted, lab))) < bound
    gains = [run.tracks().work_lwfa_MeV[:, -1] for run in (boosted, lab)]
    assert gains[0] == pytest.approx(gains[1], rel=0.01)
    assert unaccounted(boosted.tracks(), ["lwfa", "dla"]) < 1e-11
    for name in ("field_energy_m0_J", "plasma.kinetic_energy_J", "plasma.box_charge_pC"):
        assert column_distance(boosted, lab, name) < 0.02
    # The ions' current is there unasked.
    assert boosted.summary["gauss_residual"] < 1e-5
    assert boosted.summary["frame"]["instability"] < 0.001
    assert boosted.summary["frame"]["steps"] < lab.summary["steps"] / 2


def test_a_dopant_gives_as_many_electrons_in_the_same_places(bench):
    """The gas is in the first box too, where the laboratory's pulse starts inside it."""
    gas = {"element": "N", "density": "1e15 cm^-3", "r_max": "3 um", "per_cell": [1, 1, 4]}
    gas["electrons"] = {"default": "plasma", "6": "beam", "7": "beam"}
    deck = box(-8, 0, 12, 200, 24, modes=2) | WINDOW | {"time.end": "25 um"}
    deck |= laser(2.1, 4, 7, -4, 10)
    deck |= {"species.gas": gas, "species.beam": {"particle": "electron", "work": True}}
    lab, boosted = both(bench, deck | electrons(1e17, [1, 1, 4], r_max="5 um") | DOUBLE, 2)
    for name, bound in {
        "beam.macroparticles": 0.08,
        "beam.charge_pC": 0.08,
        "gas.ionization_energy_J": 0.02,
    }.items():
        assert boosted.history[name][-1] == pytest.approx(lab.history[name][-1], rel=bound)
    ours, theirs = boosted.beam(), lab.beam()
    for name in ("ct_birth_um", "z_birth_um"):
        means = [np.average(getattr(one, name), weights=one.charge_pC) for one in (ours, theirs)]
        assert means[0] == pytest.approx(means[1], rel=0.03)
    assert len(set(ours.id)) == len(ours)
    assert abs(ours.energy_MeV - ours.work_lwfa_MeV - ours.work_dla_MeV).max() < 1e-10
    assert boosted.summary["gauss_residual"] < 1e-9


def bunch(name, charge, z, **more):
    shape = {"charge": charge, "energy": "200 MeV", "sigma_r": "2 um", "sigma_z": "2 um"}
    shape |= {"z": um(z), "emittance": "8 mm mrad", "count": 1000}
    return {f"species.{name}": {"particle": "electron", "work": True, "bunch": shape | more}}


def test_a_bunch_arrives_as_in_the_laboratory_and_drives_its_wake(bench):
    deck = box(-40, 10, 30, 125, 40, modes=1) | WINDOW | {"time.end": "300 um"}
    deck |= {"profile.cell": {"z": ["10 um", "60 um", "1 mm"], "value": [0, 1, 1]}}
    deck |= electrons(5e17, [1, 2, 1], profile="cell", r_max="25 um")
    deck |= bunch("driver", "30 pC", 0) | bunch("witness", "1 pC", -28)
    lab, boosted = both(bench, deck, 2)
    first = [run.beam("driver", step=0) for run in (boosted, lab)]
    for name in ("x_um", "zeta_um", "ux"):
        ours, theirs = (getattr(one, name)[np.argsort(one.id)] for one in first)
        assert abs(ours - theirs).max() < 1e-3 * theirs.std()
    assert mesh_distance(boosted, lab, "E/r", [0]) < 0.025
    for species in ("driver", "witness"):
        ours, theirs = (run.summary["beams"][species] for run in (boosted, lab))
        assert ours["macroparticles"] == 1000
        for name in ("work_lwfa_MeV", "rms_x_um", "emittance_x_um"):
            assert ours[name] == pytest.approx(theirs[name], rel=0.002)


def test_external_fields_do_their_work_and_an_undulator_radiates(bench):
    """E_z gives e E L. The wiggles radiate Larmor's power, as they do in the laboratory."""
    deck = box(-4, 0, 8, 40, 8) | WINDOW | {"time.end": "400 um", "output.every": "100 um"}
    deck |= {"external": {"Ez": "-1e10", "By": "500 * cos(z / 15)"}}
    deck |= probes((0, 0, -2, 0, 0, 200), every=40, radiation={"photon_max": "100 keV"})
    lab, boosted = both(bench, deck, 2)
    ours, theirs = boosted.tracks(), lab.tracks()
    work = datasets(boosted.folder / "tracks.h5")["probe/work_external"][0] * REST_MEV
    assert work == pytest.approx(0.01 * (ours.zeta_um[0] + ours.ct_um[0] + 2), abs=3e-3)
    assert np.ptp(ours.energy_MeV[0] - work) < 1e-8
    assert not (ours.work_perp_MeV.any() or ours.work_z_MeV.any())
    assert distance(ours.x_um, theirs.x_um) < 1e-3
    for name in ("radiated_energy_J", "critical_energy_keV", "wiggler_parameter"):
        figures = [run.summary["beams"]["probe"][name] for run in (boosted, lab)]
        assert figures[0] == pytest.approx(figures[1], rel=0.005)


def drifting(gamma, dr, **plasma):
    """It fills the box out to the absorber, and crosses it three times."""
    deck = box(-8, 0, 12 * dr, 200, 12) | WINDOW | at(gamma) | {"time.end": um(24 * gamma**2)}
    deck |= {"output.history_every": 20 * gamma**2}
    return deck | electrons(1e18, [1, 1, 4], **plasma)


def share_of_a_linear_wake(run, dr):
    """That wake has a tenth of the wave-breaking field, throughout the box."""
    wake = epsilon_0 * 9.6e9**2 / 2 * np.pi * (12e-6 * dr) ** 2 * 8e-6
    return (run.history["field_energy_m0_J"] + run.history["field_energy_m1_J"]).max() / wake


@pytest.mark.parametrize("gamma", [3, 10, 30])
def test_a_drifting_plasma_stays_quiet(bench, report, gamma):
    run = bench.run(drifting(gamma, 1.25))
    assert report(f"boost.quiet.{gamma}", share_of_a_linear_wake(run, 1.25)) < 1e-6
    assert run.history["plasma.box_charge_pC"][-1] == pytest.approx(-906.0, rel=1e-3)
    assert run.summary["energy_residual"] == 0


def test_a_warm_plasma_is_stable_at_the_absorber(bench):
    run = bench.run(drifting(10, 1.25, thermal_u=0.1) | DOUBLE)
    energy = run.history["field_energy_m0_J"]
    assert run.history["plasma.lost_charge_pC"][-1] < 0
    assert energy[-20:].mean() < 1.5 * energy[10:30].mean()
    assert run.summary["gauss_residual"] < 1e-12


def test_the_instability_is_foretold_and_noticed(bench):
    deck = drifting(12, 0.25, thermal_u=5e-4) | box(-12, 0, 2, 300, 12, modes=1)
    deck |= {"time.end": "3 mm", "species.plasma.density": "4e18 cm^-3", "numerics.shape": 1}
    warnings = bench.run(deck).summary["warnings"]
    assert any("energy is not conserved" in text for text in warnings)
    foretold, noticed = [text for text in warnings if "Cherenkov" in text]
    assert "instability can grow" in foretold
    assert "instability has grown" in noticed
    good = float(foretold.split("gamma = ")[1].split()[0])
    assert 1 < good < 12
    calm = bench.run(deck | at(good) | {"time.end": um(50 * good**2)}, name="calm").summary
    assert not [text for text in calm["warnings"] if "Cherenkov" in text]


@pytest.mark.long
def test_a_stage_of_a_hundred_boxes(report):
    channel = "max(0, min(1, z / 200, (4000 - z) / 200)) * (1 + (r / 60)^2)"
    deck = box(-48, 0, 80, 1200, 64) | WINDOW | {"time": {"end": "4.1 mm", "courant": 0.9}}
    deck |= laser(1, 24, 30, -13, 0) | {"profile.channel.expression": channel}
    deck |= electrons(1e18, [1, 1, 4], profile="channel", r_max="65 um")
    deck |= probes(*[(0, 0, z, 0, 0, 200) for z in range(-30, -40, -2)], every=1000)
    deck |= {"output": {"every": "1 mm", "history_every": 1000}}
    lab, ours = (long_run(deck | at(g), threads=1).tracks().work_lwfa_MeV for g in (1, 10))
    assert report("boost.stage", (abs(ours - lab).max(axis=1) / lab[:, -1]).max()) < 0.005
