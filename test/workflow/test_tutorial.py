"""The examples of the README and the guide, word for word, but on shorter and coarser decks."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib

import h5py
import pytest

import dualwake
from harness import ENVIRONMENT, PROGRAM, ROOT, box, call, deck_text, example

SHORT_JET = [
    *("grid.z_min=-6um", "grid.r_max=4um", "grid.dz=0.12um", "grid.dr=0.5um", "grid.modes=2"),
    *("laser.drive.center=-2um", "gas.jet.ramp=0", "time.end=3um", "solver.type=yee"),
    *("laser.drive.focus=0", "output.min_energy=0", "output.every=0"),
]
SHORT_DECKS = {
    "dla": box(-6, 0, 4, 50, 8, modes=2)
    | {"laser.drive.duration": "6 fs", "laser.drive.waist": "2 um", "laser.drive.focus": 0}
    | {"laser.drive.center": "-2.5 um", "profile.cell.value": [1, 1, 1], "solver.type": "yee"}
    | {"time.end": "4 um", "species.plasma.r_max": "3 um", "output.min_energy": 0},
    "model": {"model.end": 10.0, "model.injection.count": 50, "model.injection.duration": 5.0},
}


def guide(name):
    return (ROOT / "docs" / "guide" / f"{name}.md").read_text("utf-8")


def examples(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", page, flags=re.DOTALL | re.MULTILINE)
    assert found
    return found


def execute(folder, *command):
    settings = {
        "PATH": f"{folder / 'build'}:{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT / "tools" / "python"),
        "DUALWAKE_PROGRAM": str(PROGRAM),
        "DUALWAKE_PYTHON": sys.executable,
        "OMP_NUM_THREADS": "1",
    }
    done = subprocess.run(
        command, cwd=folder, env=ENVIRONMENT | settings, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


def type_in(folder, commands):
    return execute(folder, "bash", "-e", "-c", "".join(commands))


@pytest.fixture
def checkout(tmp_path):
    """A built checkout whose demo and model are short."""
    shutil.copytree(ROOT / "decks", tmp_path / "decks")
    for name, shorter in SHORT_DECKS.items():
        (tmp_path / "decks" / f"{name}.toml").write_text(deck_text(example(name) | shorter))
    (tmp_path / "build").mkdir()
    (tmp_path / "build" / "dualwake").symlink_to(PROGRAM)
    (tmp_path / "tools").mkdir()
    shutil.copy(ROOT / "tools" / "demo", tmp_path / "tools")
    # These two have built the program and started this test, so here they have nothing to do.
    for script in ("setup", "test"):
        (tmp_path / "tools" / script).write_text("#!/bin/sh\n")
        (tmp_path / "tools" / script).chmod(0o755)
    return tmp_path


def test_the_tutorial_leads_to_its_figures(checkout):
    page = guide("tutorial")
    shorten_new = f"""
        dualwake() {{
          if [ "$1" = new ]; then set -- "$@" {" ".join(f"--set {one}" for one in SHORT_JET)}; fi
          {shlex.quote(str(PROGRAM))} "$@"
        }}
        """
    printed = type_in(checkout, [shorten_new, *examples(page, "sh")])
    figures = re.findall(r"`(runs/\S+\.png)`", page)
    assert len(figures) == 3
    assert all((checkout / name).stat().st_size > 10_000 for name in figures)
    for quoted in re.search(r"a0 = ([\d.]+), and ([\d.]+) times", page).groups():
        assert quoted in (checkout / "jet.toml").read_text().split("\n\n")[0]
    beam_line = re.search(r"^Beam 'beam'.*", page, flags=re.MULTILINE)[0]
    assert re.search(r"\S+".join(map(re.escape, re.split(r"\d[\d.]*", beam_line))), printed)

    run = json.loads((checkout / "runs/jet/summary.json").read_text())
    study = json.loads((checkout / "runs/jet_converge/convergence.json").read_text())
    assert study["status"] == "done" and study["notes"] == []
    assert study["beams"]["beam"]["charge_pC"]["value"] == run["beams"]["beam"]["charge_pC"] > 0
    # The study must have got past grid.dz and grid.dr, and to the gas's particles.
    assert all(len({one[key] for one in study["runs"]}) > 1 for key in ("nz", "nr", "modes"))
    assert any("species.jet_He.per_cell" in " ".join(one["overrides"]) for one in study["runs"])
    assert (checkout / "runs/densities/scan.csv").read_text().count(",done,") == 2


def test_the_readme_leads_to_the_results_that_the_guide_reads(checkout):
    readme = (ROOT / "README.md").read_text("utf-8")
    assert "```python" not in readme + guide("tutorial"), "run these examples too"
    type_in(checkout, examples(readme, "sh"))
    for figure in ("dla/figures/overview.png", "strong/figures/comparison.png"):
        assert (checkout / "runs" / figure).stat().st_size > 10_000
    assert dualwake.load(checkout / "runs/strong").deck["laser"]["drive"]["a0"] == 3

    type_in(checkout, examples(guide("convergence"), "sh"))
    printed = execute(checkout, sys.executable, "-c", "".join(examples(guide("python"), "python")))
    charge = dualwake.load(checkout / "runs/strong").summary["beams"]["beam"]["charge_pC"]
    assert float(printed.split()[0]) == charge > 0


@pytest.mark.parametrize(
    ("page", "result"),
    [
        ("new", "jet.toml"),
        ("running", "runs/long/summary.json"),
        ("scans", "runs/scan/figures/scan.png"),
        ("clusters", "runs/parallel/summary.json"),
        ("model", "runs/exact/figures/comparison.png"),
    ],
)
def test_a_pages_commands_run(checkout, page, result):
    type_in(checkout, [one for one in examples(guide(page), "sh") if "sbatch" not in one])
    assert (checkout / result).stat().st_size > 0


def overrides_in(tables):
    for name, table in tables.items():
        if name in ("laser", "gas", "species", "profile", "histogram"):
            yield from overrides_in({f"{name}.{own}": keys for own, keys in table.items()})
        else:
            yield from ((f"{name}.{key}", value) for key, value in table.items())


def test_the_pieces_of_decks_fit_into_the_whole_one(checkout, monkeypatch):
    monkeypatch.setenv("DUALWAKE_PROGRAM", str(PROGRAM))
    pages = "".join(map(guide, ("deck", "tables", "outputs", "boosted")))
    whole, *pieces = examples(pages, "toml")
    deck = checkout / "decks" / "guide.toml"
    deck.write_text(whole)
    assert json.loads(call("check", deck, "--json").stdout)["warnings"] == []
    overrides = dict(pair for piece in pieces for pair in overrides_in(tomllib.loads(piece)))
    assert dualwake.check(deck, set=overrides)["choices"]["species.driver.role"]["value"] == "beam"


def test_the_script_unpacks_a_file(tmp_path):
    with h5py.File(tmp_path / "packed.h5", "w") as packed:
        packed.attrs["openPMD"] = "1.1.0"
        packed.create_dataset("data/rho", data=[1.0, 2.0], compression="lzf").attrs["unitSI"] = 3
    execute(tmp_path, sys.executable, "-c", *examples(guide("inputs"), "python"))
    with h5py.File(tmp_path / "plain.h5") as plain:
        rho = plain["data/rho"]
        assert (list(rho), rho.compression, rho.attrs["unitSI"]) == ([1, 2], None, 3)
        assert plain.attrs["openPMD"] == "1.1.0"
