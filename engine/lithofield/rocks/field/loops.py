"""The compiled steps of kriging rock types: find the nearest holes, weigh them, and sum what they logged."""

import math

import numpy as np

from ...support.arrays import Floats, Ints
from ...support.compiled import decay, inlined, loop

FAR = 1e200
# In place of the hole of a box that holds several, or none.
_MIXED, _EMPTY = -1, -2
# It keeps the system solvable where holes cross, and is too small to move a contact.
_JITTER = 1e-10
# A hole's noise, in sills, grows by this factor as it nears the edge of the neighbourhood.
_FADING = 0.1
# A hole is in a line if it is within this many spacings of it, or within an angle that has this sine.
_TWIN, _IN_LINE = 0.15, 0.15
# In ranges. A hole this far away no longer says which rock is at a point, but still has half a vote on what is common.
_DISTRICT = 5.0


@loop
def nested_boxes(starts: Floats, stops: Floats, holes: Ints) -> tuple[Floats, Ints]:
    """A binary tree of boxes around segments, as low and high corners, and the one hole that each box holds.

    Box i holds boxes 2i and 2i + 1, and the second half of the boxes are those of the segments.
    """
    leaves = 1
    while leaves < len(holes):
        leaves *= 2
    boxes = np.empty((2 * leaves, 6))
    owners = np.empty(2 * leaves, dtype=np.int64)
    for segment in range(leaves):
        is_real = segment < len(holes)
        owners[leaves + segment] = holes[segment] if is_real else _EMPTY
        for axis in range(3):
            boxes[leaves + segment, axis] = min(starts[segment, axis], stops[segment, axis]) if is_real else 1e150
            boxes[leaves + segment, 3 + axis] = max(starts[segment, axis], stops[segment, axis]) if is_real else -1e150
    for box in range(leaves - 1, 0, -1):
        left, right = 2 * box, 2 * box + 1
        owners[box] = owners[left] if owners[right] == owners[left] or owners[right] == _EMPTY else _MIXED
        for axis in range(3):
            boxes[box, axis] = min(boxes[left, axis], boxes[right, axis])
            boxes[box, 3 + axis] = max(boxes[left, 3 + axis], boxes[right, 3 + axis])
    return boxes, owners


@inlined
def _square_to_box(boxes: Floats, box: int, x: float, y: float, z: float) -> float:
    dx = max(boxes[box, 0] - x, x - boxes[box, 3], 0.0)
    dy = max(boxes[box, 1] - y, y - boxes[box, 4], 0.0)
    dz = max(boxes[box, 2] - z, z - boxes[box, 5], 0.0)
    return dx * dx + dy * dy + dz * dz


@inlined
def _square_to_segment(starts: Floats, stops: Floats, row: int, x: float, y: float, z: float) -> tuple[float, float]:
    """The squared distance, and how far along the segment its nearest point lies."""
    ux, uy, uz = stops[row, 0] - starts[row, 0], stops[row, 1] - starts[row, 1], stops[row, 2] - starts[row, 2]
    dx, dy, dz = x - starts[row, 0], y - starts[row, 1], z - starts[row, 2]
    along = min(max((ux * dx + uy * dy + uz * dz) / (ux * ux + uy * uy + uz * uz + 1e-300), 0.0), 1.0)
    return (dx - along * ux) ** 2 + (dy - along * uy) ** 2 + (dz - along * uz) ** 2, along


@inlined
def _is_in_line(middles: Floats, own: int, other: int, lines: Floats, t: int) -> bool:
    along = square = size = 0.0
    for axis in range(3):
        step = middles[other, axis] - middles[own, axis]
        along += step * lines[t, axis]
        square += step * step
        size += lines[t, axis] ** 2
    return size > 0 and square - along * along < _TWIN**2 + _IN_LINE**2 * square


@loop
def find_feet(
    starts: Floats,
    stops: Floats,
    holes: Ints,
    boxes: Floats,
    owners: Ints,
    targets: Floats,
    hidden: Ints,
    middles: Floats,
    lines: Floats,
    segments: Ints,
    alongs: Floats,
    squares: Floats,
) -> None:
    """Fill a row for each target with the nearest point of each of its nearest holes, the nearest first.

    `segments` starts as -1 and `squares` as FAR. A target passes over its `hidden` hole, unless that is -1. If its row
    of `lines` is a direction, it also passes over that hole's twins, and the holes whose `middles` lie that way.
    """
    leaves, last = len(boxes) // 2, segments.shape[1] - 1
    # The best so far of each hole in the target's row. The extra one stands for no hole.
    best = np.full(holes[-1] + 2, FAR)
    waiting, waiting_squares = np.empty(64, dtype=np.int64), np.empty(64)
    for t in range(len(targets)):
        x, y, z = targets[t, 0], targets[t, 1], targets[t, 2]
        best[hidden[t]] = -1.0
        top, waiting[0], waiting_squares[0] = 0, 1, 0.0
        while top >= 0:
            box, square = waiting[top], waiting_squares[top]
            hole = owners[box]
            top -= 1
            if square >= squares[t, last] or (hole >= 0 and square >= best[hole]):
                continue
            if hole >= 0 and len(lines) and _is_in_line(middles, hidden[t], hole, lines, t):
                continue
            if box < leaves:
                left, right = _square_to_box(boxes, 2 * box, x, y, z), _square_to_box(boxes, 2 * box + 1, x, y, z)
                further = 1 if left < right else 0
                waiting[top + 1], waiting_squares[top + 1] = 2 * box + further, max(left, right)
                waiting[top + 2], waiting_squares[top + 2] = 2 * box + 1 - further, min(left, right)
                top += 2
                continue
            square, along = _square_to_segment(starts, stops, box - leaves, x, y, z)
            if square >= squares[t, last] or square >= best[hole]:
                continue

            # It takes the place of its own hole's last foot, or else of the furthest, and then moves up the row.
            place = last
            if best[hole] < FAR:
                place = 0
                while holes[segments[t, place]] != hole:
                    place += 1
            elif segments[t, last] >= 0:
                best[holes[segments[t, last]]] = FAR
            while place > 0 and squares[t, place - 1] > square:
                segments[t, place], alongs[t, place] = segments[t, place - 1], alongs[t, place - 1]
                squares[t, place] = squares[t, place - 1]
                place -= 1
            segments[t, place], alongs[t, place], squares[t, place] = box - leaves, along, square
            best[hole] = square
        for place in range(last + 1):
            best[holes[segments[t, place]]] = FAR
        best[hidden[t]] = FAR


@loop
def weigh_feet(
    starts: Floats,
    stops: Floats,
    segments: Ints,
    alongs: Floats,
    squares: Floats,
    rough_share: float,
    rough_rate: float,
    weights: Floats,
    variances: Floats,
) -> None:
    """Fill in simple kriging's weights and variances. `weights` starts as 0.

    The correlation is a mean of Cauchy's, which is smooth, and an exponential. The last foot of a row has no weight. It
    marks the edge of the neighbourhood, toward which the others fade out, so that no surface has a step.
    """
    most = segments.shape[1] - 1
    places = np.empty((3, most + 1))
    # The lower triangle, row after row, with the target as the last row. The diagonal comes to hold inverses.
    lower = np.empty((most + 1) * (most + 2) // 2)
    for t in range(len(segments)):
        count = 0
        while count < most and segments[t, count] >= 0:
            row = segments[t, count]
            for axis in range(3):
                places[axis, count] = starts[row, axis] + alongs[t, count] * (stops[row, axis] - starts[row, axis])
            count += 1
        target = count * (count + 1) // 2
        for i in range(count):
            first = i * (i + 1) // 2
            for j in range(i + 1):
                dx, dy, dz = places[0, i] - places[0, j], places[1, i] - places[1, j], places[2, i] - places[2, j]
                lower[first + j] = dx * dx + dy * dy + dz * dz
            lower[target + i] = squares[t, i]
        for k in range(target + count):
            smooth, rough = 1 / (1 + lower[k] / 2), decay(rough_rate * math.sqrt(lower[k]))
            lower[k] = smooth + rough_share * (rough - smooth)

        for i in range(count + 1):
            first = i * (i + 1) // 2
            for j in range(min(i + 1, count)):
                other = j * (j + 1) // 2
                rest = lower[first + j]
                for k in range(j):
                    rest -= lower[first + k] * lower[other + k]
                if j < i:
                    lower[first + j] = rest * lower[other + j]
                else:
                    nearness = squares[t, i] / (squares[t, most] + 1e-300)
                    noise = _JITTER + _FADING * nearness**4 / (1 - nearness + _JITTER)
                    lower[first + j] = 1 / math.sqrt(max(rest, 0.0) + noise)

        variances[t] = 1 - 2 * _JITTER
        for i in range(count):
            variances[t] -= lower[target + i] ** 2
        for i in range(count - 1, -1, -1):
            first = i * (i + 1) // 2
            weights[t, i] = lower[target + i] * lower[first + i]
            for k in range(i):
                lower[target + k] -= lower[first + k] * weights[t, i]


@loop
def sum_feet(
    types: Ints,
    depths: Floats,
    above: Ints,
    below: Ints,
    segments: Ints,
    alongs: Floats,
    weights: Floats,
    width: float,
    sums: Floats,
) -> None:
    """Add up, for each type, how deep each foot is within it: 1 well inside, 0 at a contact, and -1 well outside.

    That rises with the distance to the type's nearest contact, over about `width`. So a thin bed counts for less, and
    pinches out sooner. `depths` are those of the segments' starts along all the holes in turn.
    """
    for t in range(len(weights)):
        for i in range(weights.shape[1]):
            row = segments[t, i]
            if row < 0:
                break
            depth = depths[row] + alongs[t, i] * (depths[row + 1] - depths[row])
            for own in range(sums.shape[1]):
                up, down = above[row, own], below[row, own]
                distance = min(depth - depths[up] if up >= 0 else FAR, depths[down] - depth if down >= 0 else FAR)
                value = distance / math.sqrt(distance * distance + width * width) if distance < FAR else 1.0
                sums[t, own] += weights[t, i] * (value if own == types[row] else -value)


@loop
def add_votes(holes: Ints, shares: Floats, segments: Ints, squares: Floats, votes: Floats) -> None:
    """Each near hole votes for the types by their `shares` of its whole log. Its vote fades out as its weight does."""
    most = segments.shape[1] - 1
    for t in range(len(segments)):
        for i in range(most):
            if segments[t, i] >= 0:
                vote = (1 - squares[t, i] / (squares[t, most] + 1e-300)) / (1 + squares[t, i] / _DISTRICT**2)
                for own in range(votes.shape[1]):
                    votes[t, own] += vote * shares[holes[segments[t, i]], own]
