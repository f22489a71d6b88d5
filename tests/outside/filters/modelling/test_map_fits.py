"""The shared maps that concern the fit, and the teaching maps, through the filters."""

import numpy as np
import pytest

import hamersley
import textbook
from map_cases import map_model, messages_of, share_right, warnings_in

pytestmark = [pytest.mark.slow, pytest.mark.real_data]

# The ten dips of the first are 1.8 degrees too steep on the whole, and the model believes them.
LEAST_RIGHT = {
    "dips_overruled": 0.885,
    "planar_beds_bend": 0.959,
    "thickness_doubled": 0.976,
    "overturned_fold": 0.922,
    "lens": 0.974,
    "wedge_out": 0.996,
}


@pytest.mark.parametrize("case", LEAST_RIGHT)
def test_it_is_right_at_depth(case):
    model = map_model(case)
    assert share_right(model, case) > LEAST_RIGHT[case]
    assert warnings_in(model) == []


def test_a_mislabelled_contact_is_named_and_marked():
    model = map_model("mislabelled_contact")
    assert share_right(model, "mislabelled_contact") > 0.993
    (warning,) = warnings_in(model)
    assert "'C' in map.geojson row 3 " in warning
    assert model.residuals["SourceRow"][np.flatnonzero(model.residuals["Suspect"])].tolist() == [3] * 4


def test_a_column_that_the_traces_have_upside_down_gets_a_warning():
    assert any("upside down" in text for text in warnings_in(map_model("upside_down")))


@pytest.mark.parametrize(("name", "most"), [("02", 3), ("03", 3), ("07", 7.6), ("30", 3), ("32", 7)])
def test_teaching_maps_are_right_from_their_contours(name, most):
    assert textbook.miss_of_model(name, from_contours=True) < most


def test_a_survey_sheet_runs_as_issued():
    model = hamersley.hamersley_model(resolution=8)
    assert hamersley.share_in_mapped_unit(model) > 0.969
    assert messages_of(model)[0].startswith("With each part of the lines hidden")
