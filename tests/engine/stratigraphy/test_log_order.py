"""With no column, the logs give the order of the units."""

import itertools

import numpy as np
import pytest

from lithofield import Contacts, Orientations, StructuralData, fit_model
from lithofield.stratigraphy.log_order import LogOrder
from lithofield.stratigraphy.runs import Run, runs_to_keep
from logged import logged_contacts, table
from logged_worlds import names_at
from shared_data import shared
from written_logs import collars_of, doubts_in, drilled, picks_of, planned, shuffled, units_of

PILE = ["Clay", "Sand", "Marl", "Chalk"]
CLEAN = "Clay 50, Sand 40, Marl 60, Chalk 50"


@pytest.mark.real_data
def test_the_shared_case_with_two_slivers_of_gravel():
    folder = shared("cases/holes/order_ignores_holes")
    rows = shuffled(logged_contacts(table(folder / "collars.csv"), table(folder / "intervals.csv"), []))
    assert planned(rows)[0].pile_of("series").order == ("Clay", "Sand", "Marl")
    model = fit_model(StructuralData(rows))
    probes = np.random.default_rng(0).uniform((50, 50, -100), (950, 950, 100), (5000, 3))
    x, y, z = probes.T
    truth = np.select([z > 60 - 0.02 * x, z > 20 - 0.03 * x + 0.01 * y, z > -40 - 0.03 * x], PILE[:3], "Chalk")
    assert np.mean(names_at(model, probes) != truth) < 0.001
    assert any("'Clay', 'Sand', 'Marl', 'Chalk', youngest first" in text for text in model.messages)
    assert any("2 intervals" in text and "'Gravel' in 'Marl'" in text for text in model.messages)
    assert doubts_in(model.messages) == []


@pytest.mark.parametrize("seed", range(8))
def test_no_order_contradicts_less_of_dirty_logs(seed):
    random = np.random.default_rng(seed)
    units = random.permutation(list("ABCDE")).tolist()
    logs = []
    for _ in range(20):
        log = [(unit, random.uniform(10, 40)) for unit in units if random.random() < 0.8]
        log.insert(random.integers(len(log) + 1), (str(random.choice(units)), random.uniform(1, 15)))
        logs.append(log)

    def length_kept(order):
        readings = [(log, runs_to_keep([order.index(u) for u, _ in log], [size for _, size in log])) for log in logs]
        return sum(size for log, kept in readings for (_, size), keep in zip(log, kept) if keep)

    runs = [
        Run(hole, 100 * k, 100 * k + size, unit) for hole, log in enumerate(logs) for k, (unit, size) in enumerate(log)
    ]
    found = LogOrder.of_runs(runs, ()).layers
    assert found == units
    assert length_kept(found) == pytest.approx(max(map(length_kept, itertools.permutations(units))))


@pytest.mark.parametrize("seed", range(4))
def test_short_holes_add_up_to_one_order_whichever_comes_first(seed):
    random = np.random.default_rng(seed)
    units = random.permutation(list("ABCDEFGH")).tolist()
    logs = [f"{upper} 30, {lower} 20" for upper, lower in itertools.pairwise(units)]
    plan, texts = planned(shuffled(drilled(random.permutation(logs * 2).tolist()), seed))
    assert units_of(plan) == units
    assert doubts_in(texts) == []


@pytest.mark.parametrize(
    "rare",
    [
        ["Rare 300, Clay 50, Sand 40", "Marl 60, Chalk 300, Rare 300"],
        ["Clay 50, Rare 2, Sand 40, Marl 60, Chalk 50", "Clay 50, Sand 40, Marl 60, Rare 2, Chalk 50"],
        ["Clay 48, Rare 2, Clay 1, Sand 40, Marl 60, Chalk 50", "Clay 20, Rare 5"],
    ],
)
def test_a_rare_unit_leaves_the_others_in_order(rare):
    plan, _ = planned(drilled([*rare, *[CLEAN] * 4]))
    assert [unit for unit in units_of(plan) if unit != "Rare"] == PILE


@pytest.mark.parametrize(("younger_side", "order"), [(1, PILE), (-1, PILE[::-1])])
def test_dips_say_which_way_up_the_pile_is(younger_side, order):
    logs = [CLEAN] * 7 + ["Clay 50, Sand 40, Marl 30, Clay 1, Marl 29, Chalk 50"]
    dips = Orientations([[500, 500, -60], [200, 700, 0]], [[0, 0, younger_side]] * 2)
    model = fit_model(StructuralData(drilled(logs), dips))
    assert list(model.unit_names) == order
    assert names_at(model, [[500, 500, z] for z in (-25, -70, -120, -180)]).tolist() == PILE
    assert any("overturned" in text for text in model.messages) == (younger_side < 0)
    assert doubts_in(model.messages) == []


def test_holes_drilled_upward_give_the_same_order():
    collars = collars_of(6) - np.outer([0, 0, 1, 1, 1, 1], [0, 0, 200])
    directions = np.outer([-1, -1, 1, 1, 1, 1], [0, 0, 1])
    logs = [CLEAN] * 2 + ["Chalk 50, Marl 60, Sand 40, Clay 50"] * 3 + ["Chalk 50, Marl 100, Clay 50"]
    plan, texts = planned(drilled(logs, "", collars, directions))
    assert units_of(plan) == PILE
    assert picks_of(plan.data.contacts, "H5") == [(50, "Marl"), (150, "Clay")]
    assert doubts_in(texts) == []


def test_a_name_of_a_fault_has_no_place_in_the_order():
    logs = ["Clay 50, Sand 20, Main Fault 1, Sand 19, Marl 60, Chalk 50"] * 3 + [CLEAN] * 3
    picked = Contacts([[0, 0, 0], [0, 900, 0], [0, 0, -200]], surface="West Fault", source="faults")
    plan, _ = planned(Contacts.join([drilled(logs), picked]))
    assert plan.faults_younger_than("Clay") == {"West Fault", "Main Fault"}
    assert plan.pile_of("series").order == ("Clay", "Sand", "Marl")


def test_a_surface_that_no_log_has_leaves_the_order_to_the_fit():
    picked = Contacts(collars_of(4) + np.array([0, 0, 30]), surface="Till", source="map")
    model = fit_model(StructuralData(Contacts.join([drilled([CLEAN] * 6), picked])))
    assert list(model.unit_names) == ["Till", *PILE]
    assert any("ordered by the fit" in text for text in model.messages)


def test_logs_in_no_order_are_a_warning():
    random = np.random.default_rng(0)
    _, texts = planned(drilled([[(unit, 30.0) for unit in random.permutation(PILE).tolist()] for _ in range(20)]))
    assert ["No order fits well" in text for text in doubts_in(texts)] == [True]


def test_both_limbs_of_a_fold_keep_neighbours_together():
    plan, texts = planned(drilled(["Sand 20, Clay 38, Marl 380, Clay 45, Sand 18", "Sand 160, Clay 180, Sand 170"] * 3))
    assert units_of(plan) == ["Sand", "Clay", "Marl"]
    assert len(plan.data.contacts) == 18
    assert ["No order fits well" in text for text in doubts_in(texts)] == [True]


@pytest.mark.parametrize(
    ("size", "words"), [(2, "most holes have 'Ore', but never in order"), (30, "find 'Ore' within")]
)
def test_a_body_that_needs_a_column_is_a_warning(size, words):
    within = [f"Clay 50, Sand 40, Marl 200, Chalk 50, Ore {size}, Chalk 50"] * 9
    plan, texts = planned(drilled([*within, "Clay 50, Sand 40, Ore 2, Marl 200, Chalk 100"]))
    assert [unit for unit in units_of(plan) if unit != "Ore"] == PILE
    assert [words in text for text in doubts_in(texts)] == [True]
