"""The shape of bodies, as Rock Types and Grade Shell both set it."""

from lithofield import BodyOptions

from ...conversion.inputs.layering import read_layering
from ...framework.declaration import Group, Input, Property
from ...framework.filter import Filter

LAYERING = Input(
    "Layering", "A model's Grid. The bodies then follow its beds, through folds and over faults.", types=("vtkDataSet",)
)

BODY_GROUP = Group(
    "Bodies",
    (
        Property(
            "Reach",
            0.0,
            "How far a body may extend from where it was found, along its longest axis. With 0, ore in waste goes "
            "a little over half the intercepts' spacing beyond them, and other rock has no limit.",
        ),
        Property(
            "EllipsoidRatios",
            (0.0, 0.0, 0.0),
            "How long bodies are along the main, lateral and third axes, such as 10, 5, 1. Zeros find the shape from "
            "the holes.",
            advanced=True,
        ),
        Property(
            "EllipsoidAngles",
            (0.0, 0.0, 0.0),
            "With Ellipsoid Ratios: the azimuth, dip and roll of those axes, as in a variogram model.",
            advanced=True,
        ),
    ),
)


def body_options(owner: Filter) -> BodyOptions:
    layering = next((read_layering(grid, owner.length_units()) for grid in owner.connected("Layering")), None)
    settings = owner.settings
    return BodyOptions(
        ratios=settings["EllipsoidRatios"],
        angles=settings["EllipsoidAngles"],
        reach=settings["Reach"],
        layering=layering,
    )
