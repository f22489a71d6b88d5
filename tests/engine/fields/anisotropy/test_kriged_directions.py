from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from curved import VEIN_MAP, elliptical_vein, vein_overlap
from folds import FOLDS, fold_error
from lithofield import (
    Contacts,
    ConvolutionOptions,
    FoldAxes,
    InputError,
    Orientations,
    StructuralData,
    fit_model,
    fit_potential_field,
)
from lithofield.covariance.tensors import to_matrices

KRIGED = ConvolutionOptions(source="kriged directions")
VEIN = elliptical_vein()
PROBES = VEIN_MAP[:][::371]


def tensors_of(data, options=KRIGED):
    return fit_potential_field(data, options)._fitted.problem.covariance.field


def test_the_elliptical_vein_of_the_thesis_is_recovered():
    field = fit_potential_field(VEIN, KRIGED)
    inside = field.potential(VEIN_MAP).reshape(120, 120) < field.isovalues[0]
    assert ndimage.label(inside)[1] == 1
    assert not (inside[-1].any() or inside[:, -1].any())
    assert vein_overlap(field) > 0.84
    assert vein_overlap(fit_potential_field(VEIN)) < 0.6


def test_signs_order_and_repeats_change_nothing():
    axes = VEIN.fold_axes.take(np.r_[14:-1:-1])
    flipped = replace(axes, vectors=axes.vectors * np.random.default_rng(0).choice([-1, 1], (15, 1)))
    flipped = flipped.take(np.r_[:15, 3, 3, 7])
    models = [fit_model(data, KRIGED) for data in (VEIN, replace(VEIN, fold_axes=flipped))]
    np.testing.assert_allclose(*(model.anisotropy(PROBES) for model in models), atol=1e-3)


def test_a_map_turned_into_a_section_in_other_units_gives_the_same_vein():
    turn = np.array([[0.6, 0.8, 0], [0, 0, 1], [0.8, -0.6, 0]])

    def moved(points):
        return 300 * points @ turn + [5e5, 7e6, -200]

    dips, axes = ((moved(kind.points), kind.vectors @ turn) for kind in (VEIN.orientations, VEIN.fold_axes))
    section = StructuralData(Contacts(dips[0]), Orientations(*dips), fold_axes=FoldAxes(*axes))
    expected = fit_potential_field(VEIN, KRIGED).potential(PROBES)
    np.testing.assert_allclose(fit_potential_field(section, KRIGED).potential(moved(PROBES)) / 300, expected, atol=1e-3)


def test_one_direction_gives_the_stated_ellipsoid_everywhere():
    data = replace(VEIN, fold_axes=FoldAxes([[5, 5, 0]], [[3, 4, 0]]))
    tensors = to_matrices(tensors_of(data, replace(KRIGED, ranges=(20, 5, 7))).tensors(PROBES))
    axes = np.array([[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]])
    np.testing.assert_allclose(axes @ tensors @ axes.T - np.diag([400, 25, 49]), 0, atol=1e-8)


def test_without_fold_axes_the_dips_of_a_ring_give_its_directions_between_them():
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    rays = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    tensors = tensors_of(StructuralData(Contacts(rays[::2]), Orientations(rays[::2], rays[::2]))).tensors(rays[1::2])
    shortest = np.linalg.eigh(to_matrices(tensors))[1][:, :, 0]
    assert np.abs((shortest * rays[1::2]).sum(axis=1)).min() > np.cos(np.radians(0.5))


def test_derivatives_match_finite_differences():
    field, along = tensors_of(VEIN), np.random.default_rng(1).normal(size=PROBES.shape)
    ahead, behind = (field.tensors(PROBES + step * along) for step in (1e-4, -1e-4))
    np.testing.assert_allclose(field.changes(PROBES, along), (ahead - behind) / 2e-4, atol=1e-3)


def test_trends_guide_a_fold_in_3d():
    field = fit_potential_field(FOLDS["thesis"].data(as_lines=False), KRIGED)
    assert "as seen on a map" in " ".join(field.messages)
    assert fold_error(FOLDS["thesis"], field) < 0.14


def test_level_beds_give_no_direction():
    points = np.random.default_rng(0).random((5, 3))
    with pytest.raises(InputError, match="no fold axis or dip gives a direction"):
        fit_potential_field(StructuralData(Contacts(points), Orientations(points, [[0, 0, 1]] * 5)), KRIGED)
