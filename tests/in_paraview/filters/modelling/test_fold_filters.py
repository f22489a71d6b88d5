import numpy as np
import pytest
from paraview import simple

from lithofield_vtk.conversion.inputs.tables import points_of
from pipeline import array, messages, output, read, write_and_read
from shared_data import ROOT

OUTCROPS, HINGE = (ROOT / "sample_states" / "data" / f"fold_{name}.csv" for name in ("outcrops", "hinge"))
BOX = {"AutomaticBounds": 0, "Bounds": [0, 10, 0, 10, 2, 5], "Resolution": [41, 41, 9]}


@pytest.mark.parametrize("drawn", ["PolyLineSource", "SplineSource"])
def test_drawn_lines_are_followed_like_a_table(drawn):
    vertices = points_of(output(read(HINGE))).ravel().tolist()
    line = simple.PolyLineSource(Points=vertices) if drawn == "PolyLineSource" else simple.SplineSource()
    if drawn == "SplineSource":
        line.ParametricFunction.Points = vertices
    models = [simple.PotentialField(Contacts=read(OUTCROPS), FoldAxes=axes, **BOX) for axes in (line, read(HINGE))]
    assert "Following 1 hinge line" in messages(models[0])
    assert np.mean(array(output(models[0]), "Unit") == array(output(models[1]), "Unit")) > 0.98


def test_the_tensors_of_one_model_drive_another():
    inputs = {"Contacts": read(OUTCROPS), "FoldAxes": read(HINGE), **BOX}
    first = simple.ConvolutionAnisotropy(**inputs)
    second = simple.ConvolutionAnisotropy(AnisotropyGrid=first, **inputs)
    assert "Smoothing" in messages(first)
    assert "comes from the grid" in messages(second)
    np.testing.assert_allclose(array(output(second), "Potential"), array(output(first), "Potential"), atol=0.02)
    assert 1.5 < np.median(array(output(first, "Ellipsoids"), "Ratio")) < 2.2


def test_directions_from_the_calculator_and_a_flat_model(tmp_path):
    ring = write_and_read(tmp_path / "r.csv", x=[1, 0, -1], y=[0, 1, 0], gx=[1, 0, -1], gy=[0, 1, 0])
    grid = simple.ResampleToImage(Input=simple.Plane(Origin=[-2, -2, 0], Point1=[2, -2, 0], Point2=[-2, 2, 0]))
    grid.SamplingDimensions = [20, 20, 1]
    around = simple.Calculator(Input=grid, Function="-coordsY*iHat+coordsX*jHat")
    model = simple.ConvolutionAnisotropy(Contacts=ring, AnisotropyGrid=around, AnisotropyArray="Result")
    assert output(model).GetDimensions() == (64, 64, 1)
    points = points_of(output(model, "Surfaces"))
    assert np.linalg.norm(points[points[:, 1] > 0], axis=1) == pytest.approx(1, abs=0.1)


def test_fold_axes_are_the_poles_of_girdles(tmp_path):
    random = np.random.default_rng(0)
    axis = np.array([np.sin(0.7) * np.cos(0.3), np.cos(0.7) * np.cos(0.3), -np.sin(0.3)])
    normals = np.cross(axis, random.normal(size=(30, 3))) + random.normal(0, 0.005, (30, 3))
    dips = write_and_read(
        tmp_path / "d.csv", **dict(zip(["x", "y", "z", "gx", "gy", "gz"], [*random.random((3, 30)), *normals.T]))
    )
    axes = simple.FoldAxes(Orientations=dips)
    assert array(output(axes), "trend") == pytest.approx(np.degrees(0.7), abs=2)
    assert array(output(axes), "plunge") == pytest.approx(np.degrees(0.3), abs=2)
    assert array(output(axes), "Quality").min() > 0.95
    model = simple.ConvolutionAnisotropy(Contacts=read(OUTCROPS), FoldAxes=axes, AxesAsTangents=0, Resolution=[8] * 3)
    assert "comes from the fold axes" in messages(model)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [({"tx": [0], "ty": [0], "tz": [0]}, "zero length"), ({"line": ["a"]}, "two distinct points")],
)
def test_bad_axes_give_one_line(tmp_path, errors, columns, expected):
    axes = write_and_read(tmp_path / "a.csv", x=[1], y=[1], z=[1], **columns)
    assert output(simple.ConvolutionAnisotropy(Contacts=read(OUTCROPS), FoldAxes=axes)).GetNumberOfPoints() == 0
    (line,) = errors()
    assert "a.csv row 1" in line
    assert expected in line


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("Automatic", "Their mean misses are: First Pass"),
        ("Learned", "Learned ranges"),
        ("Kriged Directions", "Kriged 10 directions of the layering"),
    ],
)
def test_sources_that_come_from_the_data_recover_a_ring(tmp_path, source, expected):
    angles = np.linspace(0, 2 * np.pi, 10, endpoint=False)
    x, y = np.cos(angles), np.sin(angles)
    ring = write_and_read(tmp_path / "r.csv", x=x, y=y, gx=x, gy=y)
    model = simple.ConvolutionAnisotropy(Contacts=ring, AnisotropySource=source)
    assert expected in messages(model)
    assert np.linalg.norm(points_of(output(model, "Surfaces")), axis=1) == pytest.approx(1, abs=0.02)
    assert array(output(model, "Ellipsoids"), "Ratio").min() >= 1
