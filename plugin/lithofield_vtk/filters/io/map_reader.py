"""The filter Geology Map Reader."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lithofield.io.columns.meanings import AUTOMATIC
from lithofield.io.text.lengths import Units
from lithofield.support.messages import Messages

from ...conversion.datasets import add_arrays
from ...conversion.inputs.tables import SOURCE
from ...framework.declaration import RENDER_VIEW, Group, Output, Property
from .file_reader import KEEP_PROPERTIES, PROJECTION_PROPERTIES, FileReader

if TYPE_CHECKING:
    from lithofield.io.formats.map_files import MapLayer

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
            self._layers(Messages())

    def compute(self, messages: Messages) -> list[Any]:
        # shapely is slow to load, and most sessions open no map.
        from lithofield.io.maps.attributes import Choices
        from lithofield.io.maps.features import MapReading
        from lithofield.io.maps.places import place_layers

        from ...conversion.outputs.maps import map_dataset

        source = Path(self.settings["FileName"]).name
        layers, unit, projection = place_layers(
            self._layers(messages), lambda places: self.projection(places, source, messages), source, messages
        )
        settings = self.settings
        choices = Choices(
            settings["KeepArray"], settings["KeepValues"], settings["FaultArray"], settings["FaultValues"]
        )
        reading = MapReading(
            layers, source, settings["UnitArray"], settings["Cover"], settings["Tolerance"], messages, choices
        )
        output = map_dataset(reading.shapes(), reading.attributes)
        add_arrays(output.GetFieldData(), {SOURCE: [source]})
        self.mark(output, Units(unit, unit), projection)
        return [output]

    def _layers(self, messages: Messages) -> list["MapLayer"]:
        from lithofield.io.formats.map_files import read_layers

        path, wanted = Path(self.settings["FileName"]), self.settings["Layer"]
        # Editing only a shapefile's attributes, or a GeoPackage that is still open, changes a file beside it.
        beside = [path.parent / name for name in (f"{path.stem}.dbf", f"{path.name}-wal")]
        key = self.file_version(), wanted, list(map(self.version_of, beside))
        layers = self.cache.get("layers", key, messages, lambda own: read_layers(path, wanted, own))
        self.known_arrays[""] = list(dict.fromkeys(name for layer in layers for name in layer.attributes))
        return layers
