"""In every filter, repeated rows, their order, unused columns and the unit of length change nothing."""

from functools import cache

import numpy as np
import pytest

from lithofield_vtk import pyvista as functions
from lithofield_vtk.filters import FILTERS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
LENGTHS = ("x", "y", "z", "from", "to", "at")
BOX = np.array([0, 400, 0, 400, -100, 100.0])
RANDOM = np.random.default_rng(0)

# All on regular patterns, so that neighbours tie.
X, Y = np.mgrid[0:401:50, 0:401:50].reshape(2, -1).astype(float)
SAMPLES = {"x": X, "y": Y, "v": np.exp(np.sin(X / 70) + np.cos(Y / 90) + RANDOM.normal(0, 0.2, len(X)))}
ROCKS = {"x": X, "y": Y, "facies": np.where(SAMPLES["v"] > 1, "sand", "mud")}
SLOPE = 0.4 * np.cos(X / 100)
DIPS = {"x": X, "y": Y, "z": 0 * X, "gx": -SLOPE, "gy": RANDOM.normal(0, 0.03, len(X)), "gz": 1 + 0 * X}
PICKS = {"x": X[::4], "y": Y[::4], "z": 40 * np.sin(X[::4] / 100) - np.arange(21) % 2 * 50}
PICKS["surface"] = np.array(["A", "B"])[np.arange(21) % 2]
COLLARS = {"hole": np.array(["a", "b", "c"]), "x": X[:30:10], "y": Y[:30:10], "z": np.zeros(3)}
SURVEYS = {"hole": np.repeat(COLLARS["hole"], 2), "at": np.tile([0.0, 50], 3), "azimuth": np.full(6, 30.0)}
SURVEYS["dip"] = np.tile([-60.0, -70], 3)
LOGS = {"hole": np.repeat(COLLARS["hole"], 3), "from": np.tile([0.0, 7, 30], 3), "to": np.tile([7.0, 30, 61], 3)}
LOGS |= {"unit": np.array(list("ABCBCCABB")), "cu": RANDOM.random(9)}


def grid(scale):
    return {"bounds": scale * BOX, "resolution": 9}


def few(table):
    return {name: values[::7] for name, values in table.items()}


def model(make):
    def run(change, scale):
        found = make(change(PICKS), change(few(DIPS)), **grid(scale))
        return found.grid["Potential"] / scale - found.surfaces.field_data["Isovalues"][0] / scale

    return run


def variogram(table, **settings):
    def run(change, scale):
        found = functions.variogram(change(table), **settings)
        return np.r_[
            found.bins["pairs"], found.bins["distance"] / scale, found.bins["gamma"], found.model["range1"] / scale
        ]

    return run


def estimate(make, table, array, text="", **settings):
    def run(change, scale):
        box = {"bounds": scale * np.array([25, 375, 25, 375, 0, 0]), "resolution": 8}
        found = make(change(table), model_text=text.format(200 * scale), **box, **settings)
        return getattr(found, "grid", found)[array]

    return run


def by_place(cloud, scale, *arrays):
    rows = np.column_stack([cloud.points / scale, *(cloud[name] for name in arrays)])
    return rows[np.lexsort(rows[:, :3].round(4).T)]


def fold_axes(change, scale):
    return by_place(functions.fold_axes(change(DIPS), neighbors=7, minimum_quality=0), scale, "Quality", "Spread")


def form_surfaces(change, scale):
    found = functions.potential_field(change(few(DIPS)), **grid(scale))
    return np.r_[found.grid["Potential"] / scale, np.sort(found.validation["NearestError"])]


def stereonet(change, scale):
    found = functions.stereonet(change(DIPS))
    return np.r_[found.axes["eigenvalue"], found.axes["plunge"], found.net.field_data["Smoothing"]]


def drillholes(change, scale):
    found = functions.drillholes(change(COLLARS), change(SURVEYS), change(LOGS))
    traces = by_place(found.traces.cell_centers(), scale, "Unit")
    return np.r_[by_place(found.samples, scale, "cu"), by_place(found.contacts, scale, "inside"), traces]


def cross_section(change, scale):
    solids = functions.potential_field(change(PICKS), inference="Off", build_solids=True, **grid(scale)).solids
    flat = functions.cross_section(solids, contacts=change(PICKS)).flat
    return np.r_[np.bincount(flat["Unit"], flat.compute_cell_sizes()["Area"]) / scale**2, flat.n_verts]


def blocks(change, scale):
    box = {"bounds": scale * np.array([-25, 425, -25, 425, 0, 0]), "block_model": True, "block_size": 50 * scale}
    return functions.kriging(change(SAMPLES), model_text=f"spherical({200 * scale})", **box).grid


def grade_tonnage(change, scale):
    return functions.grade_tonnage(blocks(change, scale))["metal"] / scale**2


def swath_plot(change, scale):
    swaths = functions.swath_plot(blocks(change, scale), change(SAMPLES)).swaths
    return np.r_[swaths["block_mean"], swaths["sample_mean"], swaths["declustered_mean"], swaths["samples"]]


def down_holes():
    """Sixteen holes through a dipping sheet, whose samples have no hole's name."""
    x, y, z = np.mgrid[50:351:100, 50:351:100, -45:50:10].reshape(3, -1).astype(float)
    grades = np.exp(-(((z - 0.1 * (x - 200) - 10 * np.sin(y / 80)) / 20) ** 2))
    return {"x": x, "y": y, "z": z, "v": grades, "rock": np.where(grades > 0.5, "sand", "mud")}


def rock_types(change, scale):
    return functions.rock_types(change(down_holes()), ellipsoid_ratios=(9, 9, 1), **grid(scale)).grid["Entropy"]


def grade_shell(change, scale):
    shape = {"ellipsoid_ratios": (9, 8, 1), "resolution": 12}
    return functions.grade_shell(change(down_holes()), cutoff=0.5, **shape).summary["volume"] / scale**3


NEAREST = {"neighborhood": "Nearest", "neighbors": 8}
CASES = {
    "PotentialField": model(functions.potential_field),
    "ConvolutionAnisotropy": model(functions.convolution_anisotropy),
    "RockTypes": rock_types,
    "GradeShell": grade_shell,
    "CrossSection": cross_section,
    "FoldAxes": fold_axes,
    "PotentialField of dips": form_surfaces,
    "Stereonet": stereonet,
    "Variogram": variogram(SAMPLES),
    "Variogram of scores": variogram(SAMPLES, transform="Normal Score", directions=[45, 0]),
    "Variogram of dips": variogram(DIPS),
    "Kriging": estimate(functions.kriging, SAMPLES, "Estimate"),
    "Kriging nearest": estimate(
        functions.kriging, SAMPLES, "BackTransformed", "spherical({})", transform="Normal Score", **NEAREST
    ),
    "Kriging simple": estimate(functions.kriging, SAMPLES, "Estimate", "spherical({})", method="Simple"),
    "Simulation": estimate(functions.simulation, SAMPLES, "Value", "0.1 nugget + spherical({})", bands=50),
    "Simulation sequential": estimate(
        functions.simulation, SAMPLES, "Value", "spherical({})", method="Sequential", **NEAREST
    ),
    "Simulation of facies": estimate(
        functions.simulation, ROCKS, "Value", "spherical({})", proportions=[0.5, 0.5], bands=50
    ),
    "Drillholes": drillholes,
    "Kriging by octants": estimate(functions.kriging, SAMPLES, "Estimate", "spherical({})", maximum_per_octant=2),
    "GradeTonnage": grade_tonnage,
    "SwathPlot": swath_plot,
}


def rows(table, chosen):
    return {name: values[chosen] for name, values in table.items()}


def size(table):
    return len(next(iter(table.values())))


CHANGES = {
    "repeated": (lambda table: rows(table, np.r_[: size(table), : size(table) // 3, [0] * 4]), 1),
    "shuffled": (lambda table: rows(table, np.random.default_rng(1).permutation(size(table))), 1),
    "unused columns": (lambda table: {"OBJECTID": np.arange(size(table)), **table, "remark": ["ok"] * size(table)}, 1),
    "in feet": (
        lambda table: {name: each / 0.3048 if name in LENGTHS else each for name, each in table.items()},
        1 / 0.3048,
    ),
}


@cache
def as_given(case):
    return CASES[case](lambda table: table, 1)


def test_every_filter_with_inputs_has_a_case():
    assert {case.split()[0] for case in CASES} == {cls.__name__ for cls in FILTERS if cls.inputs}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("case", CASES)
def test_the_result_is_the_same(case, change):
    expected = as_given(case)
    np.testing.assert_allclose(CASES[case](*CHANGES[change]), expected, rtol=1e-4, atol=1e-4 * np.std(expected))
