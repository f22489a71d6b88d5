"""LoopStructural's default interpolator, on the problem in one file. It saves its field at the probes to another."""

import json
import sys
from importlib.metadata import version

import numpy as np
import pandas as pd
from LoopStructural import GeologicalModel

problem = np.load(sys.argv[1])
contacts = pd.DataFrame(problem["contacts"], columns=["X", "Y", "Z", "val"])
dips = pd.DataFrame(problem["dips"], columns=["X", "Y", "Z", "nx", "ny", "nz"])
model = GeologicalModel(*problem["box"])
model.data = pd.concat([contacts, dips]).assign(feature_name="layers")
model.create_and_add_foliation("layers")
model.update(progressbar=False)
np.save(sys.argv[2], model.evaluate_feature_value("layers", problem["probes"]))
print("RESULT", json.dumps({"version": version("LoopStructural")}))
