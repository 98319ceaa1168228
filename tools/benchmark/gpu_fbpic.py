"""Prints the seconds that FBPIC takes for the case of fbpic_lwfa.toml, for gpu.py.

    gpu_fbpic.py FOLDER STEPS

The first steps compile its kernels, and do not count.
"""

import json
import sys
import time

import numpy as np
from fbpic.lpa_utils.laser import add_laser_pulse
from fbpic.lpa_utils.laser.laser_profiles import GaussianLaser
from fbpic.main import Simulation
from fbpic.openpmd_diag import FieldDiagnostic, ParticleDiagnostic
from numpy.typing import NDArray
from scipy.constants import c, e, m_e

UM = 1e-6
WARM_UP = 2


def ramp(z: NDArray[np.float64], r: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.clip((z - 30 * UM) / (40 * UM), 0, 1)


def main(folder: str, steps: int) -> None:
    edges = {"z": "open", "r": "reflective"}
    grid = (800, 30 * UM, 50, 20 * UM, 2)
    run = Simulation(*grid, 0.05 * UM / c, zmin=-10 * UM, boundaries=edges, use_cuda=True)
    lattice = {"p_zmin": 30 * UM, "p_rmax": 18 * UM, "p_nz": 2, "p_nr": 2, "p_nt": 4}
    plasma = run.add_new_species(q=-e, m=m_e, n=4e24, dens_func=ramp, **lattice)
    add_laser_pulse(run, GaussianLaser(4, 5 * UM, 16e-15, 15 * UM))
    run.set_moving_window(v=c)
    fast = {"uz": [1.0, None]}
    run.diags = [
        FieldDiagnostic(50, run.fld, comm=run.comm, write_dir=folder),
        ParticleDiagnostic(50, {"plasma": plasma}, select=fast, comm=run.comm, write_dir=folder),
    ]
    run.step(WARM_UP, show_progress=False)
    start = time.monotonic()
    run.step(steps - WARM_UP, show_progress=False)
    print(json.dumps({"seconds": time.monotonic() - start, "on_gpu": bool(run.use_cuda)}))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
