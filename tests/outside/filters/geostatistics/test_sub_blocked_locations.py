"""Sub-blocked models as Locations, in each form that they come in."""

import numpy as np
import pytest
import pyvista

import lithofield as lf
from lithofield_vtk import pyvista as functions

POINTS = np.random.default_rng(0).random((30, 3)) * [30, 10, 10]
SAMPLES = {**dict(zip(("x (m)", "y (m)", "z (m)"), POINTS.T)), "cu": 1 + POINTS[:, 0] / 30}
MODEL = "0.01 nugget + 0.1 spherical(25)"
CENTRES = np.array([[5, 5, 5], [12.5, 5, 5], [17.5, 5, 5], [25, 5, 5]])
SIDES = np.array([[10.0, 10, 10], [5, 10, 10], [5, 10, 10], [10, 10, 10]])
CELLS = pyvista.RectilinearGrid([0.0, 10, 15, 20, 30], [0.0, 10], [0.0, 10])


def table(headers, scale=1.0):
    return dict(zip(headers.split(","), np.hstack([CENTRES, SIDES]).T * scale))


FORMS = {
    "table": table("XC,YC,ZC,XINC,YINC,ZINC"),
    "table in feet": table("x (ft),y (ft),z (ft),dx,dy,dz", 1 / 0.3048),
    "rectilinear": CELLS,
    "unstructured": CELLS.cast_to_unstructured_grid(),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_block_has_its_own_estimate_and_volume(form):
    blocks = functions.kriging(SAMPLES, locations=FORMS[form], model_text=MODEL, block_model=True).grid
    expected = lf.fit_kriging(lf.io.read_samples(SAMPLES), MODEL).evaluate(CENTRES, block=SIDES)
    assert blocks["Variance"] == pytest.approx(expected["Variance"])
    assert blocks["BlockSides"] == pytest.approx(SIDES)
    tonnage = functions.grade_tonnage(blocks, cutoffs=[0], density=1)
    assert tonnage["metal"][0] == pytest.approx(expected["Estimate"] @ SIDES.prod(axis=1))
    swaths = functions.swath_plot(blocks, SAMPLES).swaths
    assert swaths["from"] == pytest.approx([0, 10, 20]) and swaths["samples"].sum() == 30


def test_a_given_size_holds_for_all():
    settings = {"model_text": MODEL, "block_model": True, "block_size": 10}
    blocks = functions.kriging(SAMPLES, locations=FORMS["table"], **settings).grid
    expected = lf.fit_kriging(lf.io.read_samples(SAMPLES), MODEL).evaluate(CENTRES, block=(10, 10, 10))
    assert blocks["Variance"] == pytest.approx(expected["Variance"])
    assert functions.grade_tonnage(blocks, cutoffs=[0])["volume"][0] == 3000


def test_cells_that_are_no_boxes_are_refused():
    turned = FORMS["unstructured"].rotate_z(30)
    with pytest.raises(lf.InputError, match="does not say how large"):
        functions.kriging(SAMPLES, locations=turned, model_text=MODEL, block_model=True)


@pytest.mark.parametrize("form", ["table", "unstructured"])
def test_they_stay_blocks_in_the_next_filter(form):
    first = functions.kriging(SAMPLES, locations=FORMS[form], model_text=MODEL, block_model=True).grid
    second = functions.kriging(SAMPLES, locations=first, model_text=MODEL, result_name="next").grid
    assert second["next Variance"] == pytest.approx(first["Variance"])


def test_proportions_that_points_cannot_use_are_warned_of():
    samples = SAMPLES | {"zone": np.where(POINTS[:, 2] > 5, "Ore", "Host")}
    blocks = FORMS["table"] | {"Proportion Ore": np.full(4, 0.3), "Proportion Host": np.full(4, 0.7)}
    with pytest.warns(UserWarning, match="read as points.* Block Model"):
        functions.kriging(samples, locations=blocks, model_text=MODEL, domain_array="zone")


@pytest.mark.parametrize(("extra", "rows"), [([5, 5, 5, 10, 10, 10], "rows 1, 5"), ([15, 5, 5, 10, 10, 10], "row 5")])
def test_rock_that_is_listed_twice_is_warned_of(extra, rows):
    blocks = {name: np.r_[values, more] for (name, values), more in zip(FORMS["table"].items(), extra)}
    with pytest.warns(UserWarning, match=f"{rows}: .* counts twice"):
        functions.grade_tonnage(blocks | {"cu": np.ones(5)})
