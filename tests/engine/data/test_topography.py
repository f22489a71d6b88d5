"""The ground from contours, spot heights and meshes."""

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from scipy.spatial import Delaunay

from lithofield import Topography
from lithofield.io.formats.rasters import parse_raster
from lithofield.support.messages import Messages
from shared_data import columns, shared, stacked

PLACES = np.random.default_rng(0).uniform([-500, -350, 0], [500, 350, 0], (2000, 3))


def hill(points):
    return 200 * np.exp(-((points[:, 0] / 500) ** 2) - (points[:, 1] / 350) ** 2)


def contours(vertices, interval=30):
    turn = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    rings = [(np.sqrt(np.log(200 / z)), z) for z in np.arange(5, 195, interval)]
    return np.vstack([np.c_[500 * r * np.cos(turn), 350 * r * np.sin(turn), z + 0 * turn] for r, z in rings])


def rms(values):
    return np.sqrt(np.mean(values**2))


@pytest.mark.parametrize("vertices", [30, 200, pytest.param(5000, marks=pytest.mark.slow)])
def test_contours_give_as_good_a_hill_as_a_thin_plate_spline(vertices):
    given, some = contours(vertices), contours(min(vertices, 100))
    ground = Topography.from_points(given)
    spline = RBFInterpolator(some[:, :2], some[:, 2])
    assert rms(ground(PLACES) - hill(PLACES)) < 1.2 * rms(spline(PLACES[:, :2]) - hill(PLACES))
    assert ground(given[::7]) == pytest.approx(given[::7, 2], abs=1e-3)
    assert ground(np.zeros((1, 3)))[0] > 194


@pytest.mark.real_data
@pytest.mark.parametrize("name", ["02", "03", "07", "30", "32"])
def test_the_textbook_s_contours_give_its_ground(name):
    given = stacked(columns(f"maps/textbook/{name}/contours.csv"), "x y z")
    raster = parse_raster(shared(f"maps/textbook/{name}/ground.tif"), 1, Messages())
    places = raster.places(np.indices(raster.values.shape).reshape(2, -1)[::-1].T)
    assert rms(Topography.from_points(given)(places) - raster.values.ravel()) < 0.01 * np.ptp(given[:, 2])


def test_neither_the_origin_nor_the_order_nor_repeats_matter():
    given, shift = contours(40), np.array([5e5, 7e6, 1000])
    moved = np.random.default_rng(1).permutation(np.vstack([given, given[:50]])) + shift
    assert Topography.from_points(moved)(PLACES + shift) == pytest.approx(
        Topography.from_points(given)(PLACES) + 1000, abs=0.05
    )


def test_a_cliff_does_not_ring_and_far_ground_is_level():
    edge = np.linspace(-350, 350, 8)
    places = np.vstack([PLACES[:60, :2], np.c_[0 * edge - 0.1, edge], np.c_[0 * edge + 0.1, edge]])
    ground = Topography.from_points(np.c_[places, 100.0 * (places[:, 0] > 0)])
    assert np.abs(ground(PLACES) - 50).max() <= 75
    assert np.ptp(ground(np.array([[600.0, 0, 0], [9e4, 0, 0]]))) == 0


def test_a_mesh_keeps_its_own_facets():
    # Delaunay would take the short diagonal, and make this ridge a valley.
    corners = np.array([[-9.0, 0, 5], [9, 0, 5], [0, 1, 0], [0, -1, 0]])
    ground = Topography.from_points(corners, np.array([[0, 1, 2], [1, 0, 3]]))
    assert ground(np.array([[0.0, 0, 0], [0, 0.5, 0], [0, 9, 0]])) == pytest.approx([5, 2.5, 0], abs=1e-6)
    graded = PLACES * np.linspace(0.01, 1, len(PLACES))[:, None] ** 2
    graded[:, 2] = hill(graded)
    triangles = Delaunay(graded[:, :2]).simplices
    middles = graded[triangles].mean(axis=1)
    assert Topography.from_points(graded, triangles)(middles) == pytest.approx(middles[:, 2])
