"""When a series may be fitted as heights."""

from ...data.structural import StructuralData
from ...support.errors import InputError
from ..heights.field import HeightField
from ..potential.options import PotentialOptions
from ..potential.preparing import FitContext
from .trial import FieldTrial

# Fewer holes than this cannot tell two fits apart.
LEAST_TO_CHOOSE = 8


def require_heights(data: StructuralData, context: FitContext) -> None:
    reason = _why_not_heights(data, context)
    if not isinstance(context.options, PotentialOptions):
        reason = "Convolution Anisotropy fits only a field"
    if reason:
        raise InputError(f"Fit As is Heights, but {reason}. Choose Automatic or Field.")


def are_heights_of_use(trial: FieldTrial, context: FitContext) -> bool:
    """Even heights that cannot win are of use, since they find the suspects."""
    data, options = trial.data, context.options
    if options.fit_as == "heights":
        return True
    # Nothing would keep heights through one surface's trace from following the ground, against its dips.
    if (_is_one_trace(trial) and len(data.orientations)) or _why_not_heights(data, context):
        return False
    if len(trial.hiding) >= LEAST_TO_CHOOSE:
        return options.infers
    return may_be_heights(data, context) and (trial.hiding.kind == "hole" or trial.tried is None)


def why_no_contest(heights: HeightField, trial: FieldTrial) -> str | None:
    """Hidden data cannot always show up a field that is nonsense away from them. Heights are then the safer."""
    attitude = heights.prepared.attitude
    if attitude.is_gentle and len(trial.hiding) < LEAST_TO_CHOOSE:
        return "since there are too few holes to test a field in 3D"
    if attitude.is_gentle and (not attitude.is_fixed or _is_one_trace(trial)):
        return "since the contacts leave a field in 3D too free"
    return "which suit these data better than a field in 3D" if trial.tried is None else None


def _is_one_trace(trial: FieldTrial) -> bool:
    return trial.hiding.is_of_a_map and len(set(trial.data.contacts.surface_names.tolist())) < 2


def may_be_heights(data: StructuralData, context: FitContext) -> bool:
    """Not if any setting is made, or any datum given, that only a field in 3D has a use for."""
    options = context.options
    if options.fit_as != "automatic" or not isinstance(options, PotentialOptions):
        return False
    return not (settings_of_a_field(options) or len(data.fold_axes) or len(data.second_derivatives))


def settings_of_a_field(options: PotentialOptions) -> list[str]:
    is_set = {
        "Inference": options.inference == "off",
        "Ranges": any(options.ranges),
        "Covariance": options.covariance != "automatic",
        "Angles": any(options.angles),
        "Drift": options.drift != "linear",
        "Drift Grid": options.drift_grid is not None,
        "Gradient Norms": options.gradient_norms != "unit",
        "Tolerance": bool(options.tolerance or options.orientation_tolerance),
    }
    return [name for name in is_set if is_set[name]]


def _why_not_heights(data: StructuralData, context: FitContext) -> str | None:
    if (data.contacts.surface_names == "").any():
        return "some potentials are on no named surface"
    if len(data.contacts.known_potentials) > 1:
        return "the surfaces are given potentials"
    if context.frame.across is not None and abs(context.frame.across[2]) > 1e-3:
        return "the data lie in one plane that is no upright section"
    return None
