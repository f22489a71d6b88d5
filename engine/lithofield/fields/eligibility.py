"""When a series may be fitted as heights."""

from ..data.structural import StructuralData
from ..support.errors import InputError
from .potential.options import PotentialOptions
from .potential.posing import Setting
from .trial import FieldTrial

# Fewer holes than this cannot tell two fits apart.
_LEAST_TO_CHOOSE = 8


def require_heights(data: StructuralData, setting: Setting) -> None:
    reason = _why_not_heights(data, setting)
    if not isinstance(setting.options, PotentialOptions):
        reason = "Convolution Anisotropy fits only a field"
    if reason:
        raise InputError(f"Fit As is Heights, but {reason}. Choose Automatic or Field.")


def are_heights_of_use(trial: FieldTrial, setting: Setting) -> bool:
    """Even heights that cannot win are of use, since they find the suspects."""
    data, options = trial.data, setting.options
    if options.fit_as == "heights":
        return True
    # Nothing would keep heights through one surface's trace from following the ground.
    is_one_trace = trial.hiding.is_of_a_map and len(set(data.contacts.surface_names.tolist())) < 2
    if is_one_trace or _why_not_heights(data, setting):
        return False
    if len(trial.hiding) >= _LEAST_TO_CHOOSE:
        return options.infers
    return may_be_heights(data, setting) and trial.tried is None


def may_be_heights(data: StructuralData, setting: Setting) -> bool:
    """Not if any setting is made, or any datum given, that only a field in 3D has a use for."""
    options = setting.options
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


def _why_not_heights(data: StructuralData, setting: Setting) -> str | None:
    if (data.contacts.surface_names == "").any():
        return "some potentials are on no named surface"
    if len(data.contacts.known_potentials) > 1:
        return "the surfaces are given potentials"
    if setting.frame.across is not None and abs(setting.frame.across[2]) > 1e-3:
        return "the data lie in one plane that is no upright section"
    return None
