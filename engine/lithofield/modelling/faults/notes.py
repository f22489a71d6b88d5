"""What was assumed of the mapped faults. A map may have dozens, so each thing is said once for them all."""

from dataclasses import dataclass, field

import numpy as np

from ...support.arrays import Floats
from ...support.errors import place, quoted
from ...support.messages import Messages

# For more faults than this, the places of their tips would only hide their names.
_MOST_WITH_PLACES = 4


@dataclass(frozen=True, eq=False)
class FaultNotes:
    """The names of the faults that each note is about, with their poles or their tips."""

    vertical: list[str] = field(default_factory=list)
    from_relief: dict[str, Floats] = field(default_factory=dict)
    not_square: list[str] = field(default_factory=list)
    denied_by_relief: list[str] = field(default_factory=list)
    tips: dict[str, Floats] = field(default_factory=dict)

    def tell(self, messages: Messages) -> None:
        if len(self.vertical) == 1:
            messages.note(f"{quoted(self.vertical)} is only a trace with no dip, so it is taken as vertical.")
        elif self.vertical:
            messages.note(f"Each of {quoted(self.vertical)} is only a trace with no dip, so it is taken as vertical.")
        if self.from_relief:
            dips = ", ".join(f"'{name}' dips {_attitude(pole)}" for name, pole in self.from_relief.items())
            messages.note(f"By the course of its trace over the relief, {dips}. To overrule that, give it a dip.")
        self._tell_of_untrue_dips(messages)
        self._tell_of_tips(messages)

    def _tell_of_untrue_dips(self, messages: Messages) -> None:
        problems = []
        if self.not_square:
            problems.append(
                f"The direction is far from square to the trace of {_all(self.not_square)}, "
                "so the angle is kept and the strike is taken from the trace."
            )
        if self.denied_by_relief:
            problems.append(
                f"The trace of {_all(self.denied_by_relief)} does not swing with the relief as its dip would make it, "
                "though that dip is used."
            )
        if problems:
            messages.warn(f"dips that are written on faults do not fit their traces. {' '.join(problems)} Check them.")

    def _tell_of_tips(self, messages: Messages) -> None:
        if len(self.tips) > _MOST_WITH_PLACES:
            messages.note(
                f"Each of {_all(list(self.tips))} dies out at one end or both, since mapped contacts run unbroken "
                "past there. To prevent that, give it a length."
            )
        elif self.tips:
            each = (f"'{name}' dies out at {' and at '.join(map(place, ends))}" for name, ends in self.tips.items())
            messages.note(
                f"{', '.join(each)}, since mapped contacts run unbroken past there. To prevent that, give it a length."
            )


def _all(names: list[str]) -> str:
    return ", ".join(f"'{name}'" for name in names)


def _attitude(pole: Floats) -> str:
    return f"{np.degrees(np.arccos(pole[2])):.0f} toward {round(np.degrees(np.arctan2(pole[0], pole[1]))) % 360:03d}"
