from dataclasses import replace

import numpy as np
import pytest

from folds import FOLDS, fold_error, method_errors
from lithofield import FoldAxes, PotentialOptions, SecondDerivatives, fit_potential_field


def test_the_fold_benchmark():
    errors = method_errors(FOLDS["thesis"])
    assert errors["plain"] > 0.8
    assert errors["convolution"] <= 0.205
    assert errors["hinge"] <= 0.185
    assert method_errors(FOLDS["thesis"].moved(37, 200, (5e5, 7e6, -300))) == pytest.approx(errors, rel=0.03)


# By convolution, and with the hinge.
MOST_ERRORS = {
    "two bends": (0.215, 0.0077),
    "plunging": (0.305, 0.016),
    "overturned": (0.37, 0.0105),
    "two hinges": (0.285, 0.0074),
    "ring": (0.59, 0.031),
}


@pytest.mark.parametrize("name", [name for name in FOLDS if name != "thesis"])
def test_other_folds_turned_and_at_map_coordinates(name):
    errors = method_errors(FOLDS[name].moved(113, 150, (6e5, 7e6, 200)))
    assert errors["convolution"] < min(MOST_ERRORS[name][0], 0.75 * errors["tangents"])
    assert errors["hinge"] < min(MOST_ERRORS[name][1], 0.1 * errors["tangents"])


def test_derivatives_along_hinges_follow_the_chain_rule():
    site, along = np.array([[1.0, 6.5, 0.5]]), np.array([[0.6, 0.8, 0]])
    data = replace(FOLDS["plunging"].data(True), second_derivatives=SecondDerivatives(site, along, value=2.0))
    field = fit_potential_field(data, PotentialOptions(tangent_across_hinge=True))
    before, at, after = (field.potential(site + step * along)[0] for step in (-2e-3, 0, 2e-3))
    assert (before - 2 * at + after) / 4e-6 == pytest.approx(2, abs=0.02)
    assert (after - before) / 4e-3 == pytest.approx(field.gradient(site)[0] @ along[0], abs=1e-4)
    assert field._fitted.angle_misfits(data.orientations).max() < 0.01


def test_the_sense_of_a_hinge_line_does_not_matter():
    fold = FOLDS["two hinges"]
    data = fold.data(True)
    backward = replace(data, fold_axes=data.fold_axes.take(np.r_[:15, 29:14:-1]))
    assert fold_error(fold, fit_potential_field(backward)) == pytest.approx(
        fold_error(fold, fit_potential_field(data)), abs=1e-3
    )


def test_crossing_hinge_lines_get_a_guide_each():
    data = FOLDS["two bends"].data(True)
    crossing = FoldAxes([[7, -4, 1.9], [7, 4, 1.9]], [[0, 1, 0]] * 2, line=1)
    field = fit_potential_field(replace(data, fold_axes=FoldAxes.join([data.fold_axes, crossing])))
    assert "2 hinge lines, with 2 guides" in " ".join(field.messages)
