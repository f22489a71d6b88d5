"""What each option may be, for drop-downs."""

from collections.abc import Iterable
from typing import Any

from ..api.drillholes import Drillholes
from ..api.modelling import fit_model
from ..drilling.composites import SHORT_COMPOSITES
from ..fields.anisotropy import sources
from ..fields.potential import options as fields
from ..geometry.blocks import BLOCK_RULES, Block
from ..geostatistics.experimental import options as variograms
from ..geostatistics.kriging import options as kriging
from ..geostatistics.simulation import options as simulation
from ..geostatistics.variables.transforms import TRANSFORMS, TRENDS, Transform
from ..io import ReadOptions, read_drillholes, read_table
from ..io.columns.coordinates import Z_DIRECTIONS
from ..io.holes.collars import DIP_CONVENTIONS
from ..io.text.cells import BELOW_DETECTION
from ..io.text.decoding import ENCODINGS
from ..io.text.number_formats import DECIMAL_MARKS
from ..io.text.splitting import SEPARATORS
from ..modelling.plan.planning import CONTACTS_ARE
from ..stratigraphy.column import RELATIONS, Entry

_OF_FIELDS = {
    "drift": fields.DRIFTS,
    "gradient_norms": fields.GRADIENT_NORMS,
    "dimensions": fields.DIMENSIONS,
    "inference": fields.INFERENCES,
    "fit_as": fields.FIT_AS,
    "suspects": fields.SUSPECTS,
    "way_up": fields.WAYS_UP,
}
_OF_ESTIMATES = {
    "neighborhood": kriging.NEIGHBORHOODS,
    "search": kriging.SEARCHES,
    "grid_vectors": kriging.GRID_VECTORS,
}

_CHOICES: dict[Any, dict[str, Iterable[str]]] = {
    fields.PotentialOptions: {**_OF_FIELDS, "covariance": fields.COVARIANCES, "fold_axis_use": fields.FOLD_AXIS_USES},
    sources.ConvolutionOptions: {
        **_OF_FIELDS,
        "source": sources.SOURCES,
        "kernel": sources.KERNELS,
        "grid_vectors": sources.GRID_VECTORS,
    },
    fit_model: {"contacts_are": CONTACTS_ARE},
    Entry: {"relation": RELATIONS},
    variograms.VariogramOptions: {
        "estimator": variograms.ESTIMATORS,
        "cross_measure": variograms.CROSS_MEASURES,
        "weights": variograms.WEIGHTS,
    },
    Transform: {"kind": TRANSFORMS, "trend": TRENDS},
    kriging.KrigingOptions: {
        **_OF_ESTIMATES,
        "method": kriging.METHODS,
        "drift": kriging.DRIFTS,
        "nugget": kriging.NUGGETS,
        "leave_out": kriging.LEFT_OUT,
    },
    simulation.SimulationOptions: {**_OF_ESTIMATES, "method": simulation.METHODS},
    Block: {"rule": BLOCK_RULES},
    ReadOptions: {
        "separator": ("automatic", *SEPARATORS),
        "encoding": ENCODINGS,
        "decimal_mark": DECIMAL_MARKS,
        "below_detection": BELOW_DETECTION,
    },
    read_table: {"z_direction": Z_DIRECTIONS},
    read_drillholes: {"dip_convention": DIP_CONVENTIONS},
    Drillholes.composites: {"short_composites": SHORT_COMPOSITES},
}


def choices(owner: Any, parameter: str) -> tuple[str, ...]:
    """The values that a parameter may take. The first is its default, and later releases add only at the end.

    Parameters
    ----------
    owner : class or function
        A public one.
    parameter : str

    Examples
    --------
    >>> host.choices(lf.PotentialOptions, "fit_as")
    ('automatic', 'heights', 'field')
    """
    return tuple(_CHOICES[owner][parameter])
