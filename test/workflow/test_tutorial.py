"""The commands of docs/tutorial.md, word for word, but for a shorter and coarser deck."""

import json
import re
import shlex
import subprocess
import sys

from harness import ENVIRONMENT, PROGRAM, ROOT

PAGE = (ROOT / "docs" / "guide" / "tutorial.md").read_text("utf-8")
SHORTER = [
    *("grid.z_min=-6um", "grid.r_max=4um", "grid.dz=0.12um", "grid.dr=0.5um", "grid.modes=2"),
    *("laser.drive.center=-2um", "gas.jet.ramp=0", "time.end=3um", "solver.type=yee"),
    *("laser.drive.focus=0", "output.min_energy=0", "output.every=0"),
]


def test_the_tutorial_leads_to_its_figures(tmp_path):
    commands = "".join(re.findall(r"```sh\n(.*?)```", PAGE, flags=re.DOTALL))
    assert re.findall(r"^dualwake (\w+)", commands, flags=re.MULTILINE)[::5] == ["new", "converge"]
    script = f"""
        dualwake() {{
          if [ "$1" = new ]; then set -- "$@" {" ".join(f"--set {one}" for one in SHORTER)}; fi
          {shlex.quote(str(PROGRAM))} "$@"
        }}
        {commands}"""
    settings = {"DUALWAKE_PYTHON": sys.executable, "OMP_NUM_THREADS": "1"}
    done = subprocess.run(
        ["bash", "-e", "-c", script],
        cwd=tmp_path,
        env=ENVIRONMENT | settings,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    figures = re.findall(r"`(runs/\S+\.png)`", PAGE)
    assert len(figures) == 2
    assert all((tmp_path / name).stat().st_size > 10_000 for name in figures)
    for quoted in re.search(r"a0 = ([\d.]+), and ([\d.]+) times", PAGE).groups():
        assert quoted in (tmp_path / "jet.toml").read_text().split("\n\n")[0]

    run = json.loads((tmp_path / "runs/jet/summary.json").read_text())
    study = json.loads((tmp_path / "runs/jet_converge/convergence.json").read_text())
    assert study["status"] == "done" and study["notes"] == []
    assert study["beams"]["beam"]["charge_pC"]["value"] == run["beams"]["beam"]["charge_pC"] > 0
    # The study must have got past grid.dz and grid.dr, and to the gas's particles.
    assert all(len({one[key] for one in study["runs"]}) > 1 for key in ("nz", "nr", "modes"))
    assert any("species.jet_He.per_cell" in " ".join(one["overrides"]) for one in study["runs"])
