"""What `check` says that it understood, and what a scan keeps of its table."""

import csv
import json

import numpy as np
import pytest
from scipy.constants import c, e, epsilon_0, m_e

from harness import box, call, electrons, laser, probes

GAS = (
    box(0, 100, 40, 100, 40, modes=1) | {"time.steps": 1} | electrons(1e18, [2, 2, 2], profile="p")
)


def checked(bench, deck, *options):
    return json.loads(call("check", bench.write(deck), "--json", *options).stdout)


def test_tables_as_numpy_saves_them(bench):
    r, z = np.meshgrid([0, 40], [0, 0.05, 0.1])
    columns = np.column_stack([r.ravel(), z.ravel(), np.full(6, 2e18)])
    np.savetxt(bench.folder / "jet.txt", columns, header="r (um) z (mm) n (cm^-3)")
    np.savetxt(bench.folder / "ids.txt", [[7, 20.5], [3, 31], [7, 40]], header="id energy")
    deck = GAS | {
        "profile.p": {"file": "jet.txt", "normalize": True},
        "species.plasma.track.ids": "ids.txt",
    }
    report = checked(bench, deck)
    assert report["particles"] == 100 * 40 * 8
    table = report["readings"]["profile.p.file"]
    assert table["z"] == "column 2, 'z (mm)', in mm, from line 1"
    assert table["range of z"] == "0 to 100 um, 3 points"
    assert table["range of r"] == "0 to 40 um, 2 points"
    assert table["integral over z"].startswith("100 um")
    assert report["readings"]["species.plasma.track.ids"]["ids"] == "2, from 3 to 7, and 1 repeats"
    assert "range of z: 0 to 100 um" in call("check", bench.write(deck)).stdout


def test_a_unit_on_the_values_is_not_dropped_in_silence(bench):
    (bench.folder / "jet.csv").write_text("z,n (%)\n0,2\n100,1\n")
    warnings = checked(bench, GAS | {"profile.p.file": "jet.csv"})["warnings"]
    assert any("jet.csv, the values are taken as plain factors" in text for text in warnings)


def test_formulas(bench):
    deck = GAS | {"profile.p.expression": "max(0, 0,5 - z/100)", "external.By": "2 * x"}
    report = checked(bench, deck)
    assert any("profile.p.expression: the comma in '0,5'" in text for text in report["warnings"])
    assert "about 450 um" in report["readings"]["profile.p.expression"]["on the axis"]
    assert report["readings"]["external.By"]["values"].startswith("-80 to 80 T")
    chained = bench.write(deck | {"external.Ez": "1e9 * (10 < z < 50)"})
    assert "external.Ez: '10 < z < 50' chains" in call("check", chained, status=2).stderr


def test_a_channel_is_described_by_its_axis(bench):
    deck = box(-20, 0, 40, 500, 40) | {"time.steps": 1} | laser(1, 8, 10, -10)
    deck |= electrons(1e18, [1, 1, 4], profile="p")
    uniform = checked(bench, deck | {"profile.p.expression": "1"})
    channel = checked(bench, deck | {"profile.p.expression": "1 + (r / 20)^2"})
    wavelength = 2 * np.pi * c / np.sqrt(1e24 * e**2 / (epsilon_0 * m_e))
    assert channel["plasma_wavelength_um"] == pytest.approx(wavelength * 1e6, rel=1e-3)
    assert channel["electron_density_per_cm3"] == pytest.approx(1e18, rel=1e-3)
    assert channel["peak_electron_density_per_cm3"] == pytest.approx(5e18, rel=0.025)
    assert channel["lasers"]["drive"]["power_over_critical"] == pytest.approx(
        uniform["lasers"]["drive"]["power_over_critical"], rel=1e-3
    )


def test_labels_go_to_the_scans_table_as_text(bench):
    deck = box(-8, 8, 7, 16, 7, modes=1) | probes((0, 0, 0, 0, 0, 1)) | {"time.steps": 1}
    table = bench.folder / "points.csv"
    table.write_text('shot;external.Ez;remark\n017;-1,5e10;=1+1\n18;2e10;"a, ""b"""\n')
    reading = checked(bench, deck, "--points", table)["readings"]["--points"]
    assert (reading["external.Ez"], reading["labels"]) == ("-1.5e+10 to 2e+10", "shot, remark")
    call("scan", bench.write(deck), "--points", table, "-o", bench.folder / "scan", "--index", 0)
    rows = list(csv.DictReader((bench.folder / "scan" / "scan.csv").open()))
    assert [(row["shot"], row["remark"], row["external.Ez"], row["status"]) for row in rows] == [
        ("017", "'=1+1", "-1.5e10", "done"),
        ("18", 'a, "b"', "2e10", "pending"),
    ]
