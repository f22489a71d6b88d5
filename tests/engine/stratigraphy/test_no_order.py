"""Logs that have no order are sent to Rock Types, and those that are only folded, thrust or dirty are not."""

import numpy as np
import pytest

from lithofield import Messages
from lithofield.io import read_drillholes
from shared_data import shared
from written_logs import drilled, planned

PILE = "A 30, B 30, C 30, D 30"
DH2LOOP = "data/drillholes_dh2loop/DB_{}_Export.csv"


def pointers(rows, column=""):
    return sum("Warning: " in text and "Rock Types" in text for text in planned(rows, column)[1])


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("collars", "intervals", "headers", "count"),
    [
        ("cases/ore/interbedded/collars.csv", "cases/ore/interbedded/intervals.csv", {}, 1),
        ("surveys/utrecht/collars.csv", "surveys/utrecht/intervals.csv", {"logged unit": "lith"}, 1),
        (DH2LOOP.format("Collar"), DH2LOOP.format("Lithology"), {"logged unit": "CET_Litho", "hole": "CollarID"}, 1),
        ("surveys/utrecht/collars.csv", "surveys/utrecht/intervals.csv", {"logged unit": "strat_2003"}, 0),
        ("surveys/kimberlina/derived/collars.csv", "surveys/kimberlina/derived/intervals.csv", {}, 0),
        ("cases/logs/overturned_holes/collars.csv", "cases/logs/overturned_holes/intervals.csv", {}, 0),
        ("cases/logs/thrust_basement_lost/collars.csv", "cases/logs/thrust_basement_lost/intervals.csv", {}, 0),
    ],
)
def test_shared_logs(collars, intervals, headers, count):
    holes = read_drillholes(shared(collars), intervals=shared(intervals), headers=headers, messages=Messages())
    assert pointers(holes.contacts(messages=Messages())) == count


def at_random(units, runs, holes):
    random = np.random.default_rng(0)
    picked = random.integers(1, len(units), (holes, runs)).cumsum(axis=1) + random.integers(9, size=(holes, 1))
    return [[(units[number % len(units)], random.uniform(10, 40)) for number in log] for log in picked]


@pytest.mark.parametrize("has_column", [False, True])
@pytest.mark.parametrize(("units", "runs"), [("AB", 7), ("ABC", 8), ("ABCD", 3), ("ABCDEFG", 12)])
def test_units_at_random(units, runs, has_column):
    assert pointers(drilled(at_random(units, runs, 30)), "\n".join(units) * has_column) == 1


@pytest.mark.parametrize("column", ["", "A\nB\nC\nD"])
@pytest.mark.parametrize(
    "logs",
    [
        [f"{PILE}, C 30, B 30, A 60, B 30, C 30, D 60, C 30, B 30"] * 12,
        [f"{PILE}, {PILE}, {PILE}"] * 12,
        [f"{PILE}, B 30, C 30, D 30", f"{PILE}, C 30, D 30", PILE] * 4,
        [PILE] * 12 + at_random("ABCD", 6, 3),
        ["A 30, B 10, D 1, B 8, D 1, B 10, C 30, D 30"] * 12,
    ],
    ids=["folds", "duplex", "thrust", "bad holes", "boulders"],
)
def test_repeats_with_a_cause(logs, column):
    assert pointers(drilled(logs), column) == 0


def test_bodies_need_no_order():
    assert pointers(drilled(at_random("ABC", 8, 30)), "A, , intrusion\nB, , intrusion\nC") == 0
