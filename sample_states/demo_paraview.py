"""Loads a sample state, and writes its picture, grid and surfaces to the folder given as the argument."""

import sys
from pathlib import Path

from paraview import simple as pv

output = Path(sys.argv[1])
pv.LoadState(str(Path(__file__).with_name("curved_fold.pvsm")))
model = pv.FindSource("Following the hinge")
layout = next(iter(pv.GetLayouts().values()))
layout.SetSize(1400, 900)
pv.SaveScreenshot(str(output / "model.png"), layout)
pv.SaveData(str(output / "grid.vti"), pv.OutputPort(model, "Grid"))
pv.SaveData(str(output / "surfaces.vtp"), pv.OutputPort(model, "Surfaces"))
print(f"Wrote model.png, grid.vti and surfaces.vtp in {output}")
