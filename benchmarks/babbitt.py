"""A whole estimate of the Babbitt deposit, with filters alone. It runs in pvbatch, given the folder of the tables."""

import json
import resource
import sys
import time
from pathlib import Path
from typing import Any

from paraview import simple as pv


def estimate(folder: Path, resolution: list[int]) -> dict[str, Any]:
    """Lengths are in feet. The tables log no units, so the domains are the upper and the lower part of the deposit."""
    names = {"Collars": "collar", "Surveys": "survey", "Intervals": "assay"}
    tables = {port: pv.GeologyTableReader(FileName=str(folder / f"{name}_BABBITT.csv")) for port, name in names.items()}
    holes = pv.Drillholes(**tables, CompositeLength=10)
    samples = pv.Calculator(
        Input=pv.OutputPort(holes, "Samples"), Function="if(coordsZ > 500, 1, 2)", ResultArrayName="zone"
    )
    variogram = pv.Variogram(Input=samples, Variable="CU", DomainArray="zone", DomainCaps=["1", "2", "2", "4"])
    blocks = pv.Kriging(
        Input=samples,
        Model=pv.OutputPort(variogram, "Model"),
        BlockModel=1,
        Resolution=resolution,
        SearchRanges=[600, 600, 200],
        SearchPasses=[1, 8, 24, 2, 6, 24, 4, 1, 16],
        MaximumPerHole=4,
        NonNegative=1,
    )
    return {
        "blocks": blocks,
        "tonnage": pv.GradeTonnage(Input=blocks, Cutoffs=[0, 0.2, 0.4, 0.6], Density=0.083),
        "swaths": pv.SwathPlot(Input=blocks, Samples=samples),
    }


if __name__ == "__main__":
    start = time.perf_counter()
    for source in estimate(Path(sys.argv[1]), [125, 100, 80]).values():
        source.UpdatePipeline()
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print("RESULT", json.dumps({"seconds": time.perf_counter() - start, "megabytes": megabytes}))
