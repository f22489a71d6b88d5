"""Times Lithofield beside its peers: ./run bench [NAME ...]"""

import os
import platform
import sys
import tempfile
from pathlib import Path

from cases import (
    anisotropy,
    estimates,
    faults,
    geology,
    logs,
    maps,
    realizations,
    regional,
    rocks,
    samples,
    surfaces,
    wells,
)

CASES = {
    "geology": geology.geology,
    "wells": wells.wells,
    "maps": maps.maps,
    "logs": logs.logs,
    "faults": faults.faults,
    "potential": surfaces.potential,
    "convolution": surfaces.convolution,
    "perth": surfaces.perth,
    "realizations": realizations.realizations,
    "calibration": realizations.calibration,
    "section": surfaces.section,
    "folds": surfaces.folds,
    "regional": regional.regional,
    "dense": regional.dense,
    "refinement": regional.refinement,
    "scaling": regional.scaling,
    "variogram": samples.variogram,
    "reading": samples.reading,
    "kriging": estimates.kriging,
    "simulation": estimates.simulation,
    "resource": estimates.resource,
    "anisotropy": anisotropy.anisotropy,
    "rocks": rocks.rocks,
    "accuracy": estimates.accuracy,
}

unknown = [name for name in sys.argv[1:] if name not in CASES]
if unknown:
    sys.exit(f"There is no benchmark '{unknown[0]}'. Choose from: {', '.join(CASES)}")
print(f"{platform.machine()}, {os.cpu_count()} cores")
for name in sys.argv[1:] or CASES:
    print(f"\n{name}: {CASES[name].__doc__}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        CASES[name](Path(folder))
