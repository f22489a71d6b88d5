"""The groups of Kriging's panel."""

from lithofield import Block, KrigingOptions
from lithofield.host import AUTOMATIC, choices

from ...framework.declaration import Group, Property, choice
from ...framework.gridded import grid_group
from .estimating import NEIGHBORHOOD

_EXTERNAL = ("Method", ("External Drift",))

GRID_GROUP = grid_group(
    Property(
        "BlockSize",
        (0.0, 0.0, 0.0),
        "The blocks' sides. In a Block Model they replace Resolution. Otherwise giving any turns Blocks on.",
    )
)
METHOD_GROUP = Group(
    "Method",
    (
        choice(
            "Method",
            choices(KrigingOptions, "method"),
            "The mean is an unknown constant, known, a polynomial, or linear in another array. "
            "The last two methods are checks, with no model.",
        ),
        Property(
            "Mean",
            (),
            "The known mean of each variable, after its transform. Empty takes the declustered means.",
            list_of=float,
            shown_when=("Method", ("Simple",)),
        ),
        choice(
            "Drift",
            choices(KrigingOptions, "drift"),
            "The polynomial of universal kriging.",
            shown_when=("Method", ("Universal",)),
        ),
        Property(
            "DriftArray",
            AUTOMATIC,
            "The external drift, in the samples. Automatic takes the one array shared with Locations.",
            arrays_of="Input",
            shown_when=_EXTERNAL,
        ),
        Property(
            "LocationsDriftArray",
            AUTOMATIC,
            "The external drift in Locations, if it has another name there.",
            arrays_of="Locations",
            shown_when=_EXTERNAL,
        ),
        choice(
            "Nugget",
            choices(KrigingOptions, "nugget"),
            "As measurement error, the nugget is filtered out of the estimates.",
            advanced=True,
        ),
        Property(
            "Power", 2.0, "Weights fall with this power of the distance.", shown_when=("Method", ("Inverse Distance",))
        ),
        Property("NonNegative", False, "Raise negative estimates to 0.", advanced=True),
        choice(
            "LeaveOut",
            choices(KrigingOptions, "leave_out"),
            "What Validation leaves out. Automatic takes whole holes, if they are known.",
            advanced=True,
        ),
    ),
)
BLOCK_GROUP = Group(
    "Blocks",
    (
        Property(
            "Blocks",
            False,
            "Without Block Model, estimate the mean of a block about each point, by default of the grid's spacing.",
            advanced=True,
        ),
        Property("BlockPoints", (4, 4, 4), "The points along each side that stand for a block.", advanced=True),
        choice(
            "BlockRule", choices(Block, "rule"), "Evenly spaced points, or those of Gauss and Legendre.", advanced=True
        ),
        Property(
            "ComputeDiagnostics",
            False,
            "Add what a block model always has: each target's search, drill spacing, slope and efficiency.",
            advanced=True,
        ),
        Property(
            "ComputeVariance",
            True,
            "Without it, a large grid of points is kriged from all the samples many times faster.",
            advanced=True,
        ),
    ),
)
CLASS_GROUP = Group(
    "Classes",
    (
        Property(
            "Classes",
            (),
            "For each class, the best first: its name, its greatest `DrillSpacing` and its least `SlopeOfRegression`. "
            "A limit of 0 is none. Other blocks are Unclassified.",
            list_of=str,
            columns=("class", "spacing", "slope"),
            advanced=True,
        ),
    ),
)
SEARCH_GROUP = Group(
    "Neighborhood",
    (
        *NEIGHBORHOOD,
        Property("Radius", 0.0, "The farthest neighbour, along the ellipsoid's longest axis. 0 is no limit."),
        Property("MinimumNeighbors", 1, "Targets with fewer samples of the variable get NaN."),
        Property("MaximumPerHole", 0, "The most samples that a target takes from one hole. 0 is no limit."),
        Property(
            "MaximumPerOctant",
            0,
            "The most from each octant about it, or quadrant on a map. 0 is no limit.",
            advanced=True,
        ),
        Property(
            "SearchRanges",
            (0.0, 0.0, 0.0),
            "The radii of a search ellipsoid of your own, in place of the model's and Radius.",
            advanced=True,
        ),
        Property("SearchAngles", (0.0, 0.0, 0.0), "Its azimuth, dip and roll, as in a model's text.", advanced=True),
        Property(
            "SearchPasses",
            (),
            "For each pass: a factor for the size of the search, and the least and the most samples. "
            "A target is estimated in the first that finds enough.",
            list_of=float,
            columns=("factor", "least", "most"),
            advanced=True,
        ),
    ),
)
