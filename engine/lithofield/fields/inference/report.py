"""What was inferred, in words."""

from dataclasses import dataclass

import numpy as np

from ...data.pile import Pile
from ...support.errors import quoted, rounded
from ...support.messages import Messages
from ..potential.evaluation import read_sheets
from .likelihood import TrialFit

# A given thickness is doubted if it is beyond all that the contacts show by this factor.
_LEEWAY = 1.2


def describe(fit: TrialFit, pile: Pile, messages: Messages) -> None:
    describe_thicknesses(_thicknesses(fit, pile) if len(fit.gaps) else [], messages)
    messages.note(_noise(fit))


def describe_thicknesses(thicknesses: list["Thickness"], messages: Messages) -> None:
    if thicknesses:
        messages.note(f"Inferred thicknesses: {', '.join(map(str, thicknesses))}.")
    doubted = [each.unit for each in thicknesses if each.is_doubted]
    if doubted:
        messages.warn(f"the contacts show another thickness for {quoted(doubted)} than the column gives.")


def describe_conflict(data_order: tuple[str, ...] | None, messages: Messages) -> None:
    if data_order is not None:
        messages.conflict(
            f"the data order the surfaces as {quoted(data_order)}, youngest first, and not as the column does. "
            "The column's order is used. Check the column, and the polarity of the orientations."
        )


@dataclass(frozen=True)
class Thickness:
    """One unit's true thickness, as a length."""

    unit: str
    usual: float
    given: float | None
    # The least and the greatest at its contacts, if it varies.
    limits: tuple[float, float] | None

    @property
    def is_doubted(self) -> bool:
        least, greatest = self.limits or (self.usual, self.usual)
        return self.given is not None and not least / _LEEWAY < self.given < greatest * _LEEWAY

    def __str__(self) -> str:
        remarks = [] if self.given is None else ["given"]
        if self.limits is not None:
            remarks.append(" to ".join(map(rounded, self.limits)))
        text = f"'{self.unit}' {rounded(self.given or self.usual)}"
        return f"{text} ({'; '.join(remarks)})" if remarks else text


def _thicknesses(fit: TrialFit, pile: Pile) -> list[Thickness]:
    equations = fit.problem.equations
    rows = equations.contact_rows
    sheets = read_sheets(fit.problem, fit.solution, equations.rows.points[rows])
    found = []
    for top, unit in enumerate(pile.units_between(equations.surfaces)):
        usual = fit.gaps[top] / fit.slope
        limits = None
        if fit.departures is not None:
            own = np.isin(equations.positions[rows], (top, top + 1))
            local = (fit.gaps[top] + sheets[top + 1, own] - sheets[top, own]) / fit.slope
            # A unit that has pinched out keeps a trace of thickness, which is not worth stating.
            local[local < 1e-4 * usual] = 0.0
            usual = np.median(local)
            limits = (local.min(), local.max())
        found.append(Thickness(unit, usual, pile.thicknesses.get(unit), limits))
    return found


def _noise(fit: TrialFit) -> str:
    parts = [f"{rounded(fit.contact_noise)} in contacts"] * bool(fit.contact_noise)
    parts += [f"{rounded(np.degrees(fit.orientation_noise))} degrees in orientations"] * bool(fit.orientation_noise)
    if not parts:
        return "Inferred noise: none beyond the stated errors."
    return f"Inferred noise: {', '.join(parts)}. It moves the surfaces only near each datum. See Inference."
