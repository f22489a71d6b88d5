"""Ellipsoids that are learned, or follow lines or a model's gradient."""

import numpy as np
import pytest
from paraview import simple

import winding
from pipeline import array, messages, output, read, write_and_read
from shared_data import columns, shared


def test_both_filters_learn_and_show_their_ellipsoids(tmp_path):
    samples = winding.scattered(winding.winding_map, 1, count=200, hidden=0)[0]
    x, y, _ = samples.points.T
    table = write_and_read(tmp_path / "samples.csv", x=x, y=y, grade=samples.values["grade"])
    along = np.linspace(0, 1000, 40)
    lines = {"x": np.tile(along, 3), "y": np.ravel(winding.swing(along) + np.c_[[150, 500, 850]])}
    trends = write_and_read(tmp_path / "trends.csv", **lines, line=np.arange(120) // 40)
    common = {"Input": table, "Trends": trends, "ModelText": "0.01 nugget + matern(150)", "Resolution": [12, 12, 1]}
    for make in (simple.Kriging, simple.Simulation):
        learned = make(LocalAnisotropy=1, **common)
        assert "Local anisotropy is kept" in messages(learned)
        assert np.median(array(output(learned, "Ellipsoids"), "Ratio")) > 2
        learned.LocalAnisotropy = 0
        assert "follow Trends" in messages(learned)
        assert 1.5 < np.median(array(output(learned, "Ellipsoids"), "Ratio")) <= 2


def test_a_line_source_is_a_trend_and_one_ellipsoid_is_shown_too(tmp_path):
    table = write_and_read(tmp_path / "samples.csv", x=[0, 90, 0], y=[0, 0, 70], grade=[1, 2, 4])
    kriging = simple.Kriging(Input=table, ModelText="exponential(90, 30)", Resolution=[3, 3, 1])
    assert np.allclose(array(output(kriging, "Ellipsoids"), "Ranges")[:, 0], 90)
    kriging.Trends = simple.Line(Point1=[0, 0, 0], Point2=[50, 50, 0])
    assert np.allclose(array(output(kriging, "Ellipsoids"), "Ranges"), [90, 45, 45])


@pytest.mark.real_data
def test_a_models_gradient_is_followed_as_normals():
    case = "cases/ore/gradient_as_long_axis"
    model = simple.PotentialField(Contacts=read(shared(f"{case}/contacts.csv")), ComputeGradient=1)
    model.AutomaticBounds, model.Bounds, model.Resolution = 0, [-20, 420, -20, 220, -220, 20], [40, 10, 20]
    kriging = simple.Kriging(
        Input=read(shared(f"{case}/samples.csv")),
        AnisotropyGrid=model,
        Locations=read(shared(f"{case}/truth.csv")),
        ModelText="1 exponential(150)",
    )
    errors = array(output(kriging), "Estimate") - columns(f"{case}/truth.csv")["zn"]
    assert "is taken as normals" in messages(kriging)
    assert np.sqrt(np.mean(errors**2)) < 0.2
