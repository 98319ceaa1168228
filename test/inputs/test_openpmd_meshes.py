"""Densities and laser envelopes from the files of other programs."""

import json
import shutil

import h5py
import numpy as np
import pytest
from lasy.laser import Laser
from lasy.profiles import GaussianProfile
from openpmd_files import alter, messages, write_density, write_envelope
from scipy.constants import c, e

from harness import Bench, box, call, distance, electrons
from theory import gaussian_beam

MESHES = "data/0/meshes"
GRID = box(0, 10, 6, 40, 24, modes=1) | {"time.steps": 0}


def shape(r, z):
    return (1 + r / 3) * (1 + z / 5) / 9


R, Z = np.ogrid[0:6:5j, 0:10:21j]
VALUES = 2e24 * shape(R, Z)
HARMONICS = np.array([VALUES, 0.001 * VALUES, 0 * VALUES])
MODES = {"density@geometry": "thetaMode", "density@geometryParameters": "m=2;imag=+"}


def altered_densities(bench, cases):
    write_density(bench.folder / "plain.h5", VALUES)
    deck = GRID | {"output.fields": [f"rho_{name}" for name in cases]}
    for name, changes in cases.items():
        alter(shutil.copy(bench.folder / "plain.h5", bench.folder / f"{name}.h5"), MESHES, changes)
        deck |= {f"profile.{name}": {"file": f"{name}.h5", "normalize": True}}
        deck |= electrons(1e18, [1, 2, 1], name, profile=name)
    return deck


def assert_is_the_density(run, name):
    fields = run.fields()
    assert fields[f"rho_{name}"][0, 2:-3, 2:-2] / (-e * 1e24) == pytest.approx(
        shape(fields.r_um[2:-3, None], fields.z_um[2:-2]), rel=0.015
    )


FORTRAN = {"density@dataOrder": "F"}
SAME = {
    "fortran": FORTRAN | {"density": VALUES.T},
    "fortran_modes_first": FORTRAN | MODES | {"density": HARMONICS.transpose(0, 2, 1)},
    "fortran_modes_last": FORTRAN | MODES | {"density": HARMONICS.T},
    "z_first": {
        "density": VALUES.T,
        "density@axisLabels": ["z", "r"],
        "density@gridSpacing": [0.5, 1.5],
    },
    "modes": MODES | {"density": HARMONICS},
    "staggered": {"density@position": [0.5, 0.25], "density@gridGlobalOffset": [-0.75, -0.125]},
    "unit_per_axis": {"density@gridSpacing": [1.5, 500], "density@gridUnitSI": [1e-6, 1e-9]},
    # FBPIC's transforms leave a trace of the other sign.
    "noisy_charge": {"density": np.where((R == 6) & (Z == 0), 1e19, -VALUES)},
    "charge": {"density@unitSI": -e, "density@unitDimension": [-3, 0, 1, 1, 0, 0, 0]},
}


@pytest.mark.parametrize("name", SAME)
def test_a_density_is_the_same_however_it_is_stored(bench, name):
    assert_is_the_density(bench.run(altered_densities(bench, {name: SAME[name]})), name)


def test_a_density_in_version_2(bench):
    deck = altered_densities(bench, {"new": {}})
    write_density(bench.folder / "new.h5", VALUES, "2.0.0")
    assert_is_the_density(bench.run(deck), "new")


def test_our_own_charge_density_serves_as_a_profile(bench):
    """Compensation along r leaves a ring of the other sign around the plasma."""
    deck = GRID | {"output.fields": ["rho_plasma"], "numerics.compensation": "both"}
    deck |= {"profile.p.expression": "1 + z / 5"} | electrons(1e18, [1, 2, 1], profile="p")
    first = bench.run(deck | {"species.plasma.r_max": "4 um"}).fields()["rho_plasma"][0]
    assert first.max() > -0.01 * first.min()
    source = {"file": "run/openpmd/data%T.h5", "record": "rho_plasma", "normalize": True}
    second = bench.run(deck | {"profile.p": source}, name="second")
    assert any("set to zero" in warning for warning in second.summary["warnings"])
    inside = np.s_[:10, 4:-4]
    ratio = second.fields()["rho_plasma"][0][inside] / first[inside]
    assert np.ptp(ratio) < 1e-3 * ratio.mean()


def test_a_constant_density_fills_its_mesh(bench):
    deck = altered_densities(bench, {"flat": {}}) | {"profile.flat.z_offset": "5 um"}
    with h5py.File(bench.folder / "flat.h5", "r+") as file:
        attributes = dict(file[MESHES].pop("density").attrs)
        file[MESHES].create_group("density").attrs.update(attributes, value=1e24, shape=[5, 21])
    fields = bench.run(deck).fields()
    density = fields["rho_flat"][0, 10] / (-e * 1e24)
    assert density[[5, 15, 25, 35]] == pytest.approx([0, 0, 1, 1], abs=1e-3)


REFUSED = {
    "order": ({"density@dataOrder": "K"}, "dataOrder 'K'"),
    "geometry": ({"density@geometry": "spherical"}, "geometry is 'spherical'"),
    "parameters": (
        MODES | {"density": HARMONICS, "density@geometryParameters": "m=2;imag=i"},
        "'imag=i' in geometryParameters",
    ),
    "harmonics": (MODES | {"density": HARMONICS[:2]}, "2 m - 1 harmonics"),
    "either_end": (
        FORTRAN | {"density@geometry": "thetaMode", "density": HARMONICS.T},
        "either end",
    ),
    "unlabelled": ({"density": HARMONICS}, "3 dimensions, but 2 axisLabels"),
    "slab": ({"density@axisLabels": ["x", "z"]}, "axes are x, z"),
    "twice": ({"density@axisLabels": ["z", "z"]}, "'z' twice"),
    "spacings": ({"density@gridSpacing": [1.5]}, "gridSpacing has 1 values"),
    "backwards": ({"density@gridSpacing": [1.5, -0.5]}, "not positive in z"),
    "metres": ({"density@gridUnitSI": 1.0}, "set gridUnitSI"),
    "position": ({"density@position": [0.0, 3.0]}, "position is 3 in z"),
    "phase_space": (
        {"density@gridUnitDimension": [1, 1, -1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0]},
        "says m kg s^-1 for r",
    ),
    "temperature": ({"density@unitDimension": [0, 0, 0, 0, 1, 0, 0]}, "says K"),
    "net_charge": ({"density": VALUES - VALUES.mean()}, "as in a net charge"),
    "complex": ({"density": 1j * VALUES}, "complex"),
    "not_finite": ({"density": np.where(Z > 9, np.nan, VALUES)}, "not finite"),
    "empty": ({"density": VALUES[:0]}, "no values"),
    "lzf": ({"density": {"data": 0 * VALUES + 1, "compression": "lzf"}}, "filter lzf"),
    "two": ({"other": VALUES}, "name one of: density, other"),
}


@pytest.fixture(scope="module")
def refusals(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("refused"))
    cases = {name: changes for name, (changes, _) in REFUSED.items()}
    return messages(bench, altered_densities(bench, cases), status=2)


@pytest.mark.parametrize("name", REFUSED)
def test_a_density_that_cannot_be_meant_is_refused(refusals, name):
    assert REFUSED[name][1] in refusals(f"profile.{name}.file: {name}.h5: ")


def test_what_is_left_out_of_a_density_is_a_warning(bench):
    cases = {
        "tilted": MODES | {"density": np.array([VALUES, 0.2 * VALUES, 0 * VALUES])},
        "across": {"density@gridGlobalOffset": [-3.0, 0.0]},
    }
    said = messages(bench, altered_densities(bench, cases), status=0)
    assert "only mode 0" in said("profile.tilted.file")
    assert "negative r" in said("profile.across.file")
    assert "0 to 10 um, 21 points" in said("axis z")


PULSE = "laserEnvelope"
OMEGA = 2 * np.pi * c / 0.8e-6
BOX = box(-6, 6, 16, 240, 24) | {"time.steps": 0, "output.fields": ["E"]}


def write_pulse(folder, peak=0.0, **options):
    profile = GaussianProfile(0.8e-6, (1, 0), 0.05, 5e-6, 6e-15, peak, cep_phase=0.5)
    pulse = Laser("rt", (0, peak - 20e-15), (18e-6, peak + 24e-15), (37, 89), profile)
    pulse.write_to_file("pulse", "h5", str(folder), **options)
    return pulse


def with_pulse(file, name="drive", **more):
    return {f"laser.{name}": {"file": file, "center": "0 um"} | more}


@pytest.mark.parametrize(("peak", "potential"), [(20e-15, False), (-1e-12, False), (33e-15, True)])
def test_the_carrier_has_the_phase_that_lasy_gives_it(bench, peak, potential):
    pulse = write_pulse(bench.folder, peak, save_as_vector_potential=potential)
    fields = bench.run(BOX | with_pulse("pulse_00000.h5")).fields()
    r, t = 1e-6 * fields.r_um[0], peak - 1e-6 * fields.z_um / c
    envelope = pulse.profile.evaluate(r + 0 * t, 0 * t, t)
    envelope *= abs(pulse.grid.get_temporal_field()).max() / abs(envelope).max()
    if potential:  # lasy divides by i omega, and E = -dA/dt
        envelope *= 1 + 2 * (t - peak) / (1j * OMEGA * 6e-15**2)
    # That is on the file's plane, from which each colour has diffracted to the slice's own z.
    k, z = 2 * np.pi * np.fft.fftfreq(240, 0.05)[1:120, None], fields.z_um
    waves = np.exp(-1j * k * z) @ (envelope * np.exp(-1j * OMEGA * t)) / 240
    expected = np.real(waves @ (gaussian_beam(1e6 * r, z, 5, k) * np.exp(1j * k * z)))
    assert distance(fields["E/r"][1, 0], expected) < 5e-4


def twisted(values):
    """Planes of thetaMode for a pulse with a part that goes as sin(theta)."""
    return np.array([values[0], 0 * values[0], values[0] * np.linspace(0, 1, values.shape[2])])


def test_a_pulse_is_the_same_however_it_is_stored(bench):
    write_pulse(bench.folder, 20e-15)
    plain = bench.folder / "pulse_00000.h5"
    alter(plain, MESHES, {PULSE: twisted})
    cases = {
        "fortran": {PULSE: lambda v: v.transpose(0, 2, 1), f"{PULSE}@dataOrder": "F"},
        "minus": {
            PULSE: lambda v: v * [[[1]], [[1]], [[-1]]],
            f"{PULSE}@geometryParameters": "m=2;imag=-",
        },
        "units": {
            PULSE: lambda v: (v / 1e9).astype(np.complex64),
            f"{PULSE}@unitSI": 1e9,
            f"{PULSE}@gridSpacing": [0.5, 0.5],
            f"{PULSE}@gridUnitSI": [1e-15, 1e-6],
            f"{PULSE}@gridGlobalOffset": [-0.25, 0],
            f"{PULSE}@position": [0.5, 0],
        },
        "at_root": {f"{PULSE}@angularFrequency": None, "/@angularFrequency": OMEGA},
    }
    grid = BOX | {"grid.modes": 3}
    expected = bench.run(grid | with_pulse(plain.name)).fields()["E/r"]
    for name, changes in cases.items():
        alter(shutil.copy(plain, bench.folder / f"{name}.h5"), MESHES, changes)
        found = bench.run(grid | with_pulse(f"{name}.h5"), name=name).fields()["E/r"]
        assert distance(found, expected) < 1e-6, name


def test_a_pulse_may_have_any_name_and_check_says_what_it_is(bench):
    write_pulse(bench.folder, 20e-15)
    path = bench.folder / "pulse_00000.h5"
    with h5py.File(path, "r+") as file:
        file[MESHES].move(PULSE, "pump")
        file[MESHES]["rho"] = VALUES
    said = messages(bench, BOX | with_pulse("pulse_%T.h5"), status=0)
    assert "pump, thetaMode" in said("record: ")
    # lasy sums the energy without the ring on the axis, which holds dr^2 / (3 w^2) = 0.33% of it.
    facts = {"wavelength": 0.8, "energy": 0.05, "peak time": 20, "radius": 5}
    for subject, value in (facts | {"duration": 6 * np.sqrt(2 * np.log(2))}).items():
        assert float(said(f"  {subject}: ").split(": ")[1].split()[0]) == pytest.approx(value, 4e-3)
    assert path.name not in said("warning")

    with h5py.File(path, "r+") as file:
        file[MESHES].copy("pump", "probe")
    alter(path, MESHES, {"probe": lambda v: v[:, 36:] / 2})
    said = messages(bench, BOX | with_pulse(path.name), status=2)
    assert "with `record`, name one of: probe, pump" in said()
    said = messages(bench, BOX | with_pulse(path.name, record="probe"), status=0)
    assert "cut off at an end of its grid, at 89%" in said("laser.drive.file")


def test_wake_ts_potential_is_normalised_whatever_its_dimension_says(bench):
    r, xi = np.arange(0.25, 20, 0.5), np.linspace(-6, 6, 49)
    path = bench.folder / "wake_t.h5"
    write_envelope(path, gaussian_beam(r[:, None], xi, 5) * np.exp(-(xi**2) / 4), r, xi, "z")
    quirks = {"a@envelopeField": "normalized_vector_potential"}
    alter(path, MESHES, quirks | {"a@unitDimension": [1, 1, -2, -1, 0, 0, 0]})
    found = json.loads(bench.check(BOX | with_pulse(path.name)).stdout)["lasers"]["drive"]
    assert found["a0"] == pytest.approx(1, rel=3e-3)


@pytest.mark.skipif(h5py.version.hdf5_version_tuple < (2,), reason="h5py's HDF5 cannot write it")
@pytest.mark.parametrize("kind", ["pairs", "COMPLEX_IEEE_F32LE", "COMPLEX_IEEE_F64LE"])
def test_a_file_of_hdf5_2_is_read_whole_or_the_need_is_named(bench, kind):
    write_pulse(bench.folder)
    plain = bench.folder / "pulse_00000.h5"
    with h5py.File(shutil.copy(plain, bench.folder / "new.h5"), "r+", libver="latest") as file:
        old = file[MESHES].pop(PULSE)
        values = old[()].astype(np.complex64 if "32" in kind else complex)
        stored = old.dtype if kind == "pairs" else h5py.Datatype(getattr(h5py.h5t, kind))
        file[MESHES].create_dataset(PULSE, data=values, dtype=stored).attrs.update(old.attrs)
    if "HDF5 1." in call("--version").stdout:
        assert "needs a newer HDF5" in messages(bench, BOX | with_pulse("new.h5"), 2)("new.h5")
        return
    found, expected = (bench.run(BOX | with_pulse(f), name=f[:3]) for f in ("new.h5", plain.name))
    assert distance(found.fields()["E/r"], expected.fields()["E/r"]) < 1e-6


def test_a_pulse_that_cannot_be_meant_is_refused(bench):
    write_pulse(bench.folder)
    pairs = np.dtype([("re", "f8"), ("im", "f8")])
    cases = [
        ("@envelopeField", "intensity", "unknown envelopeField 'intensity'"),
        ("@envelopeField", None, "envelopeField is missing"),
        ("@envelopeField", "normalized_vector_potential", "says V/m, but envelopeField says"),
        ("@angularFrequency", 2.35, "rad/s"),
        ("@polarization", [1.0, 0.0, 0.0], "two finite values"),
        ("@gridSpacing", [0.5, 0.5e-6], "set gridUnitSI"),
        ("@gridGlobalOffset", [0, 5e-6], "must start on the axis"),
        ("@unitSI", 1e12, "its amplitude is a0"),
        ("@axisLabels", ["omega", "r"], "grid in omega, r"),
        ("@geometry", "cartesian", 'dim="rt"'),
        ("", lambda v: v.view(pairs), "not numbers of the expected kind"),
        ("", lambda v: 0 * v, "zero everywhere"),
    ]
    deck = dict(BOX)
    for i, (key, value, _) in enumerate(cases):
        path = shutil.copy(bench.folder / "pulse_00000.h5", bench.folder / f"p{i}.h5")
        alter(path, MESHES, {PULSE + key: value})
        deck |= with_pulse(path.name, f"p{i}")
    said = messages(bench, deck, status=2)
    for i, (_, _, cause) in enumerate(cases):
        assert cause in said(f"laser.p{i}.file: p{i}.h5: ")
