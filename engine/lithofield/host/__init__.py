"""For programs that embed the engine, as the ParaView plugin does. Scripts do not need it.

It is provisional: unlike those of `lithofield` and `lithofield.io`, these names may change in any release.
"""

from ..api.evaluations import sharing_evaluations
from ..api.realizations import Realizations
from ..api.rocks.modelling import rock_type_footprint
from ..api.rocks.types import RockRealizations
from ..covariance.tensors import to_matrices
from ..data.logged import LoggedRock
from ..drilling.remains import Drawn, Record
from ..fields.anisotropy.girdles import axes_from_dips
from ..fields.potential.options import options_from_model
from ..geometry.blocks import block_centres, tile_box
from ..geometry.lattice import Window, box_around, turned
from ..geometry.meshes import joined
from ..geostatistics.experimental.curves import map_layout
from ..geostatistics.layering.layering import layering_of_grid
from ..geostatistics.resources.classes import UNCLASSIFIED
from ..geostatistics.resources.names import GRADES, earlier_arrays, prefixed, result_of
from ..geostatistics.simulation.composed import usual_block_points
from ..geostatistics.simulation.methods import automatic_method
from ..geostatistics.variables.domains import Recipe, about_domain
from ..geostatistics.variables.parts import OFFSET, PROPORTION, proportioned
from ..geostatistics.variogram.analysis import Analysis, analyse_orientations
from ..geostatistics.variogram.by_domain import SamplesByDomain
from ..io.columns.block_sides import BLOCK_SIDES, listed_blocks
from ..io.columns.coordinates import require_points, stated_units
from ..io.columns.meanings import AUTOMATIC, NONE, Meanings
from ..io.datasets.blocks import BlockTable
from ..io.datasets.directions import read_directions
from ..io.datasets.glance import Glance
from ..io.datasets.ground import ground_points
from ..io.datasets.locating import locate_table
from ..io.datasets.resources import ResourceArrays, sum_resources
from ..io.datasets.samples import facies_of, sites_of
from ..io.datasets.stratigraphy import CONFORMABLE, column_table
from ..io.datasets.trends import trends_of
from ..io.datasets.variogram_models import domain_columns, read_recipes
from ..io.formats.omf import Volume, write_omf
from ..io.holes.drilled import PIECE_ARRAYS, contact_columns
from ..io.holes.rock_types import table_of_segments
from ..io.maps.drawing import MapDrawing, MapFile
from ..io.text.files import parse_table
from ..io.text.geo_eas import GridTitle
from ..io.writing import write_as_geo_eas
from ..meshing.maps import GeologicalMap
from ..modelling.report.footprint import model_footprint
from ..modelling.report.results import DATUM_KINDS
from ..sections.figure import add_legend, draw_section, plain_text, readable_exaggeration
from ..sections.line import line_across
from ..sections.section import Section
from ..stratigraphy.column import named_as_fault
from ..support.arrays import Columns, Floats, Ints, Texts, as_triples
from ..support.colours import SERIES_COLOURS, as_fault, as_fractions, colours_for, from_fractions, legend_colours
from ..support.errors import listing, quoted, require_choice
from ..support.files import draft_of
from ..support.lengths import Units, length_unit, ratio
from ..support.names import name_key
from ..support.team import Team, processes_on_this_machine, together
from ..support.work import report, reporting, require_memory, thread_count
from .choices import choices
from .warm_up import warm_up

__all__ = [  # noqa: RUF022
    # Types, for annotations.
    "Columns",
    "Floats",
    "Ints",
    "Texts",
    "Realizations",
    "RockRealizations",
    "LoggedRock",
    "GeologicalMap",
    # Long work: progress, memory, threads and MPI.
    "report",
    "reporting",
    "require_memory",
    "thread_count",
    "Team",
    "processes_on_this_machine",
    "together",
    "sharing_evaluations",
    "warm_up",
    # Settings, and the wording of errors about them.
    "choices",
    "AUTOMATIC",
    "NONE",
    "CONFORMABLE",
    "column_table",
    "listing",
    "quoted",
    "require_choice",
    "as_triples",
    "options_from_model",
    "Recipe",
    "about_domain",
    "automatic_method",
    "usual_block_points",
    # Names and colours.
    "name_key",
    "named_as_fault",
    "SERIES_COLOURS",
    "as_fault",
    "as_fractions",
    "colours_for",
    "from_fractions",
    "legend_colours",
    "DATUM_KINDS",
    "GRADES",
    # Grids, and the parts of them that ranks make.
    "Window",
    "box_around",
    "turned",
    "block_centres",
    "tile_box",
    "model_footprint",
    "rock_type_footprint",
    "joined",
    "to_matrices",
    # Tables that come from the host, and not from files.
    "Meanings",
    "require_points",
    "stated_units",
    "Units",
    "length_unit",
    "ratio",
    "Glance",
    "ground_points",
    "BLOCK_SIDES",
    "listed_blocks",
    "BlockTable",
    "facies_of",
    "sites_of",
    "trends_of",
    "domain_columns",
    "read_recipes",
    "layering_of_grid",
    "read_directions",
    "Drawn",
    "Record",
    "PIECE_ARRAYS",
    "table_of_segments",
    "contact_columns",
    # The steps of reading and writing, for a host that keeps their results.
    "parse_table",
    "locate_table",
    "MapDrawing",
    "MapFile",
    "GridTitle",
    "write_as_geo_eas",
    "Volume",
    "write_omf",
    "draft_of",
    # Results in more detail.
    "Section",
    "line_across",
    "add_legend",
    "draw_section",
    "plain_text",
    "readable_exaggeration",
    "axes_from_dips",
    "Analysis",
    "analyse_orientations",
    "SamplesByDomain",
    "map_layout",
    # The arrays of estimates on a block model, and their sums.
    "UNCLASSIFIED",
    "prefixed",
    "result_of",
    "earlier_arrays",
    "PROPORTION",
    "OFFSET",
    "proportioned",
    "ResourceArrays",
    "sum_resources",
]
