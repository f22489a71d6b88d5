"""Drillholes' later inputs, and its Traces and Samples as contacts, through the pyvista functions."""

import numpy as np
import pytest
import pyvista

import lithofield_vtk.pyvista as lf
from lithofield.support.errors import InputError

HOLES = np.array(list("ABCDE"))
COLLARS = {"hole": HOLES, "x": [0, 100, 0, 100, 40], "y": [0, 0, 100, 100, 50], "z": [10, 30, np.nan, 30, np.nan]}
BASES = np.array([[10, 10.2, 30 + hole, 60] for hole in range(5)])
LOGS = {
    "hole": np.repeat(HOLES, 4),
    "from": np.column_stack([np.zeros(5), BASES[:, :-1]]).ravel(),
    "to": BASES.ravel(),
    "lith": ["cl", "pt", "sa", "ch"] * 5,
}
CODES = {"code": ["cl", "pt", "sa", "ch"], "unit": ["Clay", "Peat", "Sand", "Chalk"]}


@pytest.fixture(scope="module")
def holes():
    ground = pyvista.ImageData(dimensions=(2, 2, 1), spacing=(100, 100, 1))
    ground["height"] = [10.0, 30, 10, 30]
    return lf.drillholes(COLLARS, intervals=LOGS, codes=CODES, topography=ground, minimum_thickness=1)


def potential(contacts):
    return lf.potential_field(contacts, resolution=4, bounds=[0, 100, 0, 100, -40, 10]).grid["Potential"]


def test_codes_slivers_and_a_raster_of_the_ground(holes):
    assert list(holes.traces.field_data["UnitNames"]) == ["Clay", "Sand", "Chalk"]
    assert holes.contacts.points[:10:2, 2] == pytest.approx([0, 20, 0, 20, 8])


def test_every_output_makes_one_model(holes):
    wanted = potential(holes.contacts)
    for drawn in (holes.traces, holes.samples, holes.traces.threshold(0, scalars="Unit")):
        np.testing.assert_array_equal(potential(drawn), wanted)
    raised = [potential(each.translate([0, 0, 3])) for each in (holes.contacts, holes.traces)]
    np.testing.assert_allclose(*raised, atol=1e-6)


def test_edited_or_merged_holes_are_refused(holes):
    renamed = holes.traces.copy()
    renamed.cell_data["lith"] = np.full(renamed.n_cells, "Clay")
    with pytest.raises(InputError, match="'lith' of Contacts has changed"):
        potential(renamed)
    with pytest.raises(InputError, match="Connect the Contacts output"):
        potential(holes.traces.merge(holes.traces.translate([500, 0, 0])))
