"""The formats that File > Save Data gains."""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy

from lithofield.geometry.meshes import compacted
from lithofield.io.formats.gocad import write_tsurf
from lithofield.io.text.files import write_csv
from lithofield.io.text.geo_eas import write_geo_eas
from lithofield.io.text.headers import holds_names
from lithofield.sections.figure import save_figure
from lithofield.support.errors import InputError
from lithofield.support.messages import Messages

from ...conversion.inputs.blocks import LAYOUT_SIZE, as_cloud, is_block_model, read_blocks, with_names
from ...conversion.inputs.grids import layout_of
from ...conversion.inputs.tables import as_triangles, corners_of, field_texts, points_of, read_tables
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
        points = points_of(mesh)
        cells = corners_of(mesh.GetPolys(), 3)
        labels = np.zeros(len(cells), dtype=int)
        names = ["surface"]
        for array, named in [("Unit", "UnitNames"), ("SurfaceId", "SurfaceNames")]:
            if mesh.GetCellData().GetArray(array):
                labels = vtk_to_numpy(mesh.GetCellData().GetArray(array)).astype(int)
                names = field_texts(data, named)
        by_label = dict(enumerate(names))
        write_tsurf(path, [(by_label.get(k, str(k)), compacted(points, cells[labels == k])) for k in np.unique(labels)])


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
        grid = data
        data = as_cloud(grid) if is_block_model(grid) else grid
        tables = read_tables(data, "Input")
        columns = {}
        if not tables or not tables[0].columns:
            raise InputError("there are no point arrays to write. For values on cells, apply Cell Centers first.")
        if self.settings["WriteCoordinates"]:
            columns = dict(zip("xyz", points_of(data).T))
        for name in tables[0].columns:
            values = (
                tables[0].columns[name] if holds_names(name) else tables[0].as_numbers_if_most_are(name, Messages())
            )
            if values.dtype.kind == "U":
                labels, values = np.unique(values, return_inverse=True)
                name += f" ({'; '.join(f'{code} is {label}' for code, label in enumerate(labels))})"
            for index, component in enumerate(values.reshape(len(values), -1).T):
                label = name + (f" {index}" if values.ndim > 1 else "")
                repeats_coordinate = label.lower() in columns and np.array_equal(columns[label.lower()], component)
                columns |= {} if repeats_coordinate else {label + " array" * (label in columns): component}
        names = {name: texts for name in columns if (texts := field_texts(grid, f"{name}Names")) and name.isalnum()}
        write_geo_eas(path, replace(layout_of(grid), names=names).text(data.GetNumberOfPoints()), columns)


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
        count = len(blocks.centres)
        layout = dict(zip(("dx", "dy", "dz"), blocks.shape.size))
        layout |= {"rotation": blocks.shape.rotation} if blocks.shape.rotation else {}
        columns = dict(zip("xyz", blocks.centres.T)) | {name: np.full(count, value) for name, value in layout.items()}
        for name, values in with_names(blocks, data).items():
            for index, component in enumerate(values.reshape(count, -1).T):
                label = name + (f" {index}" if values.ndim > 1 else "")
                if not np.array_equal(columns.get(label, ()), component):
                    columns[label + " array" * (label in columns)] = component
        write_csv(path, columns)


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
        save_figure(read_section(data), path, self.settings["Title"], self.settings["Exaggeration"])
