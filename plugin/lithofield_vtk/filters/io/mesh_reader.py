"""The filter Geology Mesh Reader."""

from pathlib import Path
from typing import Any

from lithofield.io.formats.mesh_files import read_parts
from lithofield.support.messages import Messages

from ...conversion.datasets import add_arrays
from ...conversion.inputs.parts import dataset_of
from ...conversion.inputs.tables import SOURCE
from ...framework.declaration import RENDER_VIEW, Group, Output, Property
from .file_reader import FileReader

_EXTENSIONS = "dxf ts pl vs mx"


class GeologyMeshReader(FileReader):
    """Reads named points, lines and faces from DXF or GOCAD, for Contacts or Topography."""

    outputs = (
        Output(
            "Output",
            "Points, segments and triangles with `SurfaceId`, an index into `SurfaceNames`: the layers or the objects.",
            view=RENDER_VIEW,
        ),
    )
    groups = (
        Group(
            "File",
            (
                Property("FileName", "", "The drawing or the objects to read.", file_extensions=_EXTENSIONS),
                Property("Names", (), "The layers or objects to keep. Empty keeps them all.", list_of=str),
            ),
        ),
    )
    hints = f'<ReaderFactory extensions="{_EXTENSIONS}" file_description="Geology Mesh"/>'

    def compute(self, messages: Messages) -> list[Any]:
        path, names = Path(self.settings["FileName"]), self.settings["Names"]
        parts, units = self.cache.get(
            "parts", (self.file_version(), names), messages, lambda own: read_parts(path, names, own)
        )
        output = dataset_of(parts)
        add_arrays(output.GetFieldData(), {SOURCE: [path.name]})
        self.mark(output, units, None)
        return [output]
