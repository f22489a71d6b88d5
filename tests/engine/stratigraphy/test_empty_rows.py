"""Rows of a column that nothing has reached, and units that are known only from inside."""

import numpy as np
import pytest

from lithofield import Contacts, Orientations, StructuralData, fit_model
from lithofield.support.errors import InputError
from logged import case_model
from logged_worlds import names_at
from written_logs import collars_of, column_of, doubts_in, drilled, picks_of, planned, shuffled, units_of

PILE = ["Clay", "Sand", "Marl", "Chalk"]
CLEAN = "Clay 50, Sand 40, Marl 60, Chalk 50"
COLUMNS = {
    "Till": "Till\nClay\nSand\nMarl\nChalk",
    "Silt": "Clay\nSand\nSilt\nMarl\nChalk",
    "Gault": "Clay\nSand\nMarl\nChalk\nGault",
    "Drift": "Drift, , erode\nClay\nSand\nMarl\nChalk",
    "Dyke": "Dyke, , vein\nClay\nSand\nMarl\nChalk",
}


def level_picks(names):
    """At depths of 50, 90 and 150."""
    levels = zip(names, (50, 90, 150))
    return Contacts.join([Contacts(collars_of(6) - [0, 0, depth], surface=name) for name, depth in levels])


@pytest.mark.real_data
@pytest.mark.parametrize("column_for_holes", [True, False])
def test_the_shared_case(column_for_holes):
    model = case_model("holes/row_never_drilled", column_for_holes=column_for_holes)
    probes = np.random.default_rng(0).uniform((50, 50, -100), (950, 950, 100), (5000, 3))
    x, y, z = probes.T
    truth = np.select([z > 60 - 0.02 * x, z > 20 - 0.03 * x + 0.01 * y, z > -40 - 0.03 * x], PILE[:3], "Chalk")
    assert np.mean(names_at(model, probes) != truth) < 0.001
    assert any("No hole or contact has 'Silt', 'Gault'" in text for text in model.messages)
    assert doubts_in(model.messages) == []


@pytest.mark.parametrize("absent", COLUMNS)
@pytest.mark.parametrize("kind", ["logs", "bases", "tops"])
def test_a_row_that_nothing_has_is_a_note(kind, absent):
    rows = {"logs": drilled([CLEAN] * 6, COLUMNS[absent]), "bases": level_picks(PILE), "tops": level_picks(PILE[1:])}
    data = StructuralData(shuffled(rows[kind]))
    model = fit_model(data, column=column_of(COLUMNS[absent]), contacts_are="tops" if kind == "tops" else "bases")
    assert list(model.unit_names) == PILE
    assert names_at(model, [[500, 500, z] for z in (-25, -70, -120, -180)]).tolist() == PILE
    assert sum(f"No hole or contact has '{absent}' of" in text for text in model.messages) == 1
    assert doubts_in(model.messages) == []


def test_the_first_top_that_was_picked_is_the_unconformity():
    plan, _ = planned(level_picks(PILE), "Clay, , erode\nSilt\nSand\nMarl\nChalk", "tops")
    assert plan.unconformities == ("Sand",)


def test_a_fold_may_pass_over_such_a_row():
    plan, _ = planned(drilled(["Sand 50, Marl 80, Sand 50"] * 4, COLUMNS["Silt"]), COLUMNS["Silt"])
    assert picks_of(plan.data.contacts, "H0") == [(50, "Sand"), (130, "Sand")]


def test_a_dip_in_such_a_unit_stays_with_its_series():
    dips = Orientations([[500, 500, -90]], [[0, 0, 1]], surface="Silt")
    plan, _ = planned(StructuralData(level_picks(PILE), dips), COLUMNS["Silt"])
    assert len(plan.data_of(PILE, with_unnamed=False).orientations) == 1


def test_a_fault_with_no_contacts_is_a_warning_unless_it_has_dips():
    column = "F, , fault\nClay\nSand\nMarl"
    assert ["no contacts on 'F'" in text for text in doubts_in(planned(level_picks(PILE), column)[1])] == [True]
    with pytest.raises(InputError, match="names 'F', for which there are no contacts"):
        planned(StructuralData(level_picks(PILE), Orientations([[0, 0, 0]], [[1, 0, 0]], surface="F")), column)


@pytest.mark.parametrize("wrong", ["Sand", "Marl"])
@pytest.mark.parametrize("kind", ["logs", "logs read by it", "bases", "tops"])
def test_a_misspelt_row_is_refused(kind, wrong):
    column = "\n".join(PILE).replace(wrong, wrong[:2] + "x")
    rows = {
        "logs": drilled([CLEAN] * 6),
        "logs read by it": drilled([CLEAN] * 6, column),
        "bases": level_picks(PILE),
        "tops": level_picks(PILE[1:]),
    }
    with pytest.raises(InputError, match=f"'{wrong[:2]}x'.*Correct the spelling"):
        planned(rows[kind], column, "tops" if kind == "tops" else "bases")


def test_a_misspelt_first_row_is_refused_but_soil_that_has_no_row_is_not():
    with pytest.raises(InputError, match="'Clay' has no place in the column, which names 'Caly'"):
        planned(drilled([CLEAN] * 6), "Caly\nSand\nMarl\nChalk")
    assert units_of(planned(drilled([f"Soil 2, {CLEAN}"] * 6), COLUMNS["Silt"])[0]) == PILE


def test_a_unit_within_the_pile_that_no_hole_passes_through_is_left_out_aloud():
    plan, texts = planned(drilled(["Clay 50, Sand 40, Silt 5", *[CLEAN] * 5], COLUMNS["Silt"]), COLUMNS["Silt"])
    assert units_of(plan) == PILE
    assert "Silt" not in {*plan.logs.units.tolist(), *plan.inside.surface.tolist()}
    assert ["the base of 'Silt'" in text for text in doubts_in(texts)] == [True]


@pytest.mark.parametrize("column", ["", "Clay\nSand\nMarl", "Clay\nSand\nMarl\nGranite\nGneiss"])
def test_two_basement_units_as_inside_points_are_both_honoured(column):
    points = [[300, 300, -200], [500, 500, -140]]
    inside = Contacts(points, surface=np.array(["Granite", "Gneiss"]), inside=True, source="inside")
    model = fit_model(StructuralData(Contacts.join([level_picks(PILE), inside])), column=column_of(column))
    assert names_at(model, points).tolist() == ["basement"] * 2
    assert any("'Gneiss', 'Granite' have no base" in text for text in model.messages)
    assert doubts_in(model.messages) == []


def test_two_cover_units_as_inside_points():
    points = [[300, 300, -10], [500, 500, -20]]
    inside = Contacts(points, surface=np.array(["Till", "Peat"]), inside=True, source="inside")
    model = fit_model(StructuralData(Contacts.join([level_picks(PILE[1:]), inside])), contacts_are="tops")
    assert names_at(model, points).tolist() == ["cover"] * 2
    assert any("'Peat', 'Till' have no top" in text for text in model.messages)


def test_a_misspelt_inside_point_is_not_taken_for_a_second_basement():
    inside = Contacts([[300, 300, -200], [500, 500, -70]], surface=np.array(["Chalk", "Snad"]), inside=True)
    with pytest.raises(InputError, match="'Snad' has no place in the column, which names 'Sand'"):
        planned(Contacts.join([level_picks(PILE), inside]), "\n".join(PILE))
