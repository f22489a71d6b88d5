"""The formats that File > Save Data gains."""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy

from lithofield import InputError, Mesh, Messages
from lithofield.host import write_as_geo_eas
from lithofield.io import write_blocks, write_mesh, write_section

from ...conversion.inputs.blocks import LAYOUT_SIZE, as_cloud, is_block_model, named_block_columns, read_blocks
from ...conversion.inputs.grids import layout_of
from ...conversion.inputs.tables import as_triangles, corners_of, field_texts, points_of, read_tables, units_of
from ...conversion.outputs.sections import read_section
from ...framework.declaration import Group, Input, Property
from ...framework.filter import Filter


class Writer(Filter):
    """A filter with no outputs, which File > Save Data offers for its `extensions`."""

    extensions: ClassVar[str]
    description: ClassVar[str]

    def Write(self) -> None:
        self.Modified()
        self.Update()

    def write(self, data: Any, path: str, messages: Messages) -> None:
        raise NotImplementedError

    def compute(self, messages: Messages) -> list[Any]:
        if not (self.connected("Input") and self.settings["FileName"]):
            raise InputError("it needs an input and a File Name.")
        self.write(self.connected("Input")[0], self.settings["FileName"], messages)
        return []


class GocadWriter(Writer):
    """Saves Surfaces or Solids as GOCAD TSurf, with an object for each name."""

    extensions, description = "ts", "GOCAD TSurf"
    inputs = (Input("Input", "Triangles, or any polygons.", types=("vtkPolyData",)),)
    groups = (Group("File", (Property("FileName", "", "The file to write.", file_extensions=extensions),)),)

    def write(self, data: Any, path: str, messages: Messages) -> None:
        mesh = as_triangles(data)
        if mesh.GetNumberOfPolys() == 0:
            raise InputError("there are no triangles to write. Select Surfaces or Solids of a 3D model.")
        whole = Mesh(points_of(mesh), corners_of(mesh.GetPolys(), 3), units=units_of(data))
        labels = np.zeros(len(whole.cells), dtype=int)
        names = {0: "surface"}
        for array, named in [("Unit", "UnitNames"), ("SurfaceId", "SurfaceNames")]:
            if mesh.GetCellData().GetArray(array):
                labels = vtk_to_numpy(mesh.GetCellData().GetArray(array)).astype(int)
                names = dict(enumerate(field_texts(data, named)))
        parts = [replace(whole.take(labels == each), name=names.get(each, str(each))) for each in np.unique(labels)]
        write_mesh(path, parts, file_format="ts")


class GeoEasWriter(Writer):
    """Saves a grid, a block model or any points as Geo-EAS. x runs fastest, then y, then z."""

    extensions, description = "gslib geoeas dat", "Geo-EAS"
    inputs = (Input("Input", "A grid, or any dataset with point arrays.", types=("vtkDataSet",)),)
    groups = (
        Group(
            "File",
            (
                Property("FileName", "", "The file to write.", file_extensions=extensions),
                Property(
                    "WriteCoordinates", True, "Start each row with x, y and z. The title gives a grid's layout too."
                ),
            ),
        ),
    )

    def write(self, data: Any, path: str, messages: Messages) -> None:
        tables = read_tables(as_cloud(data) if is_block_model(data) else data, "Input")
        if not tables or not tables[0].columns:
            raise InputError("there are no point arrays to write. For values on cells, apply Cell Centers first.")
        table = tables[0] if self.settings["WriteCoordinates"] else replace(tables[0], points=None)
        names = {name: texts for name in table.columns if (texts := field_texts(data, f"{name}Names"))}
        write_as_geo_eas(path, table, replace(layout_of(data), names=names))


class BlockModelWriter(Writer):
    """Saves a block model as CSV: a row for each block, with its centre, its sides, and its arrays."""

    extensions, description = "csv", "Block Model"
    inputs = (
        Input("Input", "A block model, or a Threshold of one.", types=("vtkDataSet",), field_components=LAYOUT_SIZE),
    )
    groups = (Group("File", (Property("FileName", "", "The file to write.", file_extensions=extensions),)),)

    def write(self, data: Any, path: str, messages: Messages) -> None:
        blocks = read_blocks(data, "Input", Messages())
        if blocks is None or blocks.volumes is None:
            raise InputError("there are no blocks to write. Turn on Block Model where the grid is made.")
        if not blocks.are_whole:
            raise InputError(
                "the cells are not whole blocks of one size. Cut a model with Threshold, or a crinkled Clip."
            )
        write_blocks(path, blocks.centres, blocks.shape, named_block_columns(blocks, data), file_format="csv")


class SectionFigureWriter(Writer):
    """Saves a Cross Section as a figure, with a legend and scales."""

    extensions, description = "pdf svg png", "Section Figure"
    inputs = (Input("Input", "Either output of Cross Section.", types=("vtkPolyData",)),)
    groups = (
        Group(
            "File",
            (
                Property(
                    "FileName", "", "The file to write. Its extension gives its format.", file_extensions=extensions
                ),
                Property("Title", "", "The words above the figure."),
                Property("Exaggeration", 0.0, "Of heights. 0 is none, unless the section is too thin to read."),
            ),
        ),
    )

    def write(self, data: Any, path: str, messages: Messages) -> None:
        write_section(path, read_section(data), self.settings["Title"], self.settings["Exaggeration"])
