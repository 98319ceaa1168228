"""Running decks from Python, birth records, and the hand-over to openPMD-beamphysics."""

import pickle
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.constants import c, e, m_p

import dualwake
from harness import ENVIRONMENT, PROGRAM, SMALL, WINDOW, bits, box, call, laser, probes
from theory import cos2_length_um

pytestmark = pytest.mark.filterwarnings("ignore::dualwake.ProgramWarning")

SHORT = SMALL | {"time.steps": 20, "grid.modes": 2}


@pytest.fixture(autouse=True)
def in_the_bench(bench, monkeypatch):
    monkeypatch.chdir(bench.folder)
    for name, value in (ENVIRONMENT | {"DUALWAKE_PROGRAM": str(PROGRAM)}).items():
        monkeypatch.setenv(name, value)


def test_python_values_mean_what_they_would_in_the_deck(bench):
    name = 'a "b" \\ #1, µ=$(x)'
    changes = {
        "laser.drive.a0": np.float32(2.5),
        "time.steps": np.int64(10),
        "species.plasma.per_cell": np.array([2, 1, 4]),
        "species.plasma.work": True,
        "profile": {"gas": SMALL["profile.gas"], name: {"expression": "1"}},
        "species.plasma.profile": name,
    }
    bench.write(SHORT, "-deck")
    run = dualwake.run("-deck.toml", set=changes, threads=1)
    assert run.folder == bench.folder / "runs/-deck" and run.summary["threads"] == 1
    plain = {key: getattr(value, "tolist", lambda v=value: v)() for key, value in changes.items()}
    expected = bench.run(SHORT | plain)
    assert run.deck == expected.deck and bits(run) == bits(expected)


@pytest.mark.parametrize("command", ["run", "check", "converge"])
def test_bad_input_raises_the_programs_message(bench, command):
    deck, faults = bench.write(SHORT), ["laser.drive.wiast=3um", "grid.nr=-1"]
    printed = call(command, deck, *(f"--set={fault}" for fault in faults), status=2).stderr
    with pytest.raises(dualwake.InputError) as raised:
        getattr(dualwake, command)(deck, set=faults)
    assert f"dualwake: error: {raised.value}\n" == printed and "wiast" in printed
    assert not Path("runs").exists()


def test_other_faults_name_their_cause(bench, monkeypatch):
    deck = bench.write(SHORT)
    with pytest.raises(dualwake.InputError, match="time.end is None"):
        dualwake.run(deck, set={"time.end": None})
    with pytest.raises(dualwake.RunError, match="cannot start no-such-launcher"):
        dualwake.run(deck, launcher="no-such-launcher -n 2")
    with pytest.raises(dualwake.RunError, match="ended with status 1"):
        dualwake.run(deck, launcher=[shutil.which("false")])
    with pytest.raises(dualwake.RunError, match="NaN|finite"):
        dualwake.run(
            bench.write(box(-5, 5, 5, 40, 10) | probes((0, 0, 0, 0, 0, 0)) | {"time.steps": 20}),
            set={"external.Ez": "sqrt(x - 1)"},
        )
    monkeypatch.setenv("DUALWAKE_PROGRAM", "nowhere")
    with pytest.raises(dualwake.RunError, match="DUALWAKE_PROGRAM is 'nowhere'"):
        dualwake.check(deck)


def test_results_are_kept_unless_forced_and_warnings_come_through(bench):
    deck = bench.write(SHORT)
    with pytest.warns(dualwake.ProgramWarning) as caught:
        first = dualwake.run(deck, "out", threads=1)
    assert {str(warning.message) for warning in caught} >= {*first.summary["warnings"]} != set()
    with pytest.raises(dualwake.InputError, match="--force"):
        dualwake.run(deck, "out")
    again = dualwake.run(deck, "out", force=True, threads=1, launcher="mpirun -n 2")
    assert again.summary["ranks"] == 2


def test_an_interrupted_run_leaves_a_checkpoint_to_go_on_from(bench, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    deck = bench.write(SMALL | {"time.steps": 10**6})
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("builtins.print", interrupt)
        dualwake.run(deck, threads=1, progress=True)
    with pytest.warns(dualwake.UnfinishedWarning, match="stopped"):
        stop = dualwake.load("runs/deck").summary["steps"]
    run = dualwake.run(deck, set={"time.steps": stop + 5}, threads=1, restart=True)
    assert (run.status, run.summary["first_step"], run.steps[-1]) == ("done", stop, stop + 5)


def test_check_and_converge(bench, monkeypatch):
    """A free electron keeps its energy on any grid."""
    deck = bench.write(
        box(-2, 2, 3, 40, 12) | WINDOW | probes((0, 0, 0, 0, 0, 3)) | {"time.end": "1 um"}
    )
    assert dualwake.check(deck, set={"grid.nz": 80})["dz_um"] == pytest.approx(0.05)
    monkeypatch.setenv("DUALWAKE_PYTHON", "/nonexistent")  # saves the time for the figure
    study = dualwake.converge(deck, jobs=1)
    assert study.folder == bench.folder / "runs/deck_converge" and study.status == "done"
    limit = study.beams["probe"]["mean_energy_MeV"].limit
    assert limit == pytest.approx(0.51099895 * (np.sqrt(10) - 1))


def test_run_can_be_handed_to_a_pool_of_processes():
    assert pickle.loads(pickle.dumps(dualwake.run)) is dualwake.run


def test_the_package_and_the_program_have_one_version():
    assert re.match(r"dualwake (\S+)", call("--version").stdout)[1] == dualwake.__version__


def test_births_are_where_the_ions_were_and_when_the_pulse_passed(bench):
    """Hydrogen goes at about 3e10 V/m, which the front of this pulse reaches within a cycle."""
    gas = {"element": "H", "density": "1e12 cm^-3", "per_cell": [1, 1, 4], "electrons": "beam"}
    beam = bench.run(
        box(-8, 4, 12, 240, 12)
        | {"numerics.symmetry": "none"}
        | laser(0.5, 4, 6, -4)
        | {"time.end": "5 um", "profile.gas": {"z": ["1 um", "2 um"], "value": [1, 1]}}
        | {"species.gas": gas | {"profile": "gas", "r_max": "1 um"}}
        | {"species.beam": {"particle": "electron", "work": True}}
    ).beam()
    assert len(beam) == 80 and set(beam.level_birth) == {1} == set(beam.gamma_birth)
    assert np.sort(beam.z_birth_um)[::4] == pytest.approx(1.025 + 0.05 * np.arange(20), abs=2e-3)
    assert beam.r_birth_um == pytest.approx(0.5, abs=0.2)
    front = -4 + cos2_length_um(6) / 2
    assert (front - 0.8 < beam.zeta_birth_um).all() and (beam.zeta_birth_um < front).all()
    top = beam.top()
    assert {*zip(top.id, top.x_birth_um, strict=True)} < {
        *zip(beam.id, beam.x_birth_um, strict=True)
    }


def test_a_beam_in_beamphysics_has_the_programs_figures(small_run):
    group, figures = small_run.beam().to_beamphysics(), small_run.summary["beams"]["beam"]
    theirs = {
        "charge_pC": 1e12 * group.charge,
        "mean_energy_MeV": 1e-6 * group.avg("kinetic_energy"),
        "mean_z_um": 1e6 * group.avg("z"),
        "rms_y_um": 1e6 * group.std("y"),
    }
    assert theirs == pytest.approx({name: figures[name] for name in theirs})
    # Its covariances are those of a sample.
    bessel = 1 - (group.weight**2).sum() / group.charge**2
    assert 1e6 * bessel * group.norm_emit_x == pytest.approx(figures["emittance_x_um"])
    assert group.t == pytest.approx(small_run.summary["time_s"]) and group.species == "electron"
    assert (group.id == small_run.beam().id).all()
    assert np.isnan(small_run.beam("plasma").z_birth_um).all()


def test_beamphysics_gets_protons_and_no_ions(bench):
    deck = box(-2, 2, 3, 40, 12) | {"time.steps": 0, "output.species": ["probe", "gas"]}
    deck |= {"species.gas": {"element": "H", "density": "1e12 cm^-3", "per_cell": [1, 1, 4]}}
    deck |= {"species.gas.electrons": "freed", "species.freed.particle": "electron"}
    run = bench.run(deck | probes((0, 0, 1, 0, 0, 2), particle="proton"))
    group = run.beam("probe").to_beamphysics()
    assert group.species == "proton" and group.pz == pytest.approx(2 * m_p * c**2 / e)
    with pytest.raises(dualwake.ResultError, match="ions"):
        run.beam("gas").to_beamphysics()
