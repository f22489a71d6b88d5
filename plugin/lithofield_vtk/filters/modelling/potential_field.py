"""The filter Potential Field."""

from lithofield import Messages, PotentialOptions
from lithofield.host import choices, options_from_model, read_recipes

from ...framework.declaration import Group, Input, Property, advanced, choice
from ...framework.gridded import GRID_GROUP
from ...framework.locations import LOCATIONS
from .column_panel import COLUMN, COLUMN_GROUPS
from .structural import StructuralFilter
from .structural_panel import (
    ARRAY_GROUPS,
    DATA_INPUTS,
    DRIFT_GRID,
    FIT_GROUP,
    MAP,
    MODEL_OUTPUTS,
    OUTPUT_GROUP,
    REALIZATIONS_GROUP,
    SIMULATED_OUTPUTS,
    TOPOGRAPHY,
    VALIDATION,
)

_COVARIANCE_GROUP = Group(
    "Covariance",
    (
        choice(
            "Covariance",
            choices(PotentialOptions, "covariance"),
            "How smooth the field is. Automatic is Cubic, or P8 with second derivatives or where Inference "
            "finds it far likelier, and Matern along hinge lines.",
        ),
        Property(
            "Ranges",
            (0.0, 0.0, 0.0),
            "How far a datum's influence reaches along the ellipsoid's main, lateral and third axes. "
            "0 is automatic: the diameter of the data, or three times that along hinge lines.",
        ),
        Property(
            "Angles",
            (0.0, 0.0, 0.0),
            "The ellipsoid's attitude in degrees: the main axis's azimuth, its dip (positive up), and "
            "the roll about it.",
            advanced=True,
        ),
    ),
)
_FOLDS_GROUP = Group(
    "Folds",
    (
        choice(
            "FoldAxisUse",
            choices(PotentialOptions, "fold_axis_use"),
            "What fold axes say: that they lie in the layering (tangents), that the layering is straight "
            "along them (second derivatives), or that the fold keeps its profile along them. Automatic "
            "follows hinge lines, and takes other axes as tangents.",
        ),
        Property("AxialPlane", (90.0, 0.0), "The dip and dip direction of the axial plane, in degrees."),
        Property("TangentAcrossHinge", False, "Also make the layering square to the axial plane at each fold axis."),
        Property(
            "HingeStretch",
            10.0,
            "How many times further the fold's shape carries along hinge lines than across them.",
            advanced=True,
        ),
    ),
)


class PotentialField(StructuralFilter):
    """Builds geological surfaces from contacts, orientations and fold axes.

    Each series is fitted as heights or as one field in 3D, whichever predicts hidden holes better. The surfaces
    honour the data and never cross.
    """

    inputs = (
        *DATA_INPUTS,
        COLUMN,
        TOPOGRAPHY,
        Input("Model", "Variogram's Model of the orientations. It sets what Covariance and Ranges leave automatic."),
        LOCATIONS,
        DRIFT_GRID,
    )
    outputs = (*MODEL_OUTPUTS, MAP, *SIMULATED_OUTPUTS, VALIDATION)
    groups = (
        OUTPUT_GROUP,
        REALIZATIONS_GROUP,
        GRID_GROUP,
        *COLUMN_GROUPS,
        FIT_GROUP,
        advanced(_COVARIANCE_GROUP),
        advanced(_FOLDS_GROUP),
        *ARRAY_GROUPS,
    )

    def options(self, messages: Messages) -> PotentialOptions:
        options = PotentialOptions(
            covariance=self.choice("Covariance"),
            angles=self.settings["Angles"],
            fold_axis_use=self.choice("FoldAxisUse"),
            axial_plane=self.settings["AxialPlane"],
            tangent_across_hinge=self.settings["TangentAcrossHinge"],
            hinge_stretch=self.settings["HingeStretch"],
            **self.common_options(messages),
        )
        for each in self.tables("Model"):
            for recipe in read_recipes(each.table)[0].values():
                assert recipe.model
                options = options_from_model(options, recipe.model, messages)
        return options
