"""Blocks that several domains share. Each domain's part of a block gets a grade of its own."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...geometry.blocks import Block
from ...support.arrays import Columns, Floats, Ints, Texts, as_numbers, one_each
from ...support.errors import InputError, quoted
from ...support.messages import Messages
from ...support.names import name_key

# A unit's name follows each. They hold its share of a block, and the way from the block's centre to that of its part.
PROPORTION = "Proportion "
OFFSET = "Offset "
# Shares that were saved to two decimals may miss a sum of 1 by this much.
_ROUNDING = 0.02
# Each size of part is kriged by itself, so their sides are rounded to this many steps of a block's.
_SIZES = 5


def in_domain(array: str, domain: str) -> str:
    """The name of the array that holds the same for one domain's part of each block."""
    return f"{array} in {domain}"


def proportioned(arrays: Collection[str]) -> list[str]:
    """The units that have a proportion among the names of some arrays.

    Parameters
    ----------
    arrays : collection of str

    Examples
    --------
    >>> host.proportioned(["Unit", "Proportion Ore", "Proportion Waste"])
    ['Ore', 'Waste']
    """
    return [name.removeprefix(PROPORTION) for name in arrays if name.startswith(PROPORTION)]


@dataclass(frozen=True, eq=False)
class Parts:
    """A row for each part of a block that a sampled domain fills."""

    block_count: int
    # Each domain's name as the blocks spell it, and as the samples do.
    spellings: Mapping[str, str]
    # The proportion of a domain that was given none, and takes the rest of each block.
    implied: Columns
    block: Ints
    domain: Texts
    share: Floats
    offset: Floats
    # The part stands as a box of the block's shape, with sides this many times the block's.
    scale: Floats

    def boxes(self, block: Block) -> Block:
        """The box that stands for each part, from the blocks'."""
        return replace(block, sizes=block.sides(self.block_count)[self.block] * self.scale[:, None])

    def mean(self, values: Floats, power: int = 1) -> Floats:
        """For each block, by volume, over its parts that have a value. Variances take the weights to a `power` of 2."""
        is_known = ~np.isnan(values)
        blocks, shares = self.block[is_known], self.share[is_known]
        filled = np.bincount(blocks, shares, self.block_count)
        sums = np.bincount(blocks, (shares / filled[blocks]) ** power * values[is_known], self.block_count)
        return np.where(filled > 0, sums, np.nan)

    def largest(self, grades: Floats) -> Ints:
        """The row of each block's largest part, those that have a grade coming first. It is -1 if there is none."""
        order = np.lexsort((-self.share, np.isnan(grades), self.block))
        blocks, firsts = np.unique(self.block[order], return_index=True)
        rows = np.full(self.block_count, -1)
        rows[blocks] = order[firsts]
        return rows

    def by_domain(self, values: NDArray) -> Columns:
        """For each domain, a value for every block, which is blank where the domain is absent."""
        found = {}
        for name, sampled in self.spellings.items():
            own = self.domain == sampled
            found[name] = np.full((self.block_count, *values.shape[1:]), blank_of(values), dtype=values.dtype)
            found[name][self.block[own]] = values[own]
        return found


def blank_of(values: NDArray) -> str | float:
    return "" if values.dtype.kind == "U" else np.nan


def parts_of_blocks(
    arrays: Mapping[str, Any], count: int, block: Block | None, known: Collection[str], messages: Messages
) -> Parts:
    """From the `Proportion` and any `Offset` of each unit. `known` are the samples' domains."""
    if block is None or not any(block.size):
        raise InputError("Parts of blocks need the blocks' size. Give `block`.")
    shares = {name: _shares(arrays, name, count) for name in proportioned(list(arrays))}
    keys = {name_key(name): name for name in sorted(known) if name}
    spellings = {name: name if name in known else keys[name_key(name)] for name in shares if name_key(name) in keys}
    if not spellings:
        theirs = f"The samples' are {quoted(sorted(keys.values()))}." if keys else "The samples have no domains."
        raise InputError(f"No array such as 'Proportion NAME' names a domain of the samples. {theirs}")
    if unsampled := [name for name in shares if name not in spellings]:
        messages.note(f"No sample is in {quoted(unsampled)}, so that share of a block has no grade, and no tonnes.")
    implied = _rest_of_blocks(shares, sorted(set(keys.values()) - set(spellings.values())), messages)
    shares |= implied
    spellings |= {name: name for name in implied}

    rows = {name: np.flatnonzero(shares[name] > 0) for name in spellings}
    offsets = {name: _offsets(arrays, name, count) for name in spellings}
    if unplaced := [name for name, offset in offsets.items() if offset is None]:
        messages.note(f"Where {quoted(unplaced)} lies within a block is not known, so it is estimated over all of it.")
    places, scales = [], []
    for name, own in rows.items():
        offset = offsets[name]
        sides = shares[name][own] ** (1 / np.count_nonzero(block.size))
        places.append(np.zeros((len(own), 3)) if offset is None else offset[own])
        scales.append(np.ones(len(own)) if offset is None else np.rint(sides * _SIZES).clip(min=1) / _SIZES)
    return Parts(
        count,
        spellings,
        {PROPORTION + name: share for name, share in implied.items()},
        np.concatenate(list(rows.values())),
        np.repeat(list(spellings.values()), list(map(len, rows.values()))),
        np.concatenate([shares[name][own] for name, own in rows.items()]),
        np.concatenate(places),
        np.concatenate(scales),
    )


def _shares(arrays: Mapping[str, Any], unit: str, count: int) -> Floats:
    """A blank is none."""
    shares = one_each(arrays[PROPORTION + unit], count, float, f"'{PROPORTION}{unit}'")
    is_wrong = (shares < 0) | (shares > 1)
    if is_wrong.any():
        raise InputError(f"'{PROPORTION}{unit}' holds {shares[is_wrong][0]:g}. Give shares from 0 to 1.")
    return np.nan_to_num(shares)


def _offsets(arrays: Mapping[str, Any], unit: str, count: int) -> Floats | None:
    """A saved table has a column for each axis."""
    name = OFFSET + unit
    by_axis = [f"{name} {axis}" for axis in range(3)]
    if name not in arrays and not all(each in arrays for each in by_axis):
        return None
    offsets = as_numbers(arrays[name] if name in arrays else np.transpose([arrays[each] for each in by_axis]), name)
    if offsets.shape != (count, 3) or np.isinf(offsets).any():
        raise InputError(
            f"'{name}' must hold three lengths for each block, from its centre to that of the unit's part."
        )
    return np.nan_to_num(offsets)


def _rest_of_blocks(shares: Columns, lacking: list[str], messages: Messages) -> Columns:
    """The shares of those domains of the samples that were given none. Only a lone one can be told."""
    rest = 1 - np.sum(list(shares.values()), axis=0)
    if (rest < -_ROUNDING).any():
        raise InputError(
            f"The proportions of {quoted(list(shares))} fill {1 - rest.min():.0%} of a block. Correct them."
        )
    if not lacking or not (rest > _ROUNDING).any():
        return {}
    if len(lacking) > 1:
        messages.warn(f"the blocks have no proportion of {quoted(lacking)}, so those get no grade. Add theirs.")
        return {}
    messages.warn(f"the blocks have no '{PROPORTION}{lacking[0]}', so it is taken to fill the rest of each.")
    return {lacking[0]: np.where(rest > 1e-9, rest, 0.0)}
