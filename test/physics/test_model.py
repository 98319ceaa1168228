"""The reduced model against an independent integration."""

import numpy as np
import pytest

import dualwake
from harness import DATA, ROOT, call, example
from theory import REST_MEV

ORBITS = np.genfromtxt(DATA / "model_orbits.csv", delimiter=",", skip_header=1, names=True)


@pytest.mark.parametrize("stagger", [0.0, 0.01875])
@pytest.mark.parametrize("end", [20.0, 100.0])
def test_orbits(bench, report, stagger, end):
    rows = ORBITS[(ORBITS["stagger_dt"] == stagger) & (ORBITS["end"] == end)]
    listed = [{name: float(row[name + "0"]) for name in ("x", "zeta", "ux", "uz")} for row in rows]
    deck = example("model") | {
        "model.particles": listed,
        "model.end": end,
        "model.stagger_dt": stagger,
    }
    call("model", bench.write(deck), "-o", bench.folder / "out")
    ours = np.genfromtxt(bench.folder / "out" / "particles.csv", delimiter=",", names=True)
    assert ours.dtype.names == ("x", "zeta", "ux", "uz", "work_lwfa", "work_dla")
    # The table has seven decimals.
    assert (
        report("model.orbits", max(abs(ours[n] - rows[n]).max() for n in ours.dtype.names)) < 1e-7
    )


@pytest.mark.parametrize("count", [400, pytest.param(3000, marks=pytest.mark.long)])
@pytest.mark.parametrize(
    ("stagger", "expected"), [(0, (150, 15.5, 17, 0.39)), (0.01875, (165, 39, 42, 1.01))]
)
def test_ensemble(tmp_path, report, stagger, expected, count):
    settings = ["--set", f"model.stagger_dt={stagger}", "--set", f"model.injection.count={count}"]
    call("model", ROOT / "decks" / "model.toml", "-o", tmp_path, "--threads", 1, *settings)
    beam = dualwake.load(tmp_path).beam()
    figures = beam.figures()
    ours = [
        figures["mean_energy_MeV"],
        figures["rms_theta_x_mrad"],
        figures["top_rms_theta_x_mrad"],
        beam.rms(beam.x_um),
    ]
    for name, value in zip(("energy", "theta", "top_theta", "x"), ours, strict=True):
        report(f"model.{count}.{stagger}.{name}", value)
    # Both sides are samples, and the top tenth is a small one.
    allowed = [0.025, 0.03 if count == 3000 else 0.06, 0.15, 0.045]
    assert (abs(np.array(ours) / expected - 1) < allowed).all()
    born = REST_MEV * (
        np.genfromtxt(tmp_path / "works.csv", delimiter=",", names=True)["gamma_birth"] - 1
    )
    assert beam.work_lwfa_MeV + beam.work_dla_MeV == pytest.approx(beam.energy_MeV - born, abs=1e-6)
