"""gstlearn's kriging of a valley, with ellipses along its centre line.

The model is that of gstlearn's own example on these data, with a nugget added, since close samples disagree.
"""

import json
import sys
from importlib.metadata import version

import gstlearn as gl
import numpy as np
from scipy.spatial import cKDTree

RANGES = [8000.0, 800.0]
NUGGET = 0.25
STEP = 200.0

gl.defineDefaultSpace(gl.ESpaceType.RN, 2)
saved = np.load(sys.argv[1])
line, count = saved["line"], int(saved["count"])
low, high = line.min(axis=0) - 5000, line.max(axis=0) + 5000
grid = gl.DbGrid.create(nx=((high - low) // STEP + 1).astype(int).tolist(), dx=[STEP] * 2, x0=low.tolist())
nodes = np.column_stack([grid["x1"], grid["x2"]])
tangents = np.gradient(line, axis=0)
nearest = cKDTree(line).query(nodes)[1]
grid["angle"] = np.degrees(np.arctan2(tangents[:, 1], tangents[:, 0]))[nearest]


def points_of(rows):
    points = gl.Db()
    points["x1"], points["x2"] = rows[:, 0], rows[:, 1]
    points.setLocators(["x1", "x2"], gl.ELoc.X)
    return points


def errors(known, hidden):
    data, targets = points_of(known), points_of(hidden)
    data["value"] = known[:, 2]
    data.setLocator("value", gl.ELoc.Z)
    model = gl.Model.createFromParam(gl.ECov.MATERN, 1.0, 1.0, 1.0, RANGES)
    model.getCovAniso(0).makeAngleNoStatDb("angle", 0, grid)
    model.addCovFromParam(gl.ECov.NUGGET, sill=NUGGET)
    model.setDriftIRF(0)
    assert gl.kriging(data, targets, model, gl.NeighUnique.create(), True, False) == 0
    return targets["Kriging.value.estim"] - hidden[:, 2]


found = np.hstack([errors(saved[f"known{k}"], saved[f"hidden{k}"]) for k in range(count)])
print("RESULT", json.dumps({"error": np.sqrt(np.mean(found**2)), "version": version("gstlearn")}))
