"""How good a model is: its misses at hidden holes, beside those of copying the nearest hole."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...data.structural import Contacts
from ...fields.base.hiding import HiddenMisses
from ...fields.rivals.candidates import shares_of_rivals
from ...support.arrays import Columns, Floats
from ...support.errors import counted, rounded
from ...support.messages import Messages
from ..model.fitted import FittedModel
from ..model.parts import Series

_WORDS = {"hole": ("hole", "hole"), "pick": ("pick", "pick"), "block": ("part of the lines", "contact")}
# Fewer hidden holes than this are no evidence against a model.
_LEAST_TO_WARN = 8
# Misses of less than this share of the data's diameter are none.
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Score:
    """A row for each contact that was hidden. An error is a length, and positive toward the younger side."""

    contacts: Contacts
    errors: Floats
    nearest_errors: Floats

    @classmethod
    def of(cls, series: Sequence[Series]) -> "Score":
        hidden = [each.misses for each in series if each.misses]
        return cls(
            Contacts.join([misses.hiding.contacts.take(misses.is_scored) for misses in hidden]),
            np.concatenate([[], *(misses.errors[misses.is_scored] for misses in hidden)]),
            np.concatenate([[], *(misses.nearest_errors[misses.is_scored] for misses in hidden)]),
        )

    def columns(self) -> Columns:
        contacts = self.contacts
        scores = {"points": contacts.points, "Error": self.errors, "NearestError": self.nearest_errors}
        labels = {"Hole": contacts.hole, "Surface": contacts.surface_names}
        return scores | labels | {"Source": contacts.source, "SourceRow": contacts.row}


def validation_columns(model: FittedModel) -> Columns:
    """A row for each hidden contact or, for form surfaces, each hidden dip, with its errors in degrees."""
    if model.forms is None:
        return Score.of(model.series).columns()
    hidden = model.forms.hidden
    dips = hidden.dips.take(hidden.is_scored)
    errors = {"Error": hidden.errors[hidden.is_scored], "NearestError": hidden.nearest_errors[hidden.is_scored]}
    labels = {"Hole": np.full(len(dips), ""), "Surface": dips.surface, "Source": dips.source, "SourceRow": dips.row}
    return {"points": dips.points, **errors, **labels}


@dataclass(frozen=True)
class Selection:
    """How one series was fitted. The rivals are "heights" and "field".

    `misses` has the mean miss, at the same hidden contacts, of each rival that was scored. `shares` has the weight
    of each in the model: near a tie, it is a mean of both.
    """

    series: str
    misses: Mapping[str, float]
    shares: Mapping[str, float]

    @classmethod
    def of(cls, series: Series) -> "Selection":
        shares = shares_of_rivals(series.field)
        scored = series.contest or dict.fromkeys(shares, series.misses)
        errors = {rival: each.errors for rival, each in scored.items() if each}
        is_known = np.isfinite(list(errors.values())).all(axis=0)
        misses = {rival: float(np.abs(own[is_known]).mean()) for rival, own in errors.items() if is_known.any()}
        return cls(series.name, misses, shares)

    @property
    def winner(self) -> str:
        return max(self.shares, key=lambda rival: self.shares[rival])


def lead_with_score(series: Sequence[Series], diameter: float, messages: Messages) -> None:
    """Make it the first message."""
    hidden = [each.misses for each in series if each.misses and each.misses.is_scored.any()]
    if not hidden:
        return
    score = Score.of(series)
    miss, nearest_miss = np.abs(score.errors).mean(), np.abs(score.nearest_errors).mean()
    miss, nearest_miss = (each * (each > _ROUNDING * diameter) for each in (miss, nearest_miss))
    main = max(hidden, key=lambda misses: misses.is_scored.sum())
    count = _groups_hidden(main)
    group, neighbour = _WORDS[main.hiding.kind]

    text = (
        f"With each {group} hidden in turn, the model misses {counted(len(score.errors), 'contact')} by "
        f"{rounded(miss)} on average, and the nearest {neighbour} by {rounded(nearest_miss)}."
    )
    if any(misses.took_part for misses in hidden):
        text += " This test took part in choosing the model, so it flatters it a little."
    messages.score(text)
    if miss > 0 and miss >= nearest_miss and count >= _LEAST_TO_WARN:
        messages.warn(
            f"the model predicts hidden contacts no better than the nearest {neighbour} does. "
            "Look at the largest errors in Validation, for wrong picks or a fault that the column lacks."
        )


def _groups_hidden(misses: HiddenMisses) -> int:
    return len(np.unique(misses.hiding.groups[misses.is_scored]))
