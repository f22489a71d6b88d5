"""Every realization of a whole model honours the data, and differs where they leave it free."""

from dataclasses import replace

import numpy as np
import pytest

import lithofield as lf
import worlds
from ensembles import simulator_of
from faulted_worlds import COLUMN, MOVEMENTS, Wells, faulted_map
from lithofield.geometry.lattice import Lattice
from lithofield.meshing.solids import unit_solids
from lithofield.realizations.probabilities import Ensemble, entropy
from lithofield.realizations.volumes import unit_volumes
from lithofield.support import work
from lithofield.support.messages import Messages
from logged_worlds import LOGGED_WORLDS, length_contradicted
from shells import volumes_of

pytestmark = pytest.mark.slow

BOX = Lattice((0, 0, -500), (1000, 1000, 0), (24, 24, 24))


def with_a_rough_fault():
    data = Wells(MOVEMENTS["constant"], 0).data()
    layers = data.contacts.take(data.contacts.surface != "Fault")
    fault = lf.Contacts(
        [[500 + x, y, z] for x, y, z in [(0, 0, 0), (9, 990, 0), (-8, 20, -480), (6, 900, -500), (-9, 500, -200)]],
        surface="Fault",
    )
    return lf.fit_model(lf.StructuralData(lf.Contacts.join([layers, fault])), column=COLUMN)


def of_world(data, options=None):
    return lf.fit_model(data, options, worlds.column_of(data))


def mapped_fault():
    world, data = faulted_map(0, dies_out=True)
    layers = [entry for entry in worlds.column_of(data) if entry.surface != "Fault"]
    return lf.fit_model(data, column=[lf.Entry("Fault", relation="fault"), *layers], topography=world.topography)


MODELS = {
    "noisy holes": lambda: of_world(worlds.drilled(worlds.basin(0), dips=8, noise=3.0)),
    "noisy map": lambda: of_world(worlds.mapped(worlds.folded(0), noise=10.0, degrees=5.0)),
    "plain method": lambda: of_world(worlds.drilled(worlds.folded(0), dips=8), lf.PotentialOptions(inference="off")),
    "convolution": lambda: of_world(worlds.drilled(worlds.folded(0), dips=8), lf.ConvolutionOptions()),
    "section": lambda: of_world(worlds.sectioned(worlds.open_folds(0), 3000)),
    "scissor fault": lambda: Wells(MOVEMENTS["scissor"], 0).model(),
    "rough fault": with_a_rough_fault,
    "fault that dies out": mapped_fault,
}


@pytest.mark.parametrize("name", MODELS)
def test_contacts_and_dips_are_honoured(name):
    model = MODELS[name]()
    simulator = simulator_of(model)
    for number in range(3):
        drawn = simulator.realization(0, number)
        for index, surface in enumerate(drawn.named_surfaces):
            contacts = drawn.fields[surface.field].data.contacts
            levels = drawn.evaluate(contacts.points[contacts.surface == surface.name]).level(index)
            assert np.abs(levels).max() < 1e-6 * drawn.frame.diameter
        for field in drawn.fields:
            assert field.angle_misfits(field.data.orientations).max(initial=0) < 1e-3
    beside = model._fitted.data_points + 0.05 * drawn.frame.diameter
    assert np.abs(drawn.evaluate(beside).level(0) - model._fitted.evaluate(beside).level(0)).max() > 1e-3


@pytest.mark.parametrize("name", LOGGED_WORLDS)
def test_no_logged_interval_is_contradicted(name):
    world = LOGGED_WORLDS[name](0)
    model = world.model()
    drawn = replace(model, _fitted=simulator_of(model).realization(0, 0))
    assert length_contradicted(world, drawn) == 0
    assert (drawn.units(BOX[:]) != model.units(BOX[:])).any()


def test_the_edge_of_a_channel_wanders_between_the_holes():
    world = LOGGED_WORLDS["channel"](0)
    simulator = simulator_of(world.model())
    plan = Lattice((0, 0, -150), (1000, 1000, -150), (40, 40, 1))
    present = [simulator.realization(0, number).evaluate(plan).thickness_above(1) > 0 for number in range(8)]
    assert 0.03 < np.mean(np.ptp(np.array(present, dtype=int), axis=0)) < 0.6


def test_stated_errors_are_taken_at_their_word():
    data = worlds.drilled(worlds.open_folds(0), side=4)
    simulator = simulator_of(of_world(data, lf.PotentialOptions(contact_error=4.0)))
    misfits = [simulator.realization(0, number).fields[0].contact_misfits(data.contacts) for number in range(30)]
    assert 2.0 < np.sqrt(np.mean(np.square(misfits))) < 4.4


def test_a_fault_and_its_throw_vary():
    simulator = simulator_of(with_a_rough_fault())
    drawn = [simulator.realization(0, number) for number in range(20)]
    assert np.std([each.evaluate(np.array([[500.0, 250, -300]])).level(3) for each in drawn]) > 1
    throws = [each.surfaces[0].throws[0] for each in drawn]
    assert np.std(throws) > 0
    assert np.abs(throws) == pytest.approx(50, abs=5)


def test_a_realization_depends_only_on_the_seed_and_its_number(monkeypatch):
    first, second = (simulator_of(with_a_rough_fault()) for _ in range(2))
    among_others = Ensemble(first, 7, range(4), BOX).volumes()
    monkeypatch.setattr(work, "thread_count", lambda: 1)
    assert Ensemble(second, 7, range(3, 4), BOX).volumes()[0] == pytest.approx(among_others[3], rel=1e-12)
    assert (Ensemble(second, 8, range(3, 4), BOX).volumes()[0] != among_others[3]).all()


def test_progress_only_goes_forward():
    ensemble, said = Ensemble(simulator_of(with_a_rough_fault()), 0, range(4), BOX), []
    with work.reporting(lambda *report: said.append(report)):
        shares = ensemble.probabilities(BOX)
    assert said[-4:] == [("Realizations", done / 4) for done in range(1, 5)]
    assert shares.sum(axis=0) == pytest.approx(1)


def test_entropy_is_in_bits():
    assert entropy(np.array([[1, 0.5, 0.25], [0, 0.5, 0.25], [0, 0, 0.5]])) == pytest.approx([0, 1, 1.5])


def test_volumes_hold_beds_far_thinner_than_a_cell():
    world = worlds.thin_beds(0)
    box = Lattice((0, 0, -450), (world.width, world.width, 0), (30, 30, 12))
    rock = of_world(worlds.drilled(world))._fitted.evaluate(box)
    # One bed is a twentieth of a cell thick. Sampling errs by under a thousandth of a layer of cells for each surface.
    layer = world.width**2 * box.spacing[2]
    assert unit_volumes(rock, box) == pytest.approx(volumes_of(unit_solids(rock, box, Messages())), abs=0.003 * layer)
