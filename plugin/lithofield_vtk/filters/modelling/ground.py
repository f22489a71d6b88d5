"""The input Topography, which several filters have."""

from lithofield import Messages, Topography

from ...conversion.inputs.topography import read_topography
from ...framework.filter import Filter


def ground_of(owner: Filter, messages: Messages) -> Topography | None:
    """It is read again only when that input, its array or the unit of length has changed."""
    array, units = owner.settings["ElevationArray"], owner.length_units()

    def read(own: Messages) -> Topography | None:
        for data in owner.connected("Topography"):
            return read_topography(data, owner.tables, array, units, own)
        return None

    return owner.cache.get("ground", (owner.stamp("Topography"), array, units), messages, read)
