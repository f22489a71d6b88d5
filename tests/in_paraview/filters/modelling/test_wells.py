"""Rough and dirty wells through the filters: Fit As, Suspects, the score and Validation."""

import numpy as np
import pytest
from paraview import simple

from lithofield_vtk.conversion.inputs.tables import points_of
from pipeline import array, messages, output, read, write_and_read
from rough_worlds import picked, rough_pile
from shared_data import columns, shared

PILE = rough_pile(0, layers=2)
SMALL = {"Resolution": [12, 12, 10]}


@pytest.fixture
def wells(tmp_path):
    """The first, H0, has a wrong datum."""
    picks = picked(PILE, holes=40, wrong_datums=1).contacts
    x, y, z = picks.points.T
    return write_and_read(tmp_path / "picks.csv", hole=picks.hole, x=x, y=y, z=z, surface=picks.surface)


@pytest.mark.parametrize("kind", ["PotentialField", "ConvolutionAnisotropy"])
def test_the_score_leads_and_validation_has_its_points(wells, kind):
    model = getattr(simple, kind)(Contacts=wells, **SMALL)
    hidden = output(model, "Validation")
    errors, nearest = (np.abs(array(hidden, name)) for name in ("Error", "NearestError"))
    assert len(errors) == 120 and array(hidden, "Hole")[errors.argmax()] == "H0"
    first = messages(model).splitlines()[0]
    assert f"by {errors.mean():.3g} on average, and the nearest hole by {nearest.mean():.3g}." in first
    assert model.GetClientSideObject().GetMessages().startswith("With each hole hidden in turn")

    residuals = output(model, "Residuals")
    assert array(residuals, "SourceRow")[array(residuals, "Suspect") == 1].tolist() == [1, 2, 3]
    assert np.abs(array(residuals, "Misfit")).max() < 1e-3
    model.Suspects = "Leave Out"
    assert (np.abs(array(output(model, "Residuals"), "Misfit")) > 40).sum() == 3


def test_heights_give_every_output(wells):
    wanted = {"BuildSolids": 1, "ComputeUncertainty": 1, "ComputeGradient": 1, "Realizations": 3}
    model = simple.PotentialField(Contacts=wells, FitAs="Heights", **wanted, **SMALL)
    assert "Fitted as heights" in messages(model)
    grid = output(model)
    assert array(grid, "Gradient")[:, 2].min() > 0
    assert 0 < np.median(array(grid, "Uncertainty")) < 30
    assert array(grid, "Entropy").max() > 0
    box = np.prod(np.ptp(points_of(grid), axis=0))
    assert array(output(model, "Solids"), "Volumes").sum() == pytest.approx(box)
    assert output(model, "SimulatedSurfaces").GetNumberOfCells() > 0

    model.FitAs = "Field"
    assert "Fitted as heights" not in messages(model)


@pytest.mark.real_data
@pytest.mark.slow
def test_teapot_is_modelled_from_its_raw_tables():
    folder = shared("surveys/teapot")
    column = read(folder / "derived/column.csv")
    tables = {"Collars": "TeapotDomeWellHeaders_trimmed.csv", "Intervals": "teapot.csv"}
    holes = simple.Drillholes(**{port: read(folder / name) for port, name in tables.items()}, Column=column)
    model = simple.PotentialField(Contacts=simple.OutputPort(holes, "Contacts"), Column=column, **SMALL)
    assert set(columns("surveys/teapot/derived/column.csv")["surface"]) <= set(array(output(model), "UnitNames"))
    hidden = output(model, "Validation")
    # The tables are in feet.
    assert 0.3048 * np.abs(array(hidden, "Error")).mean() < 4.1
