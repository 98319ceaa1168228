"""Files that FBPIC, Wake-T and lasy write themselves. Needs test/requirements-long.txt."""

import json

import numpy as np
import pytest
from lasy.laser import Laser
from lasy.profiles import GaussianProfile
from scipy.constants import c, e, m_e

from harness import box, distance, electrons, particles
from theory import K0, carrier, field_of, gaussian_beam

pytestmark = pytest.mark.long

AT_START = {"time.steps": 0}


def bunch_of(file, name):
    bunch = {"file": file, "species": name}
    return {"species.b": {"particle": "electron", "test": True, "work": True, "bunch": bunch}}


def assert_is_bunch(run, z, uz, weights):
    beam = run.beam("b")
    order, theirs = np.argsort(beam.zeta_um), np.argsort(z)
    assert beam.zeta_um[order] == pytest.approx(1e6 * z[theirs], rel=1e-6)
    assert beam.uz[order] == pytest.approx(uz[theirs], rel=1e-6)
    assert particles(run, "b")["weighting"].sum() == pytest.approx(weights.sum(), rel=1e-6)


def test_a_bunch_and_a_density_of_fbpic(bench):
    from fbpic.lpa_utils.bunch import add_particle_bunch_gaussian
    from fbpic.main import Simulation
    from fbpic.openpmd_diag import ParticleChargeDensityDiagnostic, ParticleDiagnostic

    def ramp(z_um):
        return np.interp(z_um, [4, 20, 28], [0, 1, 0])

    simulation = Simulation(32, 32e-6, 12, 12e-6, 2, 1e-6 / c, verbose_level=0)
    plasma = simulation.add_new_species(
        -e, m_e, 1e24, lambda z, r: ramp(1e6 * z), p_nz=2, p_nr=2, p_nt=4, p_rmax=9e-6
    )
    np.random.seed(1)
    beam = add_particle_bunch_gaussian(
        simulation,
        -e,
        m_e,
        1e-6,
        1e-6,
        1e-6,
        200,
        2,
        1e7,
        50,
        zf=12e-6,
        initialize_self_field=False,
    )
    folder = str(bench.folder)
    ParticleChargeDensityDiagnostic(1, simulation, {"electrons": plasma}, write_dir=folder).write(0)
    ParticleDiagnostic(1, {"beam": beam}, simulation.comm, write_dir=folder).write(0)

    file = "hdf5/data%T.h5"
    deck = box(0, 32, 12, 64, 12, modes=1) | AT_START | bunch_of(file, "beam")
    deck |= {"profile.p": {"file": file, "record": "rho_electrons", "normalize": True}}
    run = bench.run(
        deck | electrons(1e18, [1, 1, 1], profile="p") | {"output.fields": ["rho_plasma"]}
    )
    assert_is_bunch(run, beam.z, beam.uz, beam.w)
    fields = run.fields()
    density = fields["rho_plasma"][0, 4]
    # Both codes' shapes and filters round the corners off.
    assert distance(density / density.sum(), ramp(fields.z_um) / ramp(fields.z_um).sum()) < 0.03


def test_a_bunch_and_a_pulse_of_wake_t(bench):
    from wake_t import GaussianPulse, PlasmaStage
    from wake_t.utilities.bunch_generation import get_gaussian_bunch_from_size

    np.random.seed(1)
    bunch = get_gaussian_bunch_from_size(1e-6, 1e-6, 1e-6, 1e-6, 200, 1, 2, -25e-6, 1, 50)
    bunch.name = "witness"
    first = bunch.copy()
    pulse = GaussianPulse(-12e-6, 1, 6e-6, 12e-15, z_foc=100e-6, cep_phase=0.5)
    grid = {"r_max": 30e-6, "xi_min": -30e-6, "xi_max": 0, "n_r": 60, "n_xi": 121, "ppc": 1}
    stage = PlasmaStage(1e-6, 1e20, "quasistatic_2d", laser=pulse, n_out=1, dz_fields=1e-6, **grid)
    stage.track(bunch, opmd_diag=True, diag_dir=str(bench.folder / "out"), show_progress_bar=False)

    source = {"file": "out/hdf5/data%T.h5", "iteration": 0}
    deck = box(-30, 0, 28, 600, 56) | AT_START | bunch_of(source["file"], "witness")
    deck |= {"species.b.bunch.iteration": 0, "laser.drive": source | {"center": "-12 um"}}
    found = json.loads(bench.check(deck).stdout)["lasers"]["drive"]
    assert [found["a0"], found["waist_um"]] == pytest.approx([1, 6], rel=5e-3)
    run = bench.run(deck)
    assert_is_bunch(run, first.xi, first.pz, first.w)
    fields = run.fields()
    middle = abs(fields.z_um + 12).argmin()
    expected = field_of(1) * gaussian_beam(fields.r_um, fields.z_um[middle] + 12 - 100, 6)
    e_x = carrier(-fields["E/t"][2], fields.z_um)[:, middle]
    assert distance(e_x, 1j * np.exp(-0.5j) * expected) < 3e-3  # E = -dA/dt


def test_a_pulse_that_lasy_has_propagated_back_from_its_focus(bench):
    profile = GaussianProfile(0.8e-6, (1, 0), 0.2, 6e-6, 17e-15, 0)
    pulse = Laser("rt", (0, -60e-15), (80e-6, 60e-15), (300, 100), profile)
    a0 = abs(pulse.grid.get_temporal_field()).max() / field_of(1)
    pulse.propagate(-400e-6)
    pulse.write_to_file("pulse", "h5", str(bench.folder))
    deck = box(-50, 0, 80, 1000, 60) | AT_START | {"laser.drive.file": "pulse_00000.h5"}
    found = json.loads(bench.check(deck).stdout)["lasers"]["drive"]
    assert found["a0"] == pytest.approx(a0, rel=5e-3)
    assert found["rayleigh_length_um"] == pytest.approx(K0 * 6**2 / 2, rel=5e-3)
