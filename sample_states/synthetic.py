"""The samples' data, all made up from formulas."""

import csv
import json
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import block
import form_folds
import logged_worlds
import winding
import worlds
from folded_grades import FoldedGrades
from folds import FOLDS
from lithofield import SimulationOptions, parse_model, simulate
from unordered_worlds import LensWorld, OreWorld

EAST, NORTH = 500_000.0, 6_200_000.0
FACIES, FACIES_MODEL = {"sand": 0.3, "silt": 0.25, "clay": 0.45}, "1 cubic(600, 300, 70, azimuth=60, dip=5)"
MAPPED_UNITS = ("Chalk", "Marl", "Sandstone", "Shale", "Limestone", "Conglomerate")


def write_csv(path: Path, header: str, rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header.split())
        writer.writerows([round(c, 3) if isinstance(c, float) else c for c in row] for row in rows)


def dips_of(normals: NDArray) -> tuple[NDArray, NDArray]:
    """Dip and dip direction of upward normals."""
    east, north, up = normals.T
    return np.degrees(np.arctan2(np.hypot(east, north), up)), np.degrees(np.arctan2(east, north)) % 360


def _fold_height(x: NDArray, y: NDArray) -> NDArray:
    return 170 * np.cos((x + 0.25 * y - 900) / 260) - 0.08 * y


def plunging_folds(folder: Path) -> None:
    """Three horizons in open folds that plunge north."""
    random = np.random.default_rng(1)
    rows = []
    for name, level in [("Sandstone", 100), ("Shale", -60), ("Limestone", -220)]:
        x, y = random.uniform(0, [2000, 1600], (24, 2)).T
        rows += zip(x + EAST, y + NORTH, level + _fold_height(x, y), [name] * len(x))
    write_csv(folder / "folds_contacts.csv", "x y z surface", rows)
    x, y = random.uniform(0, [2000, 1600], (14, 2)).T
    slopes = [_fold_height(x + dx, y + dy) - _fold_height(x - dx, y - dy) for dx, dy in [(0.5, 0), (0, 0.5)]]
    dips = dips_of(np.column_stack([-slopes[0], -slopes[1], np.ones(len(x))]))
    write_csv(
        folder / "folds_dips.csv", "x y z dip dip_direction", zip(x + EAST, y + NORTH, 100 + _fold_height(x, y), *dips)
    )


def soil_samples(folder: Path) -> None:
    """A lognormal grade in 2D, three times as continuous along azimuth 60 as across it."""
    random = np.random.default_rng(4)
    points = random.uniform(0, [3000, 2400], (900, 2))
    model = parse_model("0.05 nugget + 0.45 spherical(900, 300, azimuth=60)")
    covariance = 0.5 - model.gamma((points[:, None] - points).reshape(-1, 2)).reshape(900, 900)
    grade = np.exp(3 + np.linalg.cholesky(covariance) @ random.normal(size=900))
    write_csv(folder / "soil.csv", "x y copper", zip(*(points + np.array([EAST, NORTH])).T, grade))


def winding_grades(folder: Path) -> None:
    samples = winding.scattered(winding.winding_map, 2, count=700)[0]
    places = samples.points[:, :2] + np.array([EAST, NORTH])
    write_csv(folder / "winding.csv", "x y grade", zip(*places.T, 5 + samples.values["grade"]))


def curved_fold(folder: Path) -> None:
    """Four outcrops and a hinge line."""
    data = FOLDS["thesis"].data(as_lines=True)
    dips = dips_of(data.orientations.vectors)
    write_csv(folder / "fold_outcrops.csv", "x y z dip dip_direction", zip(*data.contacts.points.T, *dips))
    write_csv(folder / "fold_hinge.csv", "x y z line", ([*point, "anticline"] for point in data.fold_axes.points))


def faulted_block(folder: Path) -> None:
    for name, table in zip(("contacts", "orientations"), block.tables()):
        write_csv(folder / f"block_{name}.csv", " ".join(table), zip(*table.values()))
    rows = [[*line.split(", "), ""][:3] for line in block.COLUMN.splitlines()]
    write_csv(folder / "block_column.csv", "surface series relation", rows)
    x, y = np.mgrid[0:2000:41j, 0:1500:31j].reshape(2, -1)
    write_csv(folder / "block_ground.csv", "x y z", zip(x, y, block.ground(x, y)))


def facies_wells(folder: Path) -> None:
    """Twenty wells through one realization of three facies."""
    heads = np.random.default_rng(5).uniform(0, [1000, 800], (20, 2))
    points = np.array([[x, y, z] for x, y in heads for z in np.arange(-250.0, 1, 10)])
    options = SimulationOptions(seed=99, proportions=tuple(FACIES.values()))
    found = simulate(points, None, parse_model(FACIES_MODEL), options)(0).facies
    write_csv(folder / "facies_wells.csv", "x y z facies", zip(*points.T, np.array(list(FACIES))[found]))


def drillholes(folder: Path) -> None:
    """Straight, inclined holes through the plunging folds. Some stop short."""
    random, collars, surveys, intervals = np.random.default_rng(6), [], [], []
    names, depths = np.array(["Sandstone", "Shale", "Limestone", "Granite"]), np.arange(0.0, 1000, 0.5)
    for number, (x, y) in enumerate((np.mgrid[0:7, 0:4].reshape(2, -1).T + random.random((28, 2))) * [280, 400], 1):
        hole, azimuth, dip = f"DH{number:02}", *random.integers([0, 65], [360, 91]).tolist()
        a, d = np.radians([azimuth, dip])
        path = np.array([x, y, 350]) + np.outer(depths, [np.cos(d) * np.sin(a), np.cos(d) * np.cos(a), -np.sin(d)])
        units = np.digitize(_fold_height(*path.T[:2]) - path[:, 2], [-100, 60, 220])[: random.integers(1300, 2000)]
        ends = [0, *(np.flatnonzero(np.diff(units)) + 1), len(units) - 1]
        collars.append([hole, x + EAST, y + NORTH, 350])
        surveys.append([hole, 0, azimuth, -dip])
        intervals += [[hole, depths[top], depths[base], names[units[top]]] for top, base in pairwise(ends)]
    write_csv(folder / "holes_collars.csv", "hole x y z", collars)
    write_csv(folder / "holes_surveys.csv", "hole depth azimuth dip", surveys)
    write_csv(folder / "holes_intervals.csv", "hole from to unit", intervals)


def geological_map(folder: Path) -> None:
    """Plunging folds under hills, as mapped: traces 10 m astray, and a dozen dips that err by 5 degrees."""
    world, corner = worlds.buckled(3), np.array([EAST, NORTH, 600])
    data = worlds.mapped(world, noise=10, degrees=5)
    names = dict(zip(world.names, MAPPED_UNITS))
    x, y, _ = (data.contacts.points + corner).T
    write_csv(folder / "map_contacts.csv", "x y surface", zip(x, y, map(names.get, data.contacts.surface)))
    x, y, _ = (data.orientations.points + corner).T
    dips = np.round(dips_of(data.orientations.vectors))
    write_csv(folder / "map_dips.csv", "x y dip dip_direction", zip(x, y, *dips))
    write_csv(folder / "map_column.csv", "surface", ([names[entry.surface]] for entry in worlds.column_of(data)))
    places = np.mgrid[0 : world.width : 41j, 0 : world.width : 41j].reshape(2, -1).T
    write_csv(folder / "map_ground.csv", "x y z", (world.below_ground(places, 0.0) + corner).tolist())
    polygons = [
        {
            "type": "Feature",
            "properties": {"unit_name": names.get(name, "basement")},
            "geometry": {"type": "Polygon", "coordinates": [(ring + corner[:2]).round(1).tolist() for ring in rings]},
        }
        for name, own in worlds.outcrops(world, side=60).items()
        for rings in own
    ]
    (folder / "map_units.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": polygons}) + "\n")


def write_logged_world(folder: Path, prefix: str, world: logged_worlds.LoggedWorld) -> None:
    """Its collars, intervals and column."""
    east, north, up = world.direction
    azimuth, dip = float(np.degrees(np.arctan2(east, north)) % 360), float(np.degrees(np.arcsin(up)))
    places = (world.collars + np.array([EAST, NORTH, 0])).tolist()
    collars = [(name, *place, azimuth, dip) for name, place in zip(world.hole_names, places)]
    write_csv(folder / f"{prefix}_collars.csv", "hole x y z azimuth dip", collars)
    logs = world.logs()
    holes = world.hole_names[logs.tops.real.astype(int)]
    intervals = zip(holes, logs.tops.imag, logs.bottoms.imag, logs.columns["unit"])
    write_csv(folder / f"{prefix}_intervals.csv", "hole from to unit", intervals)
    column = [(entry.surface, entry.series, entry.relation) for entry in world.column]
    write_csv(folder / f"{prefix}_column.csv", "surface series relation", column)


def deposit(folder: Path) -> None:
    """Copper in a dipping layer, under barren cover and over a low-grade footwall. Cover was not assayed."""
    random = np.random.default_rng(8)
    places = np.mgrid[0:8, 0:6].reshape(2, -1).T * 60 + random.normal(0, 6, (48, 2))
    tops = np.arange(0.0, 200, 4)
    hole = np.repeat(np.arange(len(places)), len(tops))
    depth = np.tile(tops, len(places))
    x, y = places[hole].T
    below_cover = depth + 2 - (20 + 0.2 * x + 8 * np.sin(y / 70))
    unit = np.digitize(below_cover, [0, 60])
    model = parse_model("0.1 nugget + 0.9 spherical(220, 160, 40, azimuth=90, dip=-11)")
    field = simulate(np.column_stack([x, y, 298 - depth]), None, model, SimulationOptions(seed=3))(0).values[:, 0]
    copper = np.where(unit == 1, 0.8, 0.12) * np.exp(0.55 * field)
    names = np.array([f"DD{number:02}" for number in range(1, len(places) + 1)])
    write_csv(
        folder / "deposit_collars.csv", "hole x y z", zip(names, *(places + np.array([EAST, NORTH])).T, [300] * 48)
    )
    assays = [grade if number else "" for grade, number in zip(copper, unit)]
    units = np.array(["Cover", "Ore", "Footwall"])[unit]
    write_csv(
        folder / "deposit_intervals.csv", "hole from to unit cu", zip(names[hole], depth, depth + 4, units, assays)
    )


def folded_beds(folder: Path) -> None:
    world = FoldedGrades(seed=1)
    for name, table in [("contacts", world.picks()), ("assays", world.assays(step=8))]:
        write_csv(folder / f"beds_{name}.csv", " ".join(table), zip(*(each.tolist() for each in table.values())))


def foliations(folder: Path) -> None:
    """Readings with no way up, scattered through plunging folds that have an overturned limb."""
    points, normals = form_folds.OVERTURNED.dips(80, seed=1, scatter=3.0)
    dips = np.round(dips_of(form_folds.facing_up(normals)))
    places = (points + np.array([EAST, NORTH, 0])).round(1)
    write_csv(folder / "foliations.csv", "x y z dip dip_direction", zip(*places.T, *dips))


def unordered_rock(folder: Path) -> None:
    """Lenses of sand, clay and peat, and then a dipping body of copper ore."""
    for name, tables in [("lenses", LensWorld(3).tables()), ("lode", OreWorld(1).tables(step=4.0))]:
        tables[0]["x"], tables[0]["y"] = tables[0]["x"] + EAST, tables[0]["y"] + NORTH
        for kind, table in zip(("collars", "intervals"), tables):
            write_csv(folder / f"{name}_{kind}.csv", " ".join(table), zip(*(each.tolist() for each in table.values())))


def write_all(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    plunging_folds(folder)
    soil_samples(folder)
    winding_grades(folder)
    faulted_block(folder)
    curved_fold(folder)
    facies_wells(folder)
    drillholes(folder)
    geological_map(folder)
    deposit(folder)
    folded_beds(folder)
    foliations(folder)
    unordered_rock(folder)
    write_logged_world(folder, "vein", logged_worlds.ore_shoot(0))
