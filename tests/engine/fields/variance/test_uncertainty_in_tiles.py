"""Uncertainty on a lattice, against the exact one at scattered points."""

from functools import cache

import numpy as np
import pytest

from faulted_worlds import COLUMN, MOVEMENTS, Wells
from lithofield import Contacts, PotentialOptions, StructuralData, fit_model
from lithofield.fields.variance.local_systems import LocalErrors
from lithofield.geometry.lattice import Lattice, Window
from lithofield.modelling.report.uncertainty import ModelValidation
from piles import FIELD
from worlds import basin, column_of, drilled, folded

pytestmark = pytest.mark.slow


def densely_drilled(world, options=FIELD, **how):
    data = drilled(world, side=11, dips=60, **how)
    lattice = Lattice((0, 0, -world.depth), (world.width, world.width, 0), (40, 40, 16), 10.0)
    return fit_model(data, options, column_of(data)), lattice


def across_a_fault():
    wells = Wells(MOVEMENTS["scissor"], 0)
    x, y = np.random.default_rng(0).uniform(0, 1000, (2, 180))
    picks = [Contacts(np.c_[x, y, wells.heights(number, x, y)], surface=name) for number, name in enumerate("ABC")]
    fault = wells.data().contacts.take(wells.data().contacts.surface == "Fault")
    model = fit_model(StructuralData(Contacts.join([*picks, fault])), FIELD, column=COLUMN)
    return model, Lattice((0, 0, -500), (1000, 1000, 0), (40, 40, 16))


def flat_layers(options):
    x, y = np.random.default_rng(1).uniform(0, 1000, (2, 900))
    number = np.arange(900) % 3
    picks = Contacts(np.c_[x, y, 30 * np.sin(x / 200) + 0.05 * y - 200 - 100 * number], surface=number.astype(str))
    return fit_model(StructuralData(picks), options), Lattice((0, 0, -600), (1000, 1000, 0), (30, 30, 30))


CASES = {
    "folds": lambda: densely_drilled(folded(0)),
    "plain method": lambda: densely_drilled(folded(0), PotentialOptions(inference="off")),
    "noisy basin": lambda: densely_drilled(basin(0), noise=2.0),
    "fault": across_a_fault,
    "short ranges": lambda: flat_layers(PotentialOptions(ranges=(400, 100, 100), angles=(30, 0, 0))),
    "thin pile in a tall box": lambda: flat_layers(FIELD),
}


@cache
def worked_out(name):
    model, lattice = CASES[name]()
    validation = ModelValidation(model._fitted)
    assert len(validation.fields[0].errors.system) > 500
    return validation, lattice, validation.of_rock(model._fitted.evaluate(lattice))


@pytest.mark.parametrize("name", CASES)
def test_it_is_within_two_percent(name):
    validation, lattice, in_tiles = worked_out(name)
    exact = validation.of_rock(validation.model.evaluate(lattice[::3]))
    assert not np.array_equal(in_tiles[::3], exact)
    assert in_tiles[::3] == pytest.approx(exact, rel=0.02)


def test_so_it_is_close_beside_contacts():
    validation, lattice, _ = worked_out("folds")
    contacts = validation.model.fields[0].data.contacts
    points = contacts.points + np.random.default_rng(0).normal(0, 20, contacts.points.shape)
    in_tiles, exact = (validation.fields[0].uncertainty(points, contacts.surface, each) for each in (lattice, None))
    # A hundredth of a millimetre is the exact variance's own rounding.
    assert in_tiles == pytest.approx(exact, rel=0.02, abs=1e-5)


def test_a_rank_s_window_gets_the_same_values_and_few_come_the_long_way(monkeypatch):
    validation, lattice, whole = worked_out("plain method")
    counts, exactly = [], LocalErrors._exactly
    monkeypatch.setattr(LocalErrors, "_exactly", lambda *given: counts.append(len(given[1])) or exactly(*given))
    window = Window.of(lattice, (0, 39, 11, 27, 0, 15))
    part = validation.of_rock(validation.model.evaluate(window))
    assert part == pytest.approx(whole.reshape(lattice.shape)[:, 11:28].ravel(), rel=1e-7)
    assert sum(counts) < len(window) / 10
