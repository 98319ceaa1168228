"""Writes openPMD files as other programs do, and alters them."""

import h5py
import numpy as np
import openpmd_api as io
from scipy.constants import c, e, m_e

from harness import call

L, M, T, I = (getattr(io.Unit_Dimension, name) for name in "LMTI")  # noqa: E741

COUNT = 40
_random = np.random.default_rng(1)
POSITION = _random.normal(size=(3, COUNT)) * [[1e-6], [2e-6], [3e-6]]
POSITION[2] *= 3e-6 / POSITION[2].std()
U = _random.normal([[0], [0], [200]], [[2], [1], [5]], size=(3, COUNT))
WEIGHT = _random.uniform(1e5, 2e5, COUNT)


def store(component, values):
    values = np.ascontiguousarray(values) if np.ndim(values) else np.float64(values)
    component.reset_dataset(io.Dataset(values.dtype, values.shape or [COUNT]))
    if values.shape:
        component.store_chunk(values)
    else:
        component.make_constant(values)


def write_bunch(path, iterations=(0,), encoding=None):
    """With openPMD-api, in SI. Iteration n is n um further on."""
    series = io.Series(str(path), io.Access.create)
    if encoding is not None:
        series.iteration_encoding = encoding
    for number in iterations:
        species = series.write_iterations()[number].particles["beam"]
        for axis, x, u in zip("xyz", POSITION, U, strict=True):
            store(species["position"][axis], x)
            store(species["positionOffset"][axis], 1e-6 * number * (axis == "z"))
            store(species["momentum"][axis], m_e * c * u)
        for name, values in {"weighting": WEIGHT, "mass": m_e, "charge": -e}.items():
            store(species[name], values)
        species["momentum"].unit_dimension = {L: 1, M: 1, T: -1}
    series.close()


def write_density(path, values, version=None):
    """With openPMD-api, on [r, z] with steps of 1.5 and 0.5 um."""
    series = io.Series(str(path), io.Access.create)
    if version:
        series.openPMD = version
    mesh = series.iterations[0].meshes["density"]
    mesh.geometry, mesh.axis_labels = io.Geometry.cartesian, ["r", "z"]
    if version:
        mesh.grid_spacing, mesh.grid_unit_SI = [1.5, 500], [1e-6, 1e-9]
        mesh.grid_unit_dimension = [{L: 1}, {L: 1}]
    else:
        mesh.grid_spacing, mesh.grid_unit_SI = [1.5, 0.5], 1e-6
    mesh.unit_dimension = {L: -3}
    store(mesh, values)
    series.close()


def write_envelope(path, values, r_um, xi_um, axis):
    """A pulse at 800 nm in V/m, from values on [r, xi]. Its `axis` is z = xi, or t = -xi / c."""
    if axis == "t":
        values, along = values[:, ::-1], -1e-6 * xi_um[::-1] / c
    else:
        along = 1e-6 * xi_um
    with h5py.File(path, "w") as file:
        file.attrs.update(openPMD="1.1.0", basePath="/data/%T/", meshesPath="meshes/")
        file.create_dataset("data/0/meshes/a", data=values[None]).attrs.update(
            geometry="thetaMode",
            dataOrder="C",
            axisLabels=["r", axis],
            gridSpacing=[1e-6 * (r_um[1] - r_um[0]), along[1] - along[0]],
            gridGlobalOffset=[1e-6 * r_um[0], along[0]],
            gridUnitSI=1.0,
            unitSI=1.0,
            envelopeField="electric_field",
            angularFrequency=2 * np.pi * c / 0.8e-6,
            polarization=[1.0, 0.0],
        )


def alter(path, place, changes):
    """Changes a file below `place`.

    "a/b" sets an array and keeps its attributes, "a@name" sets an attribute, and "/@name" one of
    the root. None deletes, a function is given the old array, and a dict is for create_dataset.
    """
    with h5py.File(path, "r+") as file:
        group = file[place]
        for key, change in changes.items():
            name, _, attribute = key.partition("@")
            if attribute and change is None:
                del group[name or "."].attrs[attribute]
            elif attribute:
                group[name or "."].attrs[attribute] = change
            else:
                kept = dict(group[name].attrs) if name in group else {"unitSI": 1.0}
                values = change(group[name][()]) if callable(change) else change
                group.pop(name, None)
                if values is not None:
                    options = values if isinstance(values, dict) else {"data": values}
                    group.create_dataset(name, **options).attrs.update(
                        {k: v for k, v in kept.items() if k not in ("value", "shape")}
                    )


def messages(bench, deck, status):
    """What `check` prints for a deck, as a function of the key that the lines are about."""
    done = call("check", bench.write(deck), status=status)
    lines = (done.stdout + done.stderr).splitlines()
    return lambda key="": "\n".join(line for line in lines if key in line)
