"""What the units that touch on a map say of a column: wedge-outs, unconformities and slips in its order."""

from collections.abc import Mapping, Sequence
from itertools import combinations

from ..support.errors import listing, quoted
from ..support.messages import Messages

# For each unit, the length of its boundary with each of the others.
Touches = Mapping[str, Mapping[str, float]]

# A bed that wedges out leaves the one above it resting on two. An unconformity lies across more.
_CROSSED_BY_AN_UNCONFORMITY = 3
# A neighbour along less than this share of a boundary may be there by a small fault.
_LEAST_SHARE = 0.1


def main_neighbours(unit: str, among: Sequence[str], touches: Touches) -> list[str]:
    """Those of some units that it touches for a fair share of its boundary with them all, in their order."""
    shared = {other: touches[unit][other] for other in among if other in touches.get(unit, {})}
    return [other for other, length in shared.items() if length >= _LEAST_SHARE * sum(shared.values())]


def lies_across_beds(unit: str, older: Sequence[str], touches: Touches) -> bool:
    return len(main_neighbours(unit, older, touches)) >= _CROSSED_BY_AN_UNCONFORMITY


def check_pile(pile: Sequence[str], floor: Sequence[str], touches: Touches, messages: Messages) -> None:
    """Say where a series, youngest first, has beds missing between two that touch. `floor` is all that lies below."""
    mapped = [unit for unit in pile if unit in touches]
    gaps = {}
    for row, younger in enumerate(mapped):
        for older in (*mapped[row + 1 :], *floor):
            between = mapped[row + 1 : mapped.index(older) if older in mapped else None]
            if between and older in touches[younger]:
                gaps[younger, older] = between
    across = [unit for row, unit in enumerate(mapped) if lies_across_beds(unit, mapped[row + 1 :], touches)]
    gaps = {pair: between for pair, between in gaps.items() if pair[0] not in across}
    misplaced = [pair for pair, between in gaps.items() if not _has_way_down(pair, between, touches)]
    offset = _offset(gaps)

    def described(pairs: Sequence[tuple[str, str]]) -> str:
        return listing([f"'{a}' touches '{b}' without {quoted(gaps[a, b])}" for a, b in pairs], 4)

    if across:
        messages.warn(f"{quoted(across)} lies across several older beds. If on an unconformity, end its series there.")
    if misplaced:
        messages.warn(
            f"the map contradicts the column: {described(misplaced)}, which nowhere lies between them. "
            "Check the order of its rows."
        )
    elif offset:
        messages.warn(f"{described(offset)}. These are read as contacts. If they are a fault, add its trace.")
    elif gaps:
        messages.note(f"Beds wedge out, or are cut out by a fault that is not mapped: {described(list(gaps))}.")


def _has_way_down(pair: tuple[str, str], between: Sequence[str], touches: Touches) -> bool:
    """Whether one can also walk from the younger to the older over some of the beds between, as round a wedge."""
    reached = [pair[0]]
    for unit in between:
        if any(unit in touches[other] for other in reached):
            reached.append(unit)
    return any(pair[1] in touches[unit] for unit in reached[1:])


def _offset(gaps: Mapping[tuple[str, str], Sequence[str]]) -> list[tuple[str, str]]:
    """A fault puts A against C and then B against D. Wedges seldom overlap so."""
    crossing = [(a, b) for a, b in combinations(gaps, 2) if b[0] in gaps[a] and a[1] in gaps[b]]
    return list(dict.fromkeys(pair for both in crossing for pair in both))
