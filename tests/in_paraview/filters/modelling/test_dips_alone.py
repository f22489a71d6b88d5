import numpy as np
import pytest
from paraview import simple

from form_folds import PLUNGING
from pipeline import array, messages, output, write_and_read


@pytest.fixture
def dips(tmp_path):
    points, normals = PLUNGING.dips(25, seed=0)
    return write_and_read(
        tmp_path / "dips.csv", **dict(zip(["x", "y", "z", "gx", "gy", "gz"], np.c_[points, normals].T))
    )


@pytest.mark.parametrize("name", ["PotentialField", "ConvolutionAnisotropy"])
def test_dips_give_form_surfaces_on_either_input(name, dips, errors):
    wirings = [(None, dips), (dips, None), (dips, dips)]
    settings = {"FormSurfaces": 5, "Resolution": [10] * 3}
    models = [getattr(simple, name)(Contacts=first, Orientations=second, **settings) for first, second in wirings]
    for model in models:
        assert messages(model).startswith("With a tenth of the dips hidden")
        assert "plunges 20 toward 030" in messages(model)
        assert set(array(output(model, "Surfaces"), "SurfaceId")) == set(range(5))
        np.testing.assert_allclose(array(output(model), "Potential"), array(output(models[0]), "Potential"))
    assert output(models[0], "Validation").GetNumberOfPoints() == 25
    assert ["read as dips" in line for line in errors()] == [True, True]


def test_a_stereonet_of_dips_and_of_their_fold_axes(dips):
    net = simple.Stereonet(Input=dips)
    assert "The fold axis plunges 20 toward 030" in messages(net)
    assert {"pole", "contour", "girdle", "axis", "text"} <= set(array(output(net), "KindNames"))
    assert array(output(net, "Axes"), "trend")[2] == pytest.approx(30)
    assert "The mean line plunges 20 toward 030" in messages(simple.Stereonet(Input=simple.FoldAxes(Orientations=dips)))
