"""Maps as files, and how well a model's map matches them."""

import json
import shutil
import subprocess

import numpy as np
import pytest

import worlds

CORNER = np.array([5e5, 7e6])


def feature(kind, coordinates, **attributes):
    return {"type": "Feature", "properties": attributes, "geometry": {"type": kind, "coordinates": coordinates}}


def in_utm(places):
    return (np.asarray(places, dtype=float) + CORNER).tolist()


def box(west, south, east, north, **attributes):
    ring = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    return feature("Polygon", [in_utm(ring)], **attributes)


def line(places, **attributes):
    return feature("LineString", in_utm(places), **attributes)


def write_geojson(path, features):
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), encoding="utf-8")
    return path


def gdal(program, *arguments):
    if not shutil.which(program):
        pytest.skip("needs GDAL")
    return subprocess.run([program, *map(str, arguments)], check=True, capture_output=True, text=True).stdout


def converted(path, name, *options):
    gdal("ogr2ogr", *options, path.with_name(name), path)
    return path.with_name(name)


def polygons_of(world):
    return [
        feature("Polygon", list(map(in_utm, rings)), OBJECTID=number, AGE="Jurassic", UNIT_NAME=name)
        for name, polygons in worlds.outcrops(world).items()
        for number, rings in enumerate(polygons)
    ]


def dips_of(orientations):
    east, north, up = (orientations.vectors / np.linalg.norm(orientations.vectors, axis=1, keepdims=True)).T
    angles = zip(np.degrees(np.arccos(up)).tolist(), (np.degrees(np.arctan2(east, north)) % 360).tolist())
    return [
        feature("Point", in_utm(point[:2]), NAME=f"Station {number}", DIP=dip, DIP_DIR=direction)
        for number, (point, (dip, direction)) in enumerate(zip(orientations.points, angles))
    ]


def write_ground(path, world, side=200):
    size = world.width / side
    x, y = np.meshgrid(*[(np.arange(side) + 0.5) * size] * 2)
    header = f"ncols {side}\nnrows {side}\nxllcorner {CORNER[0]}\nyllcorner {CORNER[1]}\ncellsize {size}"
    np.savetxt(path, world.ground(x, y)[::-1], "%.3f", header=header, comments="")
    return path


def share_matching(model, world):
    """Of the ground, in the output Map."""
    places = worlds.probes(world, depth=0.0, count=3000)
    flat = model.map.extract_cells(model.map["Unit"] >= 0)
    flat.points = np.c_[flat.points[:, :2] - CORNER, np.zeros(flat.n_points)]
    cells = flat.find_containing_cell(places * [1, 1, 0])
    found = np.where(cells >= 0, np.asarray(model.map["UnitNames"])[flat["Unit"][cells]], "")
    return float(np.mean(np.char.lower(found) == np.char.lower(world.units(places, world.names))))
