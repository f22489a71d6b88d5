import re
from dataclasses import replace

import numpy as np
import pytest

from curved import arcuate
from folds import FOLDS
from lithofield import Contacts, ConvolutionOptions, Orientations, StructuralData, fit_model, fit_potential_field
from lithofield.covariance.tensors import to_matrices
from lithofield.fields.anisotropy.rehearsal import Rehearsal
from lithofield.fields.variance.of_potentials import PotentialValidation
from worlds import WORLDS, column_of, drilled, probes, share_wrong

LEARNED = ConvolutionOptions(source="learned")
FIRST_PASS = ConvolutionOptions(source="first pass")
BUCKLED = WORLDS["buckled"](0)
HOLES = drilled(BUCKLED, side=4)


def said(fit):
    return " ".join(fit.messages)


@pytest.mark.slow
def test_automatic_learns_curved_folds_and_says_so():
    wrong = []
    for seed in (0, 2):
        data = drilled(arcuate(seed), seed, side=6)
        first, chosen = (fit_model(data, options, column_of(data)) for options in (FIRST_PASS, ConvolutionOptions()))
        scores = re.search(r"is learned, .* First Pass ([\d.]+), .*Learned ([\d.]+)\.", said(chosen))
        assert float(scores[2]) < float(scores[1])
        wrong.append([share_wrong(arcuate(seed), model) for model in (first, chosen)])
    first, chosen = np.mean(wrong, axis=0)
    assert chosen < 0.85 * first


def test_learned_ellipsoids_are_short_across_the_folds():
    model = fit_model(HOLES, LEARNED, column_of(HOLES))
    points = probes(BUCKLED, count=200)
    normals = BUCKLED.normals(points)
    fold_axis = np.linalg.eigh(normals.T @ normals)[1][:, 0]
    sizes, axes = np.linalg.eigh(to_matrices(model.anisotropy(points).T))
    assert np.median(np.abs(axes[:, :, 0] @ fold_axis)) < 0.1
    assert np.median(sizes[:, 2] / sizes[:, 0]) > 2**2


@pytest.mark.slow
def test_origin_unit_order_and_repeats_do_not_change_the_choice():
    turn = np.array([[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]])

    def moved(points):
        return 3.28 * points @ turn + [5e5, 7e6, 100]

    contacts = HOLES.contacts.take(np.r_[np.random.default_rng(0).permutation(len(HOLES.contacts)), :5])
    other = StructuralData(replace(contacts, points=moved(contacts.points)))
    here, there = (fit_model(data, ConvolutionOptions(), column_of(data)) for data in (HOLES, other))
    points = probes(BUCKLED, count=2000)
    assert "is learned" in said(here)
    assert np.mean(here.units(points) != there.units(moved(points))) < 0.002
    np.testing.assert_allclose(
        there.anisotropy(moved(points))[:, 2] / 3.28**2, here.anisotropy(points)[:, 2], rtol=0.02
    )


def test_a_rehearsal_of_the_fit_itself_misses_hidden_holes_as_validation_does():
    field = fit_potential_field(HOLES, FIRST_PASS)._fitted
    holes = np.unique(HOLES.contacts.hole, return_inverse=True)[1]
    rehearsed = Rehearsal(field).misses(field.problem.covariance, HOLES.contacts.points, holes)
    errors = np.abs(PotentialValidation(field, holes).contact_errors())
    assert rehearsed.mean() == pytest.approx((np.bincount(holes, errors) / np.bincount(holes)).mean(), rel=0.1)


def test_where_every_source_is_perfect_the_simplest_is_kept():
    points = np.random.default_rng(0).random((20, 3)) * [1, 1, 0]
    points[:, 2] = 0.3 * points[:, 0]
    plane = StructuralData(Contacts(points), Orientations(points[:3], [[-0.3, 0, 1]] * 3))
    assert "comes from the first pass, the simplest" in said(fit_potential_field(plane, ConvolutionOptions()))


def test_sparse_data_get_no_contest_and_no_learned_ranges():
    data = FOLDS["thesis"].data(as_lines=False)
    assert "comes from the fold axes. See" in said(fit_potential_field(data, ConvolutionOptions()))
    assert "only the directions are learned" in said(fit_potential_field(data, LEARNED))


def test_given_ranges_and_smoothing_are_kept():
    given = {"ranges": (9000, 3000, 0), "smoothing": 2500}
    expected = "Ranges: up to 9000 along the structure, and 3000 across it. Smoothing: 2500."
    assert expected in said(fit_potential_field(HOLES, replace(LEARNED, **given)))
    assert "comes from the first pass. See" in said(fit_potential_field(HOLES, ConvolutionOptions(**given)))
