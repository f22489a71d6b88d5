"""Thin intervals out of order are inclusions. Folds, thrusts and veins are not."""

import itertools

import numpy as np
import pytest

from lithofield import Contacts, StructuralData, fit_model
from lithofield.stratigraphy.runs import runs_to_keep
from lithofield.support.messages import Messages, as_texts
from logged import logged_contacts, table
from logged_worlds import names_at
from shared_data import shared
from written_logs import (
    WHO_HAS_THE_COLUMN,
    collars_of,
    column_of,
    doubts_in,
    drilled,
    picks_of,
    planned,
    shuffled,
    units_of,
)

PROFILE = "Fill\nAlluvium\nDecomposed\nGranite"
CLEAN = "Fill 4, Alluvium 8, Decomposed 20, Granite 6"
TRUE_PICKS = [(4, "Fill"), (12, "Alluvium"), (32, "Decomposed")]


def about_inclusions(texts):
    return [text for text in texts if "inclusions" in text]


def weathered(seed, boulders_a_hole, scale):
    """Forty logs with boulders, and the same without. The holes prove only a little granite."""
    random = np.random.default_rng(seed)
    dirty, clean = [], []
    for fill, alluvium, decomposed, granite in random.uniform((3, 6, 14, 3), (7, 12, 30, 6), (40, 4)) * scale:
        count = min(random.poisson(boulders_a_hole), 4)
        boulders = random.uniform(0.3, 1.5, count) * scale
        between = (decomposed - boulders.sum()) / (count + 1)
        bouldery = [run for boulder in boulders for run in [("Granite", boulder), ("Decomposed", between)]]
        cover = [("Fill", fill), ("Alluvium", alluvium)]
        dirty.append([*cover, ("Decomposed", between), *bouldery, ("Granite", granite)])
        clean.append([*cover, ("Decomposed", decomposed), ("Granite", granite)])
    return dirty, clean


def test_the_ordered_reading_is_the_best_of_all():
    random = np.random.default_rng(0)
    for _ in range(30):
        ranks, lengths = random.integers(0, 4, 8), random.uniform(0.1, 10, 8)
        choices = (np.array(choice) for choice in itertools.product([False, True], repeat=8))
        best = max(lengths[kept].sum() for kept in choices if (np.diff(ranks[kept]) >= 0).all())
        kept = np.array(runs_to_keep(ranks.tolist(), lengths.tolist()))
        assert (np.diff(ranks[kept]) >= 0).all()
        assert lengths[kept].sum() == pytest.approx(best)


@pytest.mark.parametrize(("for_holes", "for_model"), WHO_HAS_THE_COLUMN)
@pytest.mark.parametrize(("seed", "boulders_a_hole", "scale"), [(1, 0.3, 1), (2, 3, 1), (3, 1, 100), (4, 1, 0.01)])
def test_boulders_leave_the_contacts_as_they_were(seed, boulders_a_hole, scale, for_holes, for_model):
    dirty, clean = weathered(seed, boulders_a_hole, scale)
    said = Messages()
    rows = drilled(dirty, PROFILE * for_holes, messages=said)
    plan, texts = planned(shuffled(rows, seed), PROFILE * for_model)
    assert picks_of(plan.data.contacts) == picks_of(rows) == picks_of(drilled(clean, PROFILE))
    assert units_of(plan) == PROFILE.split()
    assert len(plan.logs) == 4 * len(clean)
    assert len(about_inclusions(texts)) == 1
    assert about_inclusions(texts) == list(as_texts(said))
    assert doubts_in(texts) == []


@pytest.mark.real_data
@pytest.mark.parametrize(("for_holes", "for_model"), WHO_HAS_THE_COLUMN)
def test_the_shared_corestones(for_holes, for_model):
    collars, intervals = (table(shared(f"cases/holes/corestones/{name}.csv")) for name in ("collars", "intervals"))
    rows = shuffled(logged_contacts(collars, intervals, column_of(PROFILE * for_holes)))
    plan, texts = planned(rows, PROFILE * for_model)
    assert [surface for _, _, surface in picks_of(plan.data.contacts)] == ["Fill", "Alluvium", "Decomposed"] * 60
    (report,) = about_inclusions(texts)
    assert "17 intervals" in report and "BH001 from 22.66 to 24.12 ('Granite' in 'Decomposed')" in report
    assert doubts_in(texts) == []
    if not for_holes:
        model = fit_model(StructuralData(rows), column=column_of(PROFILE * for_model))
        truth = np.genfromtxt(shared("cases/holes/corestones/truth.csv"), delimiter=",", dtype=str, skip_header=1)
        assert np.mean(names_at(model, truth[:, :3].astype(float)) != truth[:, 3]) < 0.059
        assert doubts_in(model.messages) == []


@pytest.mark.parametrize(("for_holes", "for_model"), WHO_HAS_THE_COLUMN)
@pytest.mark.parametrize(
    "log",
    [
        "Fill 3, Granite 1, Alluvium 8, Decomposed 20, Granite 6",
        "Fill 4, Alluvium 7, Granite 1, Decomposed 20, Granite 6",
        "Granite 0.5, Fill 3.5, Alluvium 8, Decomposed 20, Granite 6",
        "Fill 4, Alluvium 8, Decomposed 20, Granite 6, Alluvium 0.3",
        "Fill 4, Alluvium 8, Decomposed 20, Granite 6, Decomposed 0.5, Granite 3",
        "Fill 4, Alluvium 3, Decomposed 0.5, Granite 0.7, Alluvium 3.8, Decomposed 20, Granite 6",
        "Fill 4, Alluvium 8, Decomposed 5, gap 1, Granite 1, gap 1, Decomposed 12, Granite 6",
        "Fill 4, Alluvium 8, Decomposed 5, Quartz 1, Decomposed 14, Granite 6",
    ],
)
def test_an_inclusion_anywhere_in_a_hole_keeps_its_contacts(log, for_holes, for_model):
    plan, texts = planned(drilled([log, *[CLEAN] * 5], PROFILE * for_holes), PROFILE * for_model)
    assert picks_of(plan.data.contacts, "H0") == TRUE_PICKS
    assert units_of(plan) == PROFILE.split()
    assert set(plan.inside.surface.tolist()) == {"Granite"}
    assert ["H0 from" in text for text in about_inclusions(texts)] == [True]
    assert doubts_in(texts) == []


def test_a_boulder_of_a_rock_that_the_column_lacks_does_not_hide_a_contact():
    plan, _ = planned(
        drilled(["Fill 4, Alluvium 7, Flint 1, Decomposed 20, Granite 6", *[CLEAN] * 5], PROFILE), PROFILE
    )
    assert picks_of(plan.data.contacts, "H0") == TRUE_PICKS


def test_one_large_boulder_among_small_ones_is_a_boulder():
    small, large = (
        f"Fill 4, Alluvium 8, Decomposed 6, Granite {size}, Decomposed {14 - size}, Granite 6" for size in (1, 6)
    )
    plan, _ = planned(drilled([large, *[small] * 4, *[CLEAN] * 5]), PROFILE)
    assert picks_of(plan.data.contacts, "H0") == TRUE_PICKS


def test_contacts_that_other_software_made_at_a_boulder_are_dropped():
    rows = drilled(["Fill 4, Alluvium 8, Decomposed 5, Granite 1, Decomposed 14, Granite 6", *[CLEAN] * 5])
    points = collars_of(6)[0] - [[0, 0, 17], [0, 0, 18]]
    theirs = Contacts(points, surface=np.array(["Decomposed", "Granite"]), hole="H0", depth=np.array([17.0, 18.0]))
    plan, _ = planned(Contacts.join([rows, theirs]), PROFILE)
    assert picks_of(plan.data.contacts, "H0") == TRUE_PICKS


@pytest.mark.parametrize(
    ("column", "logs"),
    [
        ("A\nB", ["A 30, B 30, A 30, B 30, A 30, B 30, A 30, B 30"] * 4),
        ("A\nB\nC", ["A 400, B 10, C 10, B 10, A 400"] * 4),
        ("Top\nA\nB\nC", ["Top 50, A 400, B 10, C 10, B 10, A 400"] * 4),
        ("", ["Schist 100, Ore 2, Schist 100"] * 4),
        ("A\nB\nC", ["C 20, B 20, A 400"] * 4),
        ("A\nB\nC", ["C 1, B 20, A 400", *["A 400, B 20, C 20"] * 4]),
        ("A\nB", [f"A 100, B {size}, A {size}, B 100" for size in (15, 40, 60, 80, 100)] + ["A 100, B 100"] * 6),
        ("A\nB", [f"B {size}, A 100, B 200" for size in (2, 40, 60, 80, 90)]),
        ("V, , vein\nA\nB", ["A 50, V 1, A 50, B 30, V 1, B 50"] * 4),
    ],
)
def test_every_change_of_a_real_repeat_is_a_contact(column, logs):
    plan, texts = planned(drilled(logs, column), column)
    assert len(plan.data.contacts) == sum(log.count(",") for log in logs)
    assert about_inclusions(texts) == []


def test_a_boulder_in_an_overturned_pile():
    logs = ["Granite 6, Decomposed 5, Granite 1, Decomposed 14, Alluvium 8, Fill 4"]
    plan, _ = planned(drilled(logs + ["Granite 6, Decomposed 20, Alluvium 8, Fill 4"] * 4, PROFILE), PROFILE)
    assert picks_of(plan.data.contacts, "H0") == [(6, "Decomposed"), (26, "Alluvium"), (34, "Fill")]


@pytest.mark.parametrize("for_holes", [True, False])
def test_a_thin_repeat_at_a_thrust_is_no_inclusion_but_a_boulder_far_from_it_is(for_holes):
    def log_at(x):
        thrust = 0.3 * x
        if thrust <= 100:
            return "A 115, B 185"
        return "A 100, B 200" if thrust >= 115 else f"A 100, B {thrust - 100}, A {115 - thrust}, B 185"

    collars = np.array([[x, y, 0.0] for x in (100, 250, 350, 370, 500, 800) for y in (100, 500, 900)])
    logs = [log_at(x) for x in collars[:, 0]]
    logs[-1] = "A 30, B 2, A 68, B 200"
    column = "F, , fault\nA\nB"
    thrust = Contacts([[x, y, -0.3 * x] for x in (0, 1000) for y in (0, 1000)], surface="F", source="thrust")
    rows = Contacts.join([drilled(logs, column * for_holes, collars), thrust])
    model = fit_model(StructuralData(rows), column=column_of(column))
    (report,) = about_inclusions(model.messages)
    assert "1 interval," in report and "H17 from 30 to 32" in report
    assert names_at(model, [[350, 500, -102], [350, 500, -110], [800, 900, -31]]).tolist() == ["B", "A", "A"]
    assert doubts_in(model.messages) == []


def test_a_bed_whose_row_is_in_the_wrong_place_is_a_warning():
    _, texts = planned(drilled(["A 50, Ash 1, B 50, C 50, D 50"] * 5), "A\nB\nC\nAsh\nD")
    assert ["most holes have 'Ash', but never in order" in text for text in doubts_in(texts)] == [True]


@pytest.mark.parametrize(("for_holes", "for_model"), WHO_HAS_THE_COLUMN)
def test_a_hole_that_stops_in_a_boulder_does_not_make_that_rock_the_basement(for_holes, for_model):
    flinty = "Fill 4, Alluvium 8, Decomposed 5, Flint 1, Decomposed 14, Granite 6"
    logs = [f"{CLEAN}, Flint 0.5", *[flinty] * 6, *[CLEAN] * 9]
    plan, _ = planned(drilled(logs, PROFILE * for_holes), PROFILE * for_model)
    assert units_of(plan) == PROFILE.split()
    assert picks_of(plan.data.contacts, "H0") == TRUE_PICKS
