"""Where only ore is logged, the rest of each hole is waste."""

import numpy as np
import pytest

from lithofield import InputError, Messages, StructuralData, fit_model
from lithofield.io import read_drillholes
from shared_data import shared
from written_logs import column_of, doubts_in, drilled, picks_of, planned, shuffled, units_of

ORE = "Ore, , intrusion"
COLLARS = {"hole": list("ABCD"), "x": [0, 50, 0, 50], "y": [0, 0, 50, 50], "z": [0] * 4}
LOGS = {"hole": list("ABC"), "from": [40, 50, 45], "to": [60, 55, 70], "unit": ["Ore"] * 3}


def contacts_of(collars, surveys=None, intervals=LOGS, column=()):
    holes = read_drillholes(collars, surveys, intervals, column=column, messages=Messages())
    return holes.contacts(messages=Messages())


def runs_of(plan):
    return [(plan.logs.hole_names[run.hole], *run[1:]) for run in plan.logs.runs]


@pytest.mark.real_data
def test_the_shared_lens():
    folder = shared("cases/ore/ore_only_logged")
    rows = contacts_of(folder / "collars.csv", intervals=folder / "intervals.csv")
    model = fit_model(StructuralData(rows), column=column_of(ORE))
    points = np.random.default_rng(0).uniform((-200, -200, -90), (200, 200, 90), (30_000, 3))
    cosine, sine = np.cos(np.radians(20)), np.sin(np.radians(20))
    is_true = np.linalg.norm(points @ [[cosine, 0, sine], [0, 1, 0], [-sine, 0, cosine]] / [150, 110, 25], axis=1) < 1
    is_found = model.units(points + np.array([250, 250, -100])) == 0
    assert (is_true & is_found).sum() / (is_true | is_found).sum() > 0.96
    assert model.unit_names == ("Ore", "Waste") and doubts_in(model.messages) == []


@pytest.mark.parametrize("holes_have_the_column", [False, True])
@pytest.mark.parametrize(("text", "host"), [(ORE, "Waste"), ("Ore, , vein\nShale", "Shale")])
def test_it_is_as_if_the_waste_were_logged(text, host, holes_have_the_column):
    rows = contacts_of({**COLLARS, "max_depth": [100, 100, 70, 90]}, column=column_of(text) * holes_have_the_column)
    plan, texts = planned(shuffled(rows), text)
    assert units_of(plan) == ["Ore", host]
    assert runs_of(plan)[:3] == [("A", 0, 40, host), ("A", 40, 60, "Ore"), ("A", 60, 100, host)]
    assert runs_of(plan)[-3:] == [("C", 0, 45, host), ("C", 45, 70, "Ore"), ("D", 0, 90, host)]
    # A hole that stops in ore does not show its base.
    assert [depth for _, depth, _ in picks_of(plan.data.contacts)] == [40, 60, 50, 55, 45]
    assert plan.inside.surface.tolist().count("Ore") == 1
    assert ["1 hole with no log: D" in text for text in texts if "rest of each hole" in text] == [True]
    assert doubts_in(texts) == []


def test_surveys_show_how_far_holes_go():
    surveys = {"hole": list("ABCD"), "depth": [80] * 4, "azimuth": [0] * 4, "dip": [-90] * 4}
    plan, texts = planned(contacts_of(COLLARS, surveys), ORE)
    assert [run for run in runs_of(plan) if run[2] == 80 and run[3] == "Waste"][2:] == [
        ("C", 70, 80, "Waste"),
        ("D", 0, 80, "Waste"),
    ]
    assert doubts_in(texts) == []


def test_holes_of_no_known_depth_leave_the_ore_with_a_warning():
    plan, texts = planned(contacts_of(COLLARS), ORE)
    assert picks_of(plan.data.contacts, "A") == [(40, "Ore"), (60, "Ore")]
    assert ["max_depth" in text for text in doubts_in(texts)] == [True]


def test_several_ores_keep_their_contacts():
    logs = ["gap 40, Rich 5, Lean 10, gap 40", "gap 50, Lean 10, gap 40", "gap 20, Far 5, gap 70"]
    plan, _ = planned(drilled(logs), "Rich, , vein\nLean, , intrusion\nFar, , intrusion")
    assert picks_of(plan.data.contacts, "H0") == [(40, "Rich"), (45, "Rich"), (55, "Lean")]
    assert picks_of(plan.data.contacts, "H2") == [(20, "Far"), (25, "Far")]


def test_lost_core_is_not_waste_where_the_host_is_logged():
    plan, texts = planned(drilled(["Slate 40, Ore 5, gap 3, Ore 5, Slate 40"] * 3, ORE), ORE)
    assert picks_of(plan.data.contacts, "H0") == [(40, "Ore"), (53, "Ore")]
    assert units_of(plan) == ["Ore", "Slate"] and not any("rest of each hole" in text for text in texts)


def test_layers_that_are_logged_only_at_depth_stay_as_they_are():
    plan, texts = planned(drilled(["gap 800, Sand 20, Shale 30"] * 3))
    assert runs_of(plan)[:2] == [("H0", 800, 820, "Sand"), ("H0", 820, 850, "Shale")]
    assert units_of(plan) == ["Sand", "Shale"] and doubts_in(texts) == []


def test_ore_alone_needs_a_column():
    with pytest.raises(InputError, match="'Ore, , intrusion'"):
        planned(contacts_of(COLLARS))
