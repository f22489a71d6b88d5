"""What was inferred, in words."""

import numpy as np

from ..errors import quoted
from ..potential.pile import Pile
from ..potential.reading import read_sheets
from .likelihood import Fit


def describe(fit: Fit, pile: Pile) -> list[str]:
    said = [_noise(fit)]
    if len(fit.gaps):
        said.insert(0, f"Inferred thicknesses: {', '.join(_thicknesses(fit, pile))}.")
    return said


def describe_conflict(data_order: tuple[str, ...] | None) -> list[str]:
    if data_order is None:
        return []
    return [
        f"Conflict: the data order the surfaces as {quoted(data_order)}, youngest first, and not as the column does. "
        "The column's order is used. Check the column, and the polarity of the orientations."
    ]


def _rounded(length: float) -> str:
    """Three figures, with no exponent."""
    return np.format_float_positional(length, precision=3, fractional=False, trim="-")


def _thicknesses(fit: Fit, pile: Pile) -> list[str]:
    """Each unit's usual thickness and, where it varies, its least and greatest at its contacts."""
    equations = fit.problem.equations
    rows = equations.contact_rows
    sheets = read_sheets(fit.problem, fit.solution, equations.rows.points[rows])
    parts = []
    for top, unit in enumerate(pile.units_between(equations.surfaces)):
        usual, remarks = fit.gaps[top] / fit.slope, []
        if fit.departures is not None:
            own = np.isin(equations.positions[rows], (top, top + 1))
            local = (fit.gaps[top] + sheets[top + 1, own] - sheets[top, own]) / fit.slope
            # A unit that has pinched out keeps a trace of thickness, which is not worth stating.
            local[local < 1e-4 * usual] = 0.0
            usual, remarks = np.median(local), [f"{_rounded(local.min())} to {_rounded(local.max())}"]
        if unit in pile.thicknesses:
            usual, remarks = pile.thicknesses[unit], ["given", *remarks]
        parts.append(f"'{unit}' {_rounded(usual)}" + f" ({'; '.join(remarks)})" * bool(remarks))
    return parts


def _noise(fit: Fit) -> str:
    parts = [f"{_rounded(fit.contact_noise)} in contacts"] * bool(fit.contact_noise)
    parts += [f"{_rounded(np.degrees(fit.orientation_noise))} degrees in orientations"] * bool(fit.orientation_noise)
    if not parts:
        return "Inferred noise: none beyond the stated errors."
    return f"Inferred noise: {', '.join(parts)}. It moves the surfaces only near each datum. See Inference."
