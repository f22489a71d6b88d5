"""GemPy with its default back end, on the contacts and orientations named by the arguments."""

import sys
from pathlib import Path

import gempy
import pandas as pd
from gempy_timing import report_scaled

contacts, dips = map(pd.read_csv, sys.argv[1:3])
names = {"x": "X", "y": "Y", "z": "Z", "gx": "G_x", "gy": "G_y", "gz": "G_z"}
paths = [str(Path(path).with_suffix(".gempy.csv")) for path in sys.argv[1:3]]
contacts.assign(formation="s" + contacts.pop("surface").astype(str)).rename(columns=names).to_csv(paths[0], index=False)
dips.assign(formation="s0").rename(columns=names).to_csv(paths[1], index=False)


def make_model(side: int) -> gempy.data.GeoModel:
    files = gempy.data.ImporterHelper(path_to_surface_points=paths[0], path_to_orientations=paths[1])
    extent = [0, 10_000, 0, 10_000, -4000, 1000]
    return gempy.create_geomodel(project_name="layers", extent=extent, resolution=[side] * 3, importer_helper=files)


report_scaled(make_model, (12, 28))
