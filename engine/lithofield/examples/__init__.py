"""Small synthetic data, for the examples in the docstrings: two gently folded layers under a square kilometre."""

from functools import cache
from pathlib import Path

from ..api.drillholes import Drillholes
from ..api.model import GeologicalModel
from ..api.modelling import fit_model
from ..data.samples import Samples
from ..data.structural import StructuralData
from ..io import read_drillholes, read_samples, read_structural_data
from ..support.errors import require_choice

__all__ = ["data", "holes", "model", "path", "samples"]

_FILES = (
    "collars.csv",
    "column.csv",
    "contacts.csv",
    "dips.csv",
    "ground.asc",
    "logs.csv",
    "map.geojson",
    "samples.csv",
)


def path(name: str) -> Path:
    """Where one of the files is.

    Parameters
    ----------
    name : str
        collars.csv, column.csv, contacts.csv, dips.csv, ground.asc, logs.csv, map.geojson or samples.csv.

    Examples
    --------
    >>> lf.examples.path("dips.csv").read_text().split()[0]
    'x,y,z,dip,dip_direction'
    """
    require_choice(name, _FILES, "The example's name")
    return Path(__file__).with_name(name)


def data() -> StructuralData:
    """The bases of a sand and of a shale in sixteen holes, and nine dips.

    Examples
    --------
    >>> len(lf.examples.data().contacts)
    32
    """
    return read_structural_data(path("contacts.csv"), path("dips.csv"))[0]


@cache
def model() -> GeologicalModel:
    """The model of those data.

    Examples
    --------
    >>> lf.examples.model().unit_names
    ('sand', 'shale', 'basement')
    """
    return fit_model(data())


def holes() -> Drillholes:
    """The same holes as logs, with assays of copper.

    Examples
    --------
    >>> len(lf.examples.holes().names)
    16
    """
    return read_drillholes(path("collars.csv"), intervals=path("logs.csv"))


def samples() -> Samples:
    """Copper in a hundred samples of soil.

    Examples
    --------
    >>> lf.examples.samples().names
    ('copper',)
    """
    return read_samples(path("samples.csv"))
