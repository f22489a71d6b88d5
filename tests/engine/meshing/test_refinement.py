import numpy as np
import pytest

from lithofield.geometry.meshes import Mesh
from lithofield.meshing.refinement import refined_zero
from shells import assert_watertight


def refined(level, halvings, seeds=()):
    coarse = level(np.indices((9, 9, 9)).reshape(3, -1)[::-1].T.astype(float)).reshape(9, 9, 9)
    return Mesh(*refined_zero(level, coarse, halvings, np.reshape(seeds, (-1, 3))))


@pytest.mark.slow
def test_refinement_finds_a_small_body_and_a_thin_layer_that_hold_data():
    def level(points):
        ball = np.linalg.norm(points - [1.5, 1.5, 6.5], axis=1) / 0.4
        return np.minimum(ball, np.linalg.norm((points - [4, 4, 2.5]) / [3, 3, 0.2], axis=1)) - 1

    assert len(refined(level, 5).cells) == 0
    mesh = refined(level, 5, [[1.9, 1.5, 6.5], [4, 4, 2.7]])
    assert_watertight(mesh)
    assert np.linalg.det(mesh.points[mesh.cells]).sum() / 6 == pytest.approx(4 / 3 * np.pi * (0.4**3 + 1.8), rel=0.01)


def test_a_tangled_surface_has_no_cracks():
    def level(points):
        noise = np.sin(points @ [811.3, 317.9, 1201.7] + 40 * np.sin(points @ [71.1, 97.3, 53.9]))
        return np.where(np.abs(points - 4).max(axis=1) < 3, noise, 1.0)

    starts = refined(level, 2).cells
    ends = np.roll(starts, 1, axis=1)
    assert len(starts) > 10_000
    assert (np.sort(starts << 32 | ends, axis=None) == np.sort(ends << 32 | starts, axis=None)).all()
