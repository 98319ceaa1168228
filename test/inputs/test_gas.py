"""Density from formulas, tables and meshes."""

import numpy as np
import openpmd_api as io
import pytest
from scipy.constants import e

from harness import box, electrons

Z = np.array([0.0, 2.5, 4.0, 10.0])
R = np.array([0.0, 1.5, 6.0])
TABLE = np.outer(1 + R / 3, [0, 1, 0.5, 0.75])


def loaded(bench, profile, name="run"):
    deck = box(0, 10, 6, 100, 30) | {
        "time.steps": 0,
        "profile.gas": profile,
        "output.fields": ["rho_plasma"],
    }
    fields = bench.run(deck | electrons(1e18, [1, 2, 4], profile="gas"), name=name).fields()
    return (
        fields["rho_plasma"][0, :27, 2:-2] / (-e * 1e24),
        fields.z_um[2:-2],
        fields.r_um[:27, None],
    )


def test_a_channel_with_a_shock(bench):
    density, z, r = loaded(
        bench, {"expression": "(1 + (r / 8)^2) * (1.5 - 0.5 * tanh((z - 5) / 1.0))"}
    )
    assert density == pytest.approx((1 + (r / 8) ** 2) * (1.5 - 0.5 * np.tanh(z - 5)), rel=0.0012)


def write_mesh(path):
    series = io.Series(str(path), io.Access.create)
    mesh = series.iterations[0].meshes["density"]
    mesh.geometry, mesh.axis_labels = io.Geometry.thetaMode, ["r", "z"]
    mesh.grid_spacing, mesh.grid_global_offset, mesh.grid_unit_SI = [1.5, 0.5], [0, 0], 1e-6
    values = 2e24 * np.outer(1 + np.arange(5) / 2, np.interp(np.arange(21) / 2, Z, TABLE[0]))[None]
    component = mesh[io.Mesh_Record_Component.SCALAR]
    component.position = [0, 0]
    component.reset_dataset(io.Dataset(values.dtype, values.shape))
    component.store_chunk(values)
    series.close()


@pytest.mark.parametrize("form", ["columns", "matrix", "mesh"])
def test_z_r_tables(bench, form):
    path = bench.folder / ("gas.h5" if form == "mesh" else "gas.csv")
    if form == "mesh":
        write_mesh(path)
    elif form == "matrix":
        path.write_text(
            "z \\ r,"
            + ",".join(map(str, R))
            + "\n"
            + "".join(f"{z},{','.join(map(str, row))}\n" for z, row in zip(Z, TABLE.T, strict=True))
        )
    else:
        path.write_text(
            "r (um),z (mm),n\n"
            + "".join(
                f"{r},{z / 1e3},{TABLE[j, i]}\n" for i, z in enumerate(Z) for j, r in enumerate(R)
            )
        )
    density, z, r = loaded(bench, {"file": path.name, "normalize": True})
    error = np.abs(density - (1 + r / 3) * np.interp(z, Z, TABLE[0]) / 3)
    # The particles' shape rounds the kinks, in z and at the axis.
    assert error.max() < 0.009
    assert error[2:, (np.abs(z - 2.5) > 0.2) & (np.abs(z - 4) > 0.2)].max() < 0.002


def test_a_table_as_a_spreadsheet_saves_it(bench):
    (bench.folder / "jet.csv").write_bytes(
        "Shot 12\r\n\r\nz [\u00b5m];n;\r\n10;0,75;\r\n;;\r\n4;0,5;\r\n2,5;1\r\n0;0".encode("utf-16")
    )
    listed = {"z": [f"{z} um" for z in Z], "value": list(TABLE[0])}
    assert loaded(bench, {"file": "jet.csv"})[0] == pytest.approx(
        loaded(bench, listed, "listed")[0], rel=1e-6
    )


def test_excels_plain_csv_keeps_its_micrometres(bench):
    (bench.folder / "jet.csv").write_text("z (\u00b5m),n\n2,0\n9,1\n", "cp1252", newline="\r\n")
    listed = {"z": ["2 um", "9 um"], "value": [0, 1]}
    assert loaded(bench, {"file": "jet.csv"})[0] == pytest.approx(
        loaded(bench, listed, "listed")[0], rel=1e-6
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [("0;1,500\n9;2,250\n", "group thousands"), ("0,1e19\n9,2e19\n", "normalize = true")],
)
def test_an_ambiguous_table_is_refused(bench, text, cause):
    (bench.folder / "jet.csv").write_text(text)
    deck = box(0, 10, 6, 100, 30) | {"time.steps": 0, "profile.gas.file": "jet.csv"}
    assert cause in bench.attempt(deck, status=2).stderr
