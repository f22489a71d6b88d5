from lithofield.potential import field
from lithofield.potential.data import StructuralData
from lithofield.potential.fit import fit_potential_field
from lithofield.potential.folds import FOLD_AXIS_USES, FoldAxes, with_fold_axes
from lithofield.potential.options import COVARIANCES, PotentialOptions, options_from_model
from lithofield.tables.models import read_model

from ..declaration import Group, Input, Property, choice
from .gridded import GRID_GROUP, LOCATIONS
from .structural import ARRAY_GROUPS, DATA_INPUTS, FIT_GROUP, MODEL_OUTPUTS, OUTPUT_GROUP, StructuralFilter


class PotentialField(StructuralFilter):
    """Builds geological surfaces from contacts, orientations and fold axes.

    The surfaces are level sets of one field, found by universal co-kriging, so they honour the data and
    never cross.
    """

    inputs = (
        *DATA_INPUTS,
        Input("Model", "Variogram's Model of the orientations. It sets what Covariance and Ranges leave automatic."),
        LOCATIONS,
    )
    outputs = MODEL_OUTPUTS
    groups = (
        GRID_GROUP,
        Group(
            "Covariance",
            (
                choice(
                    "Covariance",
                    COVARIANCES,
                    "How smooth the field is. Automatic is Cubic, or P8 when there are second derivatives.",
                ),
                Property(
                    "Ranges",
                    (0.0, 0.0, 0.0),
                    "How far a datum's influence reaches along the ellipsoid's main, lateral and third axes. "
                    "0 is automatic: the diameter of the data.",
                ),
                Property(
                    "Angles",
                    (0.0, 0.0, 0.0),
                    "The ellipsoid's attitude in degrees: the main axis's azimuth, its dip (positive up), and "
                    "the roll about it.",
                    advanced=True,
                ),
                choice(
                    "FoldAxisUse",
                    FOLD_AXIS_USES,
                    "What fold axes say: that they lie in the layering (tangents), or that the layering is "
                    "straight along them (second derivatives).",
                ),
            ),
        ),
        FIT_GROUP,
        OUTPUT_GROUP,
        *ARRAY_GROUPS,
    )

    def fit(
        self, data: StructuralData, axes: FoldAxes, messages: list[str]
    ) -> tuple[field.PotentialField, StructuralData]:
        options = PotentialOptions(
            covariance=self.choice("Covariance"),
            ranges=self.settings["Ranges"],
            angles=self.settings["Angles"],
            **self.common_options(),
        )
        for model in self.tables("Model"):
            options = options_from_model(options, read_model(model.table)[0], messages)
        data = with_fold_axes(data, axes, self.choice("FoldAxisUse"), messages)
        return fit_potential_field(data, options), data
