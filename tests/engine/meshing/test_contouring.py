import numpy as np
import pytest

from lithofield import Mesh
from lithofield.meshing.contouring import zero_level
from shells import assert_watertight


def distances_from(centre, shape):
    indices = np.moveaxis(np.indices(shape)[::-1], 0, -1)
    return np.linalg.norm(indices - centre, axis=-1)


def test_a_sphere_is_closed_and_faces_outward():
    centre = np.array([14.2, 15.1, 13.7])
    sphere = Mesh(*zero_level(distances_from(centre, (28, 30, 32)) - 11))
    assert_watertight(sphere)
    assert np.linalg.norm(sphere.points - centre, axis=1) == pytest.approx(11, abs=0.02)
    assert sphere.volume == pytest.approx(4 / 3 * np.pi * 11**3, rel=0.01)


def test_noise_leaves_no_cracks():
    noise = np.pad(np.random.default_rng(0).normal(size=(9, 10, 11)), 1, constant_values=1.0)
    assert_watertight(Mesh(*zero_level(noise)))


@pytest.mark.parametrize("flat_axis", range(3))
def test_a_circle_in_any_flat_lattice(flat_axis):
    shape = np.where(np.arange(3) == flat_axis, 1, [28, 30, 32])
    centre = np.where(shape > 1, [13.7, 15.1, 14.2], 0)[::-1]
    points, segments = zero_level(distances_from(centre, tuple(shape)) - 11)
    assert np.linalg.norm(points - centre, axis=1) == pytest.approx(11, abs=0.02)
    assert np.linalg.norm(np.diff(points[segments], axis=1), axis=2).sum() == pytest.approx(22 * np.pi, rel=0.01)


def test_lines_through_noise_are_loops_that_run_one_way():
    noise = np.pad(np.random.default_rng(0).normal(size=(20, 25)), 1, constant_values=1.0)
    points, segments = zero_level(noise[None])
    assert sorted(segments[:, 0]) == sorted(segments[:, 1]) == list(range(len(points)))


@pytest.mark.parametrize("shape", [(3, 3, 3), (1, 3, 3), (1, 1, 3), (1, 1, 1)])
def test_no_level_gives_no_cells(shape):
    points, cells = zero_level(np.ones(shape))
    assert (len(points), len(cells)) == (0, 0)
