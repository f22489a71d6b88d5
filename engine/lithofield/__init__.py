"""Geological modelling and geostatistics on numpy arrays.

The public names are those in `__all__`, here and in `lithofield.io`, which reads and writes files. Programs that embed
the engine also have `lithofield.host`. Everything else may change.

The examples in the docstrings take their data from `lithofield.examples`, and assume these imports:

    import numpy as np
    import lithofield as lf
    from lithofield import host
"""

from . import examples as examples
from . import io as io
from .api.drillholes import Drillholes
from .api.fields import PotentialField, fit_potential_field
from .api.kriging import Kriging, fit_kriging
from .api.model import GeologicalModel
from .api.modelling import fit_model
from .api.resources import grade_tonnage, swaths
from .api.rocks.modelling import fit_rock_types
from .api.rocks.shells import GradeShell, fit_grade_shell
from .api.rocks.types import RockTypeModel
from .api.simulation import Simulation, simulate
from .api.stereonet import Stereonet
from .api.variograms import Variogram, compute_variogram
from .covariance.model import VariogramModel
from .covariance.text import format_model, parse_model
from .data.samples import Samples, Sites
from .data.structural import Contacts, FoldAxes, Orientations, SecondDerivatives, StructuralData, Tangents
from .data.topography import Topography
from .fields.anisotropy.sources import ConvolutionOptions
from .fields.potential.options import PotentialOptions
from .geometry.blocks import Block
from .geometry.lattice import Lattice
from .geometry.meshes import Mesh
from .geometry.spline import RegularGrid
from .geostatistics.experimental.options import VariogramOptions
from .geostatistics.kriging.options import KrigingOptions
from .geostatistics.layering.layering import Layering
from .geostatistics.simulation.options import SimulationOptions
from .geostatistics.variables.transforms import Transform
from .io.datasets.resources import resource_report
from .rocks.options import BodyOptions
from .stratigraphy.column import Entry
from .support.errors import InputError
from .support.messages import Message, Messages

__version__ = "0.3.0"

# The plainer name. `Entry` is the released one.
ColumnRow = Entry

__all__ = [
    "Block",
    "BodyOptions",
    "ColumnRow",
    "Contacts",
    "ConvolutionOptions",
    "Drillholes",
    "Entry",
    "FoldAxes",
    "GeologicalModel",
    "GradeShell",
    "InputError",
    "Kriging",
    "KrigingOptions",
    "Lattice",
    "Layering",
    "Mesh",
    "Message",
    "Messages",
    "Orientations",
    "PotentialField",
    "PotentialOptions",
    "RegularGrid",
    "RockTypeModel",
    "Samples",
    "SecondDerivatives",
    "Simulation",
    "SimulationOptions",
    "Sites",
    "Stereonet",
    "StructuralData",
    "Tangents",
    "Topography",
    "Transform",
    "Variogram",
    "VariogramModel",
    "VariogramOptions",
    "compute_variogram",
    "fit_grade_shell",
    "fit_kriging",
    "fit_model",
    "fit_potential_field",
    "fit_rock_types",
    "format_model",
    "grade_tonnage",
    "parse_model",
    "resource_report",
    "simulate",
    "swaths",
]
