"""Builds the demo's model without ParaView, and writes it to the folder given as the argument."""

import sys
from pathlib import Path

from lithofield_vtk.pyvista import potential_field

data, output = Path(__file__).with_name("data"), Path(sys.argv[1])
model = potential_field(data / "fold_outcrops.csv", fold_axes=data / "fold_hinge.csv", bounds=(0, 10, 0, 10, 2.5, 5))
model.grid.save(output / "grid.vti")
model.surfaces.save(output / "surfaces.vtp")
print(f"Wrote grid.vti and surfaces.vtp in {output}")
