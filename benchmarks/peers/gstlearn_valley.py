"""gstlearn's kriging of a valley, with ellipses along its centre line. The best of some models is reported.

The first is the model of gstlearn's own example on these data: Matern, with ranges of 8,000 and 800 m.
"""

import json
import sys
from importlib.metadata import version

import gstlearn as gl
import numpy as np
from scipy.spatial import cKDTree

RANGES = [(8000.0, 800.0), (4000.0, 800.0)]
NUGGETS = [0.25]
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


def errors(ranges, nugget, known, hidden):
    data, targets = points_of(known), points_of(hidden)
    data["value"] = known[:, 2]
    data.setLocator("value", gl.ELoc.Z)
    model = gl.Model.createFromParam(gl.ECov.MATERN, 1.0, 1.0, 1.0, list(ranges))
    model.getCovAniso(0).makeAngleNoStatDb("angle", 0, grid)
    model.addCovFromParam(gl.ECov.NUGGET, sill=nugget)
    model.setDriftIRF(0)
    assert gl.kriging(data, targets, model, gl.NeighUnique.create(), True, False) == 0
    return targets["Kriging.value.estim"] - hidden[:, 2]


scores = {}
for ranges in RANGES:
    for nugget in NUGGETS:
        found = [errors(ranges, nugget, saved[f"known{k}"], saved[f"hidden{k}"]) for k in range(count)]
        scores[f"ranges {ranges[0]:g} and {ranges[1]:g}, nugget {nugget:g}"] = np.sqrt(np.mean(np.hstack(found) ** 2))
best = min(scores, key=scores.get)
print("RESULT", json.dumps({"error": scores[best], "model": best, "version": version("gstlearn")}))
