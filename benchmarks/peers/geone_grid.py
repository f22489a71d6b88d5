"""geone on a 50^3 grid. Arguments: kriging or simulation, and a table of x, y, z, v."""

import json
import sys
import time
from importlib.metadata import version

import numpy as np
from geone import covModel, geosclassicinterface

samples = np.loadtxt(sys.argv[2], delimiter=",", skiprows=1)
model = covModel.CovModel3D(elem=[("nugget", {"w": 0.1}), ("spherical", {"w": 0.9, "r": [300.0] * 3})])
job = {"dimension": (50,) * 3, "spacing": (20.0,) * 3, "x": samples[:, :3], "v": samples[:, 3], "verbose": 0}
start = time.perf_counter()
if sys.argv[1] == "kriging":
    # Its grid estimator, geosclassicinterface.estimate, is over ten times slower than this.
    grid = np.mgrid[0:1000:50j, 0:1000:50j, 0:1000:50j].reshape(3, -1).T
    covModel.krige(job["x"], job["v"], grid, model, method="ordinary_kriging", use_unique_neighborhood=True)
else:
    geosclassicinterface.simulate(model, method="simple_kriging", nneighborMax=24, nproc=1, nthreads_per_proc=2, **job)
print("RESULT", json.dumps({"seconds": time.perf_counter() - start, "version": version("geone")}))
