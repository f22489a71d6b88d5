"""The filter Geology Map Reader."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from lithofield import Messages
from lithofield.host import AUTOMATIC, MapFile

from ...conversion.outputs.maps import map_dataset
from ...framework.declaration import RENDER_VIEW, Group, Output, Property
from .file_reader import KEEP_PROPERTIES, PROJECTION_PROPERTIES, FileReader

_EXTENSIONS = "geojson json shp gpkg"


class GeologyMapReader(FileReader):
    """Reads a geological map from GeoJSON, a shapefile or a GeoPackage, for Contacts, Orientations or Fold Axes.

    Polygons give contacts where two units touch. Lines are contacts, faults or hinges, and points are dips.
    """

    outputs = (
        Output(
            "Output",
            "Points, lines and triangles with the file's attributes. `MapFeature` says what each is, and `surface` "
            "names it. A boundary between polygons has that unit on its left, and `OtherSide` on its right.",
            view=RENDER_VIEW,
        ),
    )
    groups = (
        Group(
            "File",
            (
                Property("FileName", "", "The map to read.", file_extensions=_EXTENSIONS),
                Property(
                    "UnitArray",
                    AUTOMATIC,
                    "The attribute that names units and lines. Automatic finds it by its usual names.",
                    arrays_of="",
                ),
                Property("Cover", (), "Units to leave out, such as alluvium.", list_of=str),
                Property(
                    "Tolerance",
                    0.0,
                    "Lines are thinned to within this length, and polygons under half as wide are slivers. "
                    "0 is a two-thousandth of the map's diagonal.",
                ),
                Property("Layer", "", "One layer of a GeoPackage. Empty reads them all.", advanced=True),
                *PROJECTION_PROPERTIES,
            ),
        ),
        Group(
            "Features",
            (
                *KEEP_PROPERTIES,
                Property(
                    "FaultValues",
                    (),
                    "The codes of the lines that are faults, compared as text. Lines that say so in words need none.",
                    list_of=str,
                    advanced=True,
                ),
                Property(
                    "FaultArray",
                    AUTOMATIC,
                    "The attribute that Fault Values is about. Automatic takes the one that has those values.",
                    arrays_of="",
                    advanced=True,
                ),
            ),
        ),
    )
    hints = f'<ReaderFactory extensions="{_EXTENSIONS}" file_description="Geology Map"/>'

    def describe_outputs(self, outputs: list[Any]) -> None:
        """Reading now fills the drop-down before the first Apply."""
        with suppress(Exception):
            self._file(Messages())

    def compute(self, messages: Messages) -> list[Any]:
        drawing = self._file(messages).draw(
            messages,
            unit_array=self.settings["UnitArray"],
            cover=self.settings["Cover"],
            tolerance=self.settings["Tolerance"],
            projection=self.projection,
            keep_array=self.settings["KeepArray"],
            keep_values=self.settings["KeepValues"],
            fault_array=self.settings["FaultArray"],
            fault_values=self.settings["FaultValues"],
        )
        output = map_dataset(drawing)
        self.mark(output, drawing.units, drawing.epsg)
        return [output]

    def _file(self, messages: Messages) -> MapFile:
        path, layer = Path(self.settings["FileName"]), self.settings["Layer"]
        # Editing only a shapefile's attributes, or a GeoPackage that is still open, changes a file beside it.
        beside = [path.parent / name for name in (f"{path.stem}.dbf", f"{path.name}-wal")]
        key = self.file_version(), layer, list(map(self.version_of, beside))
        file = self.cache.get("file", key, messages, lambda own: MapFile(path, layer, own))
        self.known_arrays[""] = file.attributes
        return file
