"""Rough and dirty worlds with a known truth, beside splines through the same picks."""

import numpy as np
import pytest

from layer_cases import warnings_of
from lithofield import fit_model
from piles import field_of
from rough_worlds import ROUGH_WORLDS, logged, picked, rough_pile, shares_wrong

pytestmark = pytest.mark.slow

MOST_RATIO = dict.fromkeys(ROUGH_WORLDS, 1.03) | {"short wells": 0.9, "wrong datums": 0.62}


@pytest.mark.parametrize("name", ROUGH_WORLDS)
def test_it_is_no_worse_than_splines(name):
    # Splines are nearly the best there is for a smooth world, so chance decides any one of those.
    cases = [ROUGH_WORLDS[name](seed) for seed in range(10 if name == "nearly smooth" else 3)]
    shares = [shares_wrong(pile, data, fit_model(data, column=pile.column)) for pile, data in cases]
    ours, of_splines = np.mean(shares, axis=0)
    assert ours < MOST_RATIO[name] * of_splines


def test_the_holes_with_wrong_datums_are_found_and_no_others():
    pile, data = ROUGH_WORLDS["wrong datums"](4)
    field = field_of(fit_model(data, column=pile.column))
    assert set(field.data.contacts.hole[field.is_suspect]) == {f"H{number}" for number in range(8)}


def test_a_wild_pick_is_named_and_the_rest_of_its_hole_is_trusted():
    pile = rough_pile(1)
    data = picked(pile, 1)
    wild = (data.contacts.hole == "H7") & (data.contacts.surface == "E")
    data.contacts.points[wild, 2] -= 70
    model = fit_model(data, column=pile.column)
    assert np.array_equal(field_of(model).is_suspect, wild)
    (warning,) = warnings_of(model)
    assert "'E' in H7" in warning and "too low" in warning


@pytest.mark.parametrize("boulders", [0, 15])
def test_logs_with_pinch_outs_and_boulders_are_honoured(boulders):
    pile = rough_pile(2, variation=0.9)
    clean = logged(pile, 2)
    model = fit_model(logged(pile, 2, boulders=boulders), column=pile.column)
    assert warnings_of(model) == []
    ours, of_splines = shares_wrong(pile, clean, model)
    assert ours < of_splines
