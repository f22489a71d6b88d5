"""GemPy on the Perth basin. Arguments: contacts, orientations, the column text, and six bounds."""

import sys

import gempy
import numpy as np
from gempy_timing import report_scaled

rows = [line.split(", ") for line in sys.argv[3].splitlines()]
groups: dict[str, list[str]] = {}
for surface, series, *_ in rows:
    groups.setdefault(series or surface, []).append(surface)
faults = [row[0] for row in rows if row[-1] == "fault"]


def make_model(side: int) -> gempy.data.GeoModel:
    files = gempy.data.ImporterHelper(path_to_surface_points=sys.argv[1], path_to_orientations=sys.argv[2])
    extent = list(map(float, sys.argv[4:]))
    model = gempy.create_geomodel(project_name="perth", extent=extent, resolution=[side] * 3, importer_helper=files)
    gempy.map_stack_to_surfaces(model, groups)
    gempy.set_is_fault(model, faults)
    offsets = np.zeros((len(groups), len(groups)), dtype=bool)
    offsets[[list(groups).index(name) for name in faults], len(faults) :] = True
    model.structural_frame.fault_relations = offsets
    return model


report_scaled(make_model, (20, 50))
