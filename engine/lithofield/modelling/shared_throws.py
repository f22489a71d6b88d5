"""A series that is seen in one block alone takes a fault's throw from a series that shows it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..support.arrays import lengths
from ..support.errors import rounded
from ..support.messages import Messages
from .faults import Fault
from .parts import Series

# Layers that are within about 10 degrees of parallel to a fault's dip show nothing of its slip.
_LEAST_SINE = 0.17
_MOST_PICKS = 300


def borrow_slips(
    borrower: int, series: Sequence[Series], faults: Sequence[Fault], messages: Messages
) -> list[Fault] | None:
    """The faults, with a displacement for each that one series lacks and another has. None if there is none."""
    own = series[borrower]
    # The nearest in age has moved most nearly as far.
    by_age = sorted(range(len(series)), key=lambda other: (abs(other - borrower), other))
    lenders = [series[other] for other in by_age if other != borrower and not series[other].is_body]
    found = list(faults)
    for index, fault in enumerate(faults):
        if own.relation == "intrusion" or fault.name not in own.field.unfixed_faults:
            continue
        for lender in lenders:
            slip = _slip_shown_by(lender, index, fault)
            if slip is not None:
                found[index] = replace(fault, displacement=slip)
                messages.note(
                    f"'{own.name}' does not show the throw of '{fault.name}', so it takes the displacement "
                    f"that '{lender.name}' shows, {rounded(slip)}."
                )
                break
    return found if any(new is not old for new, old in zip(found, faults)) else None


def _slip_shown_by(series: Series, index: int, fault: Fault) -> float | None:
    field = series.field
    if field.steps is None or not field.shown_steps[index]:
        return None
    picks = field.data.contacts.thinned(_MOST_PICKS)
    weights = field.steps.nearness(index, picks.points)
    gradient = weights @ field.without_patches().slopes(picks.points, picks.surface_names)
    rise = gradient @ fault.down_dip
    if abs(rise) < _LEAST_SINE * lengths(gradient[None, :])[0]:
        return None
    # A finite fault's displacement is that at its centre.
    tapers = 2 * np.abs(field.stepped(picks.points).halves[:, index])
    throws = field.throws_at(picks.points, picks.surface_names)[index]
    return float(-fault.hanging * (weights @ throws) / max(weights @ tapers, 1e-300) / rise)
