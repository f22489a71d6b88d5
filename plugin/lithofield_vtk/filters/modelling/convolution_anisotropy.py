"""The filter Convolution Anisotropy."""

from typing import Any

from lithofield import ConvolutionOptions, GeologicalModel, Lattice, Messages
from lithofield.host import AUTOMATIC, Floats, choices

from ...conversion.datasets import Arrays
from ...conversion.outputs.glyphs import ellipsoid_mesh, glyph_sites
from ...framework.declaration import NOT_SHOWN, Group, Input, Output, Property, choice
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


def _for(*sources: str) -> tuple[str, tuple[str, ...]]:
    return "AnisotropySource", sources


class ConvolutionAnisotropy(StructuralFilter):
    """Builds surfaces that follow curved folds and veins, from sparse data.

    It is Potential Field with a covariance whose ellipsoid varies in space. Grid also holds that
    ellipsoid, squared, as the tensor `Anisotropy`.
    """

    inputs = (
        *DATA_INPUTS,
        COLUMN,
        TOPOGRAPHY,
        Input("AnisotropyGrid", "A regular grid of squared ellipsoids or of directions.", types=("vtkDataSet",)),
        LOCATIONS,
        DRIFT_GRID,
    )
    outputs = (
        *MODEL_OUTPUTS,
        Output("Ellipsoids", "Glyphs of the anisotropy, with their `Ranges` and `Ratio`.", view=NOT_SHOWN),
        MAP,
        *SIMULATED_OUTPUTS,
        VALIDATION,
    )
    groups = (
        OUTPUT_GROUP,
        REALIZATIONS_GROUP,
        GRID_GROUP,
        *COLUMN_GROUPS,
        Group(
            "Anisotropy",
            (
                choice(
                    "AnisotropySource",
                    choices(ConvolutionOptions, "source"),
                    "Where the ellipsoids' directions come from. Automatic takes the grid if there is one. Otherwise "
                    "it compares sources on hidden data or, if those are too few, takes the fold axes or else a "
                    "first pass. Learned finds directions and ranges from the contacts and dips. Kriged Directions "
                    "interpolates the fold axes, or else the dips, on a map or section.",
                ),
                choice(
                    "Kernel",
                    choices(ConvolutionOptions, "kernel"),
                    "The covariance's shape. Matern is the most forgiving.",
                    advanced=True,
                ),
                Property(
                    "Ranges",
                    (0.0, 0.0, 0.0),
                    "How far a datum's influence reaches along the structure, across it, and on the third axis, "
                    "which is upright for fold axes. 0 is automatic.",
                ),
                Property(
                    "Smoothing", 0.0, "The distance over which directions are averaged. 0 is automatic.", advanced=True
                ),
                Property("AxesAsTangents", True, "Also make the layering contain each fold axis.", advanced=True),
                Property(
                    "Passes",
                    1,
                    "How many times the anisotropy is taken from the fit before.",
                    shown_when=_for("Automatic", "First Pass", "Learned"),
                    advanced=True,
                ),
                Property(
                    "AutomaticCenter",
                    True,
                    "Find the centre of the circles or ellipses from the data.",
                    shown_when=_for("Circular", "Elliptical"),
                ),
                Property(
                    "Center",
                    (0.0, 0.0, 0.0),
                    "The centre of the circles or ellipses.",
                    shown_when=("AutomaticCenter", (False,)),
                ),
                Property("EllipseRatio", 2.0, "The ellipses' length over their width.", shown_when=_for("Elliptical")),
                Property(
                    "EllipseAzimuth",
                    90.0,
                    "The direction of the ellipses' length, in degrees from north or, in a section, from straight up.",
                    shown_when=_for("Elliptical"),
                ),
                Property(
                    "AnisotropyArray",
                    AUTOMATIC,
                    "The tensors or vectors of Anisotropy Grid.",
                    arrays_of="AnisotropyGrid",
                    shown_when=_for("Automatic", "Grid"),
                    advanced=True,
                ),
                choice(
                    "GridVectors",
                    choices(ConvolutionOptions, "grid_vectors"),
                    "Whether a grid's vectors are the long axes, or normals to the layering.",
                    shown_when=_for("Automatic", "Grid"),
                    advanced=True,
                ),
            ),
        ),
        FIT_GROUP,
        *ARRAY_GROUPS,
    )

    def options(self, messages: Messages) -> ConvolutionOptions:
        if self.settings["AutomaticCenter"] and any(self.settings["Center"]):
            messages.note("The given Center is not used while Automatic Center is on.")
        return ConvolutionOptions(
            source=self.choice("AnisotropySource"),
            kernel=self.choice("Kernel"),
            smoothing=self.settings["Smoothing"],
            passes=self.settings["Passes"],
            axes_as_tangents=self.settings["AxesAsTangents"],
            center=None if self.settings["AutomaticCenter"] else self.settings["Center"],
            ellipse_ratio=self.settings["EllipseRatio"],
            ellipse_azimuth=self.settings["EllipseAzimuth"],
            grid=self.regular_grid("AnisotropyGrid", "AnisotropyArray", (6, 9, 3), messages),
            grid_vectors=self.choice("GridVectors"),
            **self.common_options(messages),
        )

    def more_arrays(self, model: GeologicalModel, points: Floats | Lattice) -> Arrays:
        return {"Anisotropy": model.anisotropy(points)}

    def more_outputs(self, model: GeologicalModel, lattice: Lattice) -> list[Any]:
        centres, size = glyph_sites(lattice)
        return [ellipsoid_mesh(centres, model.anisotropy(centres), size)]
