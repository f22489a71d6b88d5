"""ferreus-rbf on one surface. Arguments: a table of x, y, z, and the tolerance.

It needs values off the surface too, so a tenth of the points are repeated above it and a tenth below.
"""

import json
import resource
import sys
import time
from importlib.metadata import version

import numpy as np
from ferreus_rbf import RBFInterpolator
from ferreus_rbf.interpolant_config import FittingAccuracy, FittingAccuracyType, InterpolantSettings, RBFKernelType

on, up = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1), np.array([0, 0, 100.0])
points = np.vstack([on, on[::10] + up, on[5::10] - up])
values = np.r_[np.zeros(len(on)), np.repeat([100.0, -100.0], len(on) // 10)]
grid = np.stack(np.meshgrid(*np.linspace(on.min(axis=0), on.max(axis=0), 64).T), axis=-1).reshape(-1, 3)
accuracy = FittingAccuracy(float(sys.argv[2]), FittingAccuracyType.Absolute)
start = time.perf_counter()
field = RBFInterpolator(points, values[:, None], InterpolantSettings(RBFKernelType.Linear, fitting_accuracy=accuracy))
field.evaluate(grid)
result = {"seconds": time.perf_counter() - start, "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3}
print("RESULT", json.dumps({**result, "misfit": np.abs(field.evaluate(on)).max(), "version": version("ferreus-rbf")}))
