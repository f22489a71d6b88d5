"""From logs to rock types: the list of the steps."""

from dataclasses import dataclass, replace

import numpy as np

from ..data.logged import Stretches
from ..geostatistics.layering.layering import Layering
from ..stratigraphy.waste import WASTE
from ..support.arrays import Ints
from ..support.errors import InputError, counted, listing, quoted
from ..support.messages import Messages
from ..support.names import Spellings, name_key
from .field.fitted import RockField
from .limits import Limits
from .options import BodyOptions
from .scoring import Trial, describe_shape, tell_of_doubts, tell_score
from .strings import rows_by_group

AUTOMATIC, UNKNOWN = "automatic", "unknown"
# More would not fit in a legend, and are more likely numbers or descriptions than rock types.
_MOST_TYPES = 100


@dataclass(frozen=True, eq=False)
class FittedRocks:
    """`names` are those of the field's types, the commonest first."""

    names: tuple[str, ...]
    field: RockField
    trial: Trial
    limits: Limits


def fit_rocks(
    stretches: Stretches, options: BodyOptions, unlogged: str, limits: Limits, messages: Messages
) -> FittedRocks:
    stretches = limits.inner_parts(_spelled_alike(stretches, messages), messages)
    stretches, waste = _with_unlogged(stretches, unlogged, messages)
    names, types = _numbered(stretches)
    host = names.index(waste) if waste else 0 if options.reach else None
    field, trial = fit_field(stretches, types, host, options, 0.0, messages)
    shares = ", ".join(f"{name} {100 * share:.3g}%" for name, share in zip(names, field.logs.proportions))
    messages.note(f"Logged: {shares}.")
    messages.note(describe_shape(field))
    tell_score(trial, field, names, messages)
    tell_of_doubts(trial, field, messages)
    return FittedRocks(names, field, trial, limits)


def fit_field(
    stretches: Stretches, types: Ints, host: int | None, options: BodyOptions, probability: float, messages: Messages
) -> tuple[RockField, Trial]:
    """With a `host`, the other types are ore. That is drawn at `probability`, or if that is 0 at an unbiased one."""
    if options.layering:
        _require_beds(stretches, options.layering, messages)
        messages.note(f"Distances are measured along and across the beds of {options.layering.potential.name}.")
    if not np.ptp(stretches.ends, axis=0).any():
        raise InputError("all the data are at one place. Check which columns are x, y and z.")
    field = RockField.fitted(stretches, types, options.layering, options.shape)
    if host is None:
        return field, Trial.of(field, stretches, types)
    field = field.ending_in(host, options.reach)
    trial = Trial.of(field, stretches, types)
    probability = probability or trial.unbiased_probability()
    return replace(field, least_probability=probability), trial.drawn_at(probability)


def _require_beds(stretches: Stretches, layering: Layering, messages: Messages) -> None:
    """A model's box often stops short of the collars, so a little may lie outside it."""
    share = layering.potential.is_outside(stretches.middles).mean()
    if share > 0.5:
        raise InputError(f"Layering does not reach {share:.0%} of the data. Enlarge the model's grid.")
    if share:
        messages.warn(
            f"Layering does not reach {100 * share:.2g}% of the data, so its beds are taken to go on straight."
        )


def _spelled_alike(stretches: Stretches, messages: Messages) -> Stretches:
    """Names that differ only in case or spaces take the commonest spelling."""
    names, counts = np.unique(stretches.unit, return_counts=True)
    spellings = Spellings()
    spellings.of_all(names[np.argsort(-counts, kind="stable")])
    if spellings.changed:
        messages.note(f"Spellings that differ only in case or spaces are taken as {quoted(list(spellings.changed))}.")
    return replace(stretches, unit=spellings.of_all(stretches.unit))


def _with_unlogged(stretches: Stretches, setting: str, messages: Messages) -> tuple[Stretches, str]:
    """What has no log becomes waste, or else is left out. Gives the name of the waste, if there is any."""
    is_blank = stretches.unit == ""
    if is_blank.all():
        raise InputError("no rock type is logged. See Unit Array.")
    if not is_blank.any():
        return stretches, ""
    share = np.average(is_blank, weights=stretches.sizes)
    names = np.unique(stretches.unit[~is_blank]).tolist()
    # Lost core is never most of the drilling, and one rock type alone has nothing to meet.
    is_ore_alone = share > 0.5 or len(names) == 1
    key = name_key(setting) or AUTOMATIC
    if key == UNKNOWN or (key == AUTOMATIC and not is_ore_alone):
        messages.note(f"{100 * share:.3g}% of the data has no rock type, and is left out. See Unlogged.")
        return stretches.take(~is_blank), ""

    logged_as = {name_key(name): name for name in names}
    waste = logged_as.get(name_key(WASTE), WASTE) if key == AUTOMATIC else logged_as.get(key, setting.strip())
    text = f"{100 * share:.3g}% of the data has no rock type, and is taken as '{waste}'."
    if key == AUTOMATIC:
        messages.warn(f"{text} If it might be any rock, set Unlogged to Unknown. If it is waste, give its name there.")
    else:
        messages.note(text)
    _warn_if_holes_stop_in_ore(stretches, messages)
    return replace(stretches, unit=np.where(is_blank, waste, stretches.unit)), waste


def _warn_if_holes_stop_in_ore(stretches: Stretches, messages: Messages) -> None:
    """Holes are drilled on through ore. If most seem to stop in it, then their lengths are missing."""
    holes = [rows for rows in rows_by_group(stretches.hole) if len(rows) > 1 and (stretches.unit[rows] != "").any()]
    stopping = sum(stretches.unit[rows[stretches.depth[rows].argmax()]] != "" for rows in holes)
    if 2 * stopping > len(holes):
        messages.warn(
            f"nothing says that {counted(stopping, 'hole')} went on beyond the last logged interval, so the ore is "
            "open there, and too thick. Give the collars a max_depth."
        )


def _numbered(stretches: Stretches) -> tuple[tuple[str, ...], Ints]:
    """The commonest first."""
    names, types = np.unique(stretches.unit, return_inverse=True)
    if len(names) == 1:
        raise InputError(
            f"only '{names[0]}' is logged, so nothing shows where it ends. Log the other rock too. If that is all "
            "waste, name it in Unlogged, and connect the Traces of holes whose collars have a max_depth."
        )
    if len(names) > _MOST_TYPES:
        raise InputError(
            f"there are {len(names):,} rock types: {listing(names.tolist())}. Choose another Unit Array, or group them "
            "with the Codes of Drillholes."
        )
    sizes = stretches.sizes
    order = np.argsort(-np.bincount(types, sizes / sizes.sum()).round(9), kind="stable")
    return tuple(names[order].tolist()), np.argsort(order)[types]
