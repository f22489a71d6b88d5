"""The filter Cross Section."""

from dataclasses import replace
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy

from lithofield import InputError, Mesh, Messages
from lithofield.host import Ints, Section, Units, line_across, ratio
from lithofield.io import read_contacts

from ...conversion.datasets import add_arrays
from ...conversion.inputs.tables import as_triangles, corners_of, field_texts, points_of, texts_of, units_of
from ...conversion.looks import COLUMN_COLORS, ENTROPY, FAULT_NAMES
from ...conversion.outputs.probabilities import probabilities_at
from ...conversion.outputs.sections import section_meshes
from ...framework.declaration import RENDER_VIEW, SECTION_VIEW, Group, Input, Output, Property, array, coordinate_arrays
from ...framework.filter import Filter
from ...framework.gridded import EXAGGERATION

_MESHES = ("vtkDataSet",)
_USUAL_LAYERS = 100


class CrossSection(Filter):
    """Cuts a model's Solids along a line with bends, and fills the cut with its units.

    Faults, and nearby holes and contacts, can be drawn on it. File > Save Data writes it as a figure.
    """

    inputs = (
        Input("Input", "The Solids of a model.", types=_MESHES),
        Input("Surfaces", "The Surfaces of the same model, for its faults.", types=_MESHES),
        Input("Holes", "The Traces of Drillholes, to project.", types=("vtkPolyData",)),
        Input("Contacts", "Points on surfaces, to project.", many=True),
        Input("Grid", "The Grid of the same model, with Realizations, for its probabilities.", types=_MESHES),
    )
    outputs = (
        Output(
            "Section",
            "Polygons in place, with `Unit`, an index into `UnitNames`. Faults, holes and contacts are lines and "
            "points: see `Kind`, `Name` and `Offset`. With Grid, the points have `Entropy` and each `Probability`.",
            view=RENDER_VIEW,
        ),
        Output("Flat", "The same laid flat: x is the distance along the line, and y the elevation.", view=SECTION_VIEW),
    )
    groups = (
        Group(
            "Line",
            (
                Property(
                    "Points",
                    (),
                    "x, y and z of each end and bend. z is not used. Empty runs through the middle of the model.",
                    list_of=float,
                    columns=("x", "y", "z"),
                ),
            ),
            is_line=True,
        ),
        Group(
            "Drawing",
            (
                Property(
                    "ProjectionDistance",
                    0.0,
                    "Holes and contacts within this distance are drawn. 0 is a twentieth of the line's length.",
                ),
                replace(EXAGGERATION, help="Stretches the heights in the GUI's view of Flat. The data do not change."),
            ),
        ),
        Group(
            "Contact Arrays",
            (
                array("SurfaceArray", "Contacts", "surface", "the name of each contact's surface"),
                *coordinate_arrays("Contacts", "Contact"),
            ),
        ),
    )

    def compute(self, messages: Messages) -> list[Any]:
        solids: Any = next(iter(self.connected("Input")), None)
        shells, units = _labelled_triangles(solids, "Unit")
        names = field_texts(solids, "UnitNames") if len(units) else []
        if len(units) == 0 or units.min() < 0 or units.max() >= len(names):
            if solids is not None and solids.GetCellData().HasArray("Cutoff"):
                raise InputError("Input has grade shells, which overlap. Cut those with Slice.")
            raise InputError("Input holds no solids. Tick Build Solids in a 3D model, and connect its output Solids.")
        if not self.settings["Points"]:
            messages.note("Points is empty, so the section runs through the middle of the model.")
        line = self.settings["Points"] or line_across(solids.GetBounds())

        grid = next(iter(self.connected("Grid")), None)
        section = Section.of_solids(shells, units, names, line, np.inf if grid is None else _height_of_a_cell(grid))
        for surfaces in self.connected("Surfaces"):
            section = self._draw_faults(section, surfaces)
        for holes in self.connected("Holes"):
            section = self._draw_holes(section, holes, messages)
        if self.connected("Contacts"):
            contacts = read_contacts(self.tables("Contacts"), messages=messages)
            faults, reach = field_texts(solids, FAULT_NAMES), self.settings["ProjectionDistance"]
            section = section.draw_contacts(contacts, faults, reach, messages)

        outputs = section_meshes(section)
        looks = {name: field_texts(solids, name) for name in (COLUMN_COLORS, FAULT_NAMES)}
        probabilities = {} if grid is None else probabilities_at(grid, points_of(outputs[0]))
        if probabilities and np.isnan(probabilities[ENTROPY]).all():
            raise InputError("the section misses Grid. Connect the Grid of the same model, made without Locations.")
        for output in outputs:
            add_arrays(output.GetPointData(), probabilities)
            add_arrays(output.GetFieldData(), {name: texts for name, texts in looks.items() if texts})
        return list(outputs)

    def _draw_faults(self, section: Section, surfaces: Any) -> Section:
        names = field_texts(surfaces, "SurfaceNames")
        if not names or surfaces.GetCellData().HasArray("Unit"):
            raise InputError("Surfaces must be the output Surfaces of a model.")
        mesh, numbers = _labelled_triangles(surfaces, "SurfaceId")
        is_fault = np.isin(names, field_texts(surfaces, FAULT_NAMES))[numbers]
        return section.draw_faults(Mesh(mesh.points, mesh.cells[is_fault]), np.array(names)[numbers[is_fault]])

    def _draw_holes(self, section: Section, holes: Any, messages: Messages) -> Section:
        arrays = holes.GetCellData()
        are_segments = holes.GetNumberOfCells() == holes.GetNumberOfLines() and holes.GetLines().IsHomogeneous() == 2
        if not (are_segments and arrays.HasArray("hole")):
            raise InputError("Holes must be the output Traces of Drillholes.")
        scales = [ratio(*pair) for pair in zip(units_of(holes), self.length_units() or Units())]
        corners = points_of(holes)[corners_of(holes.GetLines(), 2)] * [scales[0], *scales]
        logged = np.array([*field_texts(holes, "UnitNames"), ""])
        units = logged[vtk_to_numpy(arrays.GetArray("Unit"))] if len(logged) > 1 else np.full(len(corners), "")
        names = np.array(texts_of(arrays.GetAbstractArray("hole")))
        return section.draw_holes(corners, units, names, self.settings["ProjectionDistance"], messages)


def _height_of_a_cell(grid: Any) -> float:
    bottom, top = grid.GetBounds()[4:]
    first, last = grid.GetExtent()[4:] if hasattr(grid, "GetExtent") else (0, _USUAL_LAYERS)
    return (top - bottom) / max(last - first, 1) or np.inf


def _labelled_triangles(data: Any, label: str) -> tuple[Mesh, Ints]:
    """None, if the data have no such cell array."""
    if data is None or not data.GetCellData().HasArray(label):
        return Mesh(np.empty((0, 3)), np.empty((0, 3), dtype=np.int64)), np.empty(0, dtype=np.int64)
    mesh = as_triangles(data)
    labels = mesh.GetCellData().GetArray(label)
    numbers = np.empty(0, dtype=np.int64) if labels is None else vtk_to_numpy(labels).astype(np.int64)
    return Mesh(points_of(mesh), corners_of(mesh.GetPolys(), 3)), numbers
