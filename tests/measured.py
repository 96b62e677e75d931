"""The public torso beats as µV at electrodes in LPS millimetres, read without the program's own readers."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.io import loadmat

import bspm
from bspm.geometry.placement import layout_from_points


@dataclass(frozen=True)
class Measured:
    labels: list
    uv: np.ndarray
    xyz: np.ndarray
    roles: dict

    def layout(self, **options):
        return layout_from_points("measured", self.labels, self.xyz, roles=self.roles, **options)

    def study(self):
        recording = bspm.Recording.from_array(self.uv, rate_hz=1000, labels=self.labels)
        return bspm.analyze(recording, layout=self.layout())

    def pick(self, rows):
        labels = [self.labels[row] for row in rows]
        roles = {role: label for role, label in self.roles.items() if label in labels}
        return Measured(labels, self.uv[rows], self.xyz[rows], roles)

    def with_roles(self, *roles):
        return replace(self, roles={role: self.roles[role] for role in roles})


def dalhousie(data):
    """The 120 measured electrodes, labelled by node."""
    folder = data / "torso/dalhousie"
    nodes = np.loadtxt(folder / "lead120_to_node.csv", int, delimiter=",", skiprows=1)[:, 1]
    uv = np.loadtxt(folder / "case0001.dat", skiprows=4)[:, 5 + nodes].T
    xyz = np.loadtxt(folder / "daltorso.pts")[nodes - 1][:, [0, 2, 1]] * [1, 1, -1]
    return Measured(
        [str(node) for node in nodes], uv, xyz, {"V1": "169", "V2": "171", "V4": "216", "V6": "219"}
    )


def nijmegen(data):
    """62 torso electrodes and the limbs, of which the leg follows from Wilson's terminal being zero."""
    folder = data / "torso/nijmegen"
    electrodes = np.loadtxt(folder / "row_to_electrode.csv", int, delimiter=",", skiprows=1)[:, 1]
    uv = ecgsim_uv(folder / "BSM_(nijmegen_64).refECG")[np.argsort(electrodes)]
    xyz = np.loadtxt(folder / "BSM_(nijmegen_64).elec", skiprows=1)[:, [2, 1, 3]] * [1, -1, 1]
    roles = {"RA": "1", "LA": "2", "LL": "65", "V1": "19", "V2": "26", "V4": "41", "V5": "48", "V6": "54"}
    return Measured([str(n) for n in range(1, 66)], np.vstack([uv, -uv[0] - uv[1]]), xyz, roles)


def utah(data):
    uv = loadmat(data / "torso/utah/cool1-atdr-run1.mat", simplify_cells=True)["onerun"]["potvals"]
    xyz = np.loadtxt(data / "torso/utah/tank_leads_192.pts")
    return Measured([str(n) for n in range(1, 193)], uv[:192, :440].astype(float), xyz, {})


def bordeaux(data):
    inputs = loadmat(data / "torso/bordeaux/sampleData.mat", simplify_cells=True)["interpInputs"]
    return Measured(
        [str(n) for n in range(1, 129)], 1000 * inputs["bspBeat"], 10 * inputs["geomTorso"]["node"], {}
    )


def ecgsim_uv(path):
    return 1000 * np.fromfile(path, "<f4", offset=8).reshape(np.fromfile(path, "<i4", 2)).astype(float)
