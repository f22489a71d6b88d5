"""Realizations of a model as ParaView's time steps."""

import os

import numpy as np
from paraview import simple

from lithofield.realizations.models import ModelSimulator
from lithofield_vtk.conversion.datasets import make_cloud
from lithofield_vtk.conversion.inputs.tables import column_values, points_of
from pipeline import array, output, read


def model_of(**settings):
    contacts = read(os.environ["LITHOFIELD_SAMPLES"] + "/data/folds_contacts.csv")
    return simple.PotentialField(Contacts=contacts, Resolution=[12, 12, 12], **settings)


def at(model, time, port="SimulatedSurfaces"):
    wanted = simple.OutputPort(model, port)
    wanted.UpdatePipeline(time)
    data = model.GetClientSideObject().GetOutputDataObject(wanted.Port)
    return data.GetBounds(), array(data, "Realization")[0] if port == "SimulatedSurfaces" else None


def test_each_time_step_is_one_realization_and_draws_only_that(monkeypatch):
    model = model_of(Realizations=5)
    entropy = array(output(model), "Entropy")
    assert list(model.TimestepValues) == [0, 1, 2, 3, 4]
    drawn, realization = [], ModelSimulator.realization
    monkeypatch.setattr(ModelSimulator, "realization", lambda *given: drawn.append(given[2]) or realization(*given))

    third, best = at(model, 3), at(model, 3, "Surfaces")
    assert (third[1], drawn) == (3, [3])
    assert at(model, 1)[0] != third[0]
    assert at(model, 1, "Surfaces") == best
    assert at(model, 3) == third == at(model_of(Realizations=1, FirstRealization=3), 0)
    assert np.array_equal(array(output(model), "Entropy"), entropy)


def test_with_none_there_are_no_time_steps():
    model = model_of(Realizations=3)
    output(model)
    model.Realizations = 0
    assert output(model, "SimulatedSurfaces").GetNumberOfPoints() == 0
    assert not output(model).GetPointData().HasArray("Entropy")
    model.UpdatePipelineInformation()
    assert list(model.TimestepValues) == []


def test_the_time_steps_of_locations_still_play():
    model = model_of(Locations=simple.RandomField(Resolution=[3, 3, 3], Realizations=3))
    model.UpdatePipelineInformation()
    assert list(model.TimestepValues) == [0, 1, 2]


def test_no_array_keeps_another_vtk_array_alive():
    first = points_of(make_cloud(np.eye(3), {}))
    second = make_cloud(first, {"x": first[0]})
    assert not np.shares_memory(first, points_of(second))
    assert not np.shares_memory(first, column_values(second.GetPointData().GetArray("x")))
