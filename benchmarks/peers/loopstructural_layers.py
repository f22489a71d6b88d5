"""LoopStructural with its defaults, on the contacts and orientations named by the arguments."""

import json
import sys
import time
from importlib.metadata import version

import numpy as np
import pandas as pd
from LoopStructural import GeologicalModel
from skimage.measure import marching_cubes

contacts, dips = map(pd.read_csv, sys.argv[1:3])
contacts["val"] = -700.0 * contacts.pop("surface")
names = {"x": "X", "y": "Y", "z": "Z", "gx": "nx", "gy": "ny", "gz": "nz"}
data = pd.concat([contacts, dips]).rename(columns=names).assign(feature_name="layers")
points = np.mgrid[0:10_000:100j, 0:10_000:100j, -4000:1000:100j].reshape(3, -1).T

times = []
for _ in range(3):
    start = time.perf_counter()
    model = GeologicalModel(np.array([0.0, 0, -4000]), np.array([10_000.0, 10_000, 1000]))
    model.data = data
    model.create_and_add_foliation("layers")
    model.update(progressbar=False)
    values = model.evaluate_feature_value("layers", points).reshape(100, 100, 100)
    for level in contacts["val"].unique():
        marching_cubes(np.nan_to_num(values), level)
    times.append(time.perf_counter() - start)
print("RESULT", json.dumps({"seconds": float(np.median(times)), "version": version("LoopStructural")}))
