"""Runs in pvbatch: the Tom zone from its four tables to shells, a block model and tonnes. Argument: their folder."""

import json
import resource
import sys
import time
from pathlib import Path

from paraview import servermanager, simple

start = time.perf_counter()
collars, surveys, assays, domains = (
    simple.GeologyTableReader(FileName=str(Path(sys.argv[1]) / f"{name}.csv"))
    for name in ("collar", "survey", "assay", "interp")
)
holes = simple.Drillholes(Collars=collars, Surveys=surveys, Intervals=[assays, domains], UnassayedAsZero=1)
samples = simple.OutputPort(holes, "Samples")
shells = simple.GradeShell(Input=samples, Variable="Zn_pct", Cutoff=[2, 6])
shells.UpdatePipeline()
box = shells.GetDataInformation().GetBounds()
blocks = simple.Kriging(Input=samples, Variable="Zn_pct", BlockModel=1, BlockSize=[10, 20, 20])
blocks.AutomaticBounds, blocks.Bounds = 0, box
tonnage = simple.GradeTonnage(Input=blocks, Solids=shells, Cutoffs=[0], Density=3.3)
tonnage.UpdatePipeline()
seconds = time.perf_counter() - start

total, held = servermanager.Fetch(tonnage), servermanager.Fetch(shells, idx=1)
tonnes, grade = (total.GetColumnByName(name).GetValue(0) for name in ("tonnes", "grade"))
share, dilution = (held.GetColumnByName(name).GetValue(0) for name in ("held", "dilution"))
summary = (
    f"{tonnes / 1e6:.1f} Mt at {grade:.2f}% zinc in the 2% shell, which holds {share:.0%} of the samples above 2%, "
    f"with {dilution:.0%} dilution. {blocks.GetDataInformation().GetNumberOfCells():,} blocks"
)
megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
print("RESULT", json.dumps({"seconds": seconds, "megabytes": megabytes, "summary": summary}))
