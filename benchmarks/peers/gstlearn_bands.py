"""gstlearn's turning bands on a 100^3 grid."""

import json
import time
from importlib.metadata import version

import gstlearn as gl

gl.defineDefaultSpace(gl.ESpaceType.RN, 3)
model = gl.Model.createFromParam(gl.ECov.SPHERICAL, range=300.0)
times = []
for _ in range(3):
    grid = gl.DbGrid.create(nx=[100] * 3, dx=[10.0] * 3)
    start = time.perf_counter()
    assert gl.simtub(None, grid, model, None, nbsimu=1, nbtuba=100) == 0
    times.append(time.perf_counter() - start)
print("RESULT", json.dumps({"seconds": sorted(times)[1], "version": version("gstlearn")}))
