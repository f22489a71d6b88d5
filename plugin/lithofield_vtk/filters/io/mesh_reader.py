"""The filter Geology Mesh Reader."""

from typing import Any

from lithofield import Messages
from lithofield.io import read_mesh

from ...conversion.inputs.parts import dataset_of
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
        path, names = self.settings["FileName"], self.settings["Names"]
        key = self.file_version(), names
        meshes = self.cache.get("meshes", key, messages, lambda own: read_mesh(path, names, messages=own))
        output = dataset_of(meshes)
        self.mark(output, meshes[0].units, 0)
        return [output]
