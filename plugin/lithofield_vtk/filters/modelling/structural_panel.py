"""The ports and properties that the filters that model surfaces have in common."""

from lithofield import PotentialOptions
from lithofield.host import AUTOMATIC, choices

from ...framework.declaration import NOT_SHOWN, Group, Input, Output, Property, array, choice, coordinate_arrays
from ...framework.gridded import WITH_BLOCKS

DATA_INPUTS = (
    Input("Contacts", "Points on surfaces, as tables or any datasets. A `potential` column gives values.", many=True),
    Input(
        "Orientations",
        "Dips with dip directions or strikes, or normals toward the younger side. Alone, they give form surfaces.",
        many=True,
    ),
    Input("FoldAxes", "Trends with plunges, vectors, or hinge lines."),
)

TOPOGRAPHY = Input("Topography", "The ground: a raster, a surface mesh or scattered points.")
ELEVATION_ARRAY = Property(
    "ElevationArray",
    AUTOMATIC,
    "The elevations of Topography. Automatic takes a raster's first array, and otherwise the points' z.",
    arrays_of="Topography",
    advanced=True,
)
DRIFT_GRID = Input(
    "DriftGrid", "A regular grid with an array that the field follows, such as seismic age.", types=("vtkDataSet",)
)

MODEL_OUTPUTS = (
    Output("Grid", "`Potential`, `Unit` and `FaultBlock` at each point. The field array `UnitNames` names the units."),
    Output(
        "Surfaces",
        "Triangles with `SurfaceId`, an index into `SurfaceNames` and `Isovalues`. Lines if flat. Faults have `Throw`.",
    ),
    Output(
        "Residuals",
        "A point for each datum, and each contradicted stretch of log, with `Misfit`, `AngleMisfit`, `Suspect` and "
        "`SourceRow`.",
        view=NOT_SHOWN,
    ),
    Output(
        "Solids",
        "With `BuildSolids`, a closed shell for each `Unit`, with `FaultBlock`. The field array `Volumes` is by unit.",
    ),
)

MAP = Output(
    "Map",
    "Polygons of each `Unit` on the ground, or else on top of the grid's box. Faults are lines, with a `SurfaceId`.",
    view=NOT_SHOWN,
    in_tuple=False,
)

OUTPUT_GROUP = Group(
    "Outputs",
    (
        Property("BuildSolids", False, "Build a closed shell for each unit, with its volume. Sections need them."),
        Property(
            "SurfaceRefinement",
            0,
            "How many times the grid's cells are halved for Surfaces, near them alone.",
            advanced=True,
        ),
        Property(
            "ComputeUncertainty",
            False,
            "Add `Uncertainty`, a standard deviation as a length, to Grid and Surfaces, and leave-one-out errors "
            "to Residuals.",
        ),
        Property(
            "BlockProportions",
            False,
            "Add the share of each block that each unit fills, and where that part lies.",
            shown_when=WITH_BLOCKS,
        ),
        Property(
            "BlockPoints", (3, 3, 3), "The points along each side of a block that find those shares.", advanced=True
        ),
        Property("ComputeGradient", False, "Add the first potential's exact `Gradient` to Grid.", advanced=True),
        Property(
            "SplitSolidsAtFaults",
            False,
            "Close each unit's shell in each `FaultBlock`, and not only as a whole.",
            advanced=True,
        ),
    ),
)

REALIZATIONS_GROUP = Group(
    "Realizations",
    (
        Property(
            "Realizations",
            0,
            "How many models to draw that all honour the data. They add each unit's `Probability` and the `Entropy` to "
            "Grid, and fill Simulated Surfaces and Volumes. 100 is usual.",
        ),
        Property("Seed", 0, "With its number, this fixes each realization.", advanced=True),
        Property("FirstRealization", 0, "The number of the first.", advanced=True),
    ),
)
SIMULATED_OUTPUTS = (
    Output(
        "SimulatedSurfaces",
        "With `Realizations`, the Surfaces of one of them. Each time step is another, so Play runs through them.",
        view=NOT_SHOWN,
        in_tuple=False,
    ),
    Output(
        "Volumes",
        "With `Realizations`, a row for each unit: the best estimate's `volume`, and `volume_p10`, `volume_p50` and "
        "`volume_p90`. `change_p10` and the like say by what percentage they exceed `volume`.",
        "vtkTable",
        view=NOT_SHOWN,
        in_tuple=False,
    ),
)

VALIDATION = Output(
    "Validation",
    "A point for each contact that was hidden to test the model. `Error` is how far it lies above the surface that the "
    "other holes give, and `NearestError` how far above the nearest hole's pick. Form surfaces have a point for "
    "each hidden dip, with errors in degrees.",
    view=NOT_SHOWN,
    in_tuple=False,
)

FIT_GROUP = Group(
    "Fit",
    (
        choice(
            "Inference",
            choices(PotentialOptions, "inference"),
            "On finds the layers' thicknesses, how they vary and the data's noise from the data, and keeps the "
            "column's order. Off is the plain method. Automatic is On unless Ranges or a Model is given.",
            advanced=True,
        ),
        Property(
            "ContactError",
            0.0,
            "The standard deviation of contacts across their surface, as a length. 0 honours them exactly. "
            "An `error` column overrides it row by row.",
        ),
        Property(
            "OrientationError",
            0.0,
            "The standard deviation of orientations and fold axes, in degrees. An `error` column overrides it.",
            advanced=True,
        ),
        Property(
            "Tolerance",
            0.0,
            "For dense picks: fit a subset that keeps every contact within this length. "
            "0 uses them all, unless they are too many.",
            advanced=True,
        ),
        Property(
            "OrientationTolerance",
            0.0,
            "The same for orientations and fold axes, in degrees. "
            "0 uses them all, unless they are over 1,000 and there is a Tolerance.",
            advanced=True,
        ),
        Property("FlipOrientations", False, "Reverse every orientation: for normals that point to the older side."),
        choice(
            "Drift",
            choices(PotentialOptions, "drift"),
            "The trend that the field returns to away from the data.",
            advanced=True,
        ),
        Property(
            "DriftArray",
            AUTOMATIC,
            "The array of Drift Grid to add to the drift.",
            arrays_of="DriftGrid",
            advanced=True,
        ),
        ELEVATION_ARRAY,
        choice(
            "GradientNorms",
            choices(PotentialOptions, "gradient_norms"),
            "The length of the gradient at orientations. Unit keeps layers equally thick there, As Given uses "
            "the vectors' lengths, and Solved lets thickness vary.",
            advanced=True,
        ),
        choice(
            "Dimensions",
            choices(PotentialOptions, "dimensions"),
            "Automatic models data in one plane in 2D, as a map or section.",
            advanced=True,
        ),
        choice(
            "FitAs",
            choices(PotentialOptions, "fit_as"),
            "Heights suit layers that do not overturn, and rough ones above all. A Field in 3D can take any shape. "
            "Automatic keeps what predicts hidden holes better. Convolution Anisotropy has only the field.",
            advanced=True,
        ),
        choice(
            "Suspects",
            choices(PotentialOptions, "suspects"),
            "What to do with a hole or a pick that the data around it cannot explain. Keep Local honours it close "
            "by, and Leave Out ignores it. Either way a warning names it. Finding them needs Inference.",
            advanced=True,
        ),
        Property("FormSurfaces", 8, "How many evenly spaced levels are drawn when there are dips and no contacts."),
        choice(
            "WayUp",
            choices(PotentialOptions, "way_up"),
            "For form surfaces. Automatic turns over dips that face against the layering around them, so foliations "
            "can go round an overturned fold. As Given trusts each dip's polarity.",
            advanced=True,
        ),
        Property(
            "Reach",
            0.0,
            "Intrusions and veins end within this distance of their data. 0 infers it from the spacing of the holes, "
            "for bodies that they show to end. A `reach` in the column overrides it.",
            advanced=True,
        ),
    ),
)

ORIENTATION_ARRAYS = Group(
    "Orientation Arrays",
    (
        array("DipArray", "Orientations", "dip", "the dip"),
        array("DipDirectionArray", "Orientations", "dip direction", "the dip direction"),
        array("StrikeArray", "Orientations", "strike", "the strike, by the right-hand rule"),
        array("PolarityArray", "Orientations", "polarity", "1 for upright beds, and -1 or 0 for overturned"),
        array("NormalArray", "Orientations", "normal", "normals as vectors"),
        *(array(f"Normal{a.upper()}Array", "Orientations", f"normal {a}", f"the normal's {a}") for a in "xyz"),
        array("OrientationSurfaceArray", "Orientations", "surface", "the surface that an orientation is of"),
        array("OrientationErrorArray", "Orientations", "error", "each orientation's error"),
        *coordinate_arrays("Orientations", "Orientation"),
    ),
)

ARRAY_GROUPS = (
    Group(
        "Contact Arrays",
        (
            array("SurfaceArray", "Contacts", "surface", "the name of each contact's surface", advanced=False),
            array("PotentialArray", "Contacts", "potential", "known values of the potential"),
            array("ContactErrorArray", "Contacts", "error", "each contact's error"),
            array("InsideArray", "Contacts", "inside", "1 for points known only to lie inside their unit"),
            array("HoleArray", "Contacts", "hole", "the name of the drillhole that each contact was picked in"),
            *coordinate_arrays("Contacts", "Contact"),
        ),
    ),
    ORIENTATION_ARRAYS,
    Group(
        "Fold Axis Arrays",
        (
            array("TrendArray", "FoldAxes", "trend", "the trend"),
            array("PlungeArray", "FoldAxes", "plunge", "the plunge, positive downward"),
            array("AxisArray", "FoldAxes", "axis", "axes as vectors"),
            array("LineArray", "FoldAxes", "line", "the name of the hinge line that each point is on"),
            *coordinate_arrays("FoldAxes", "Axis"),
        ),
    ),
)
