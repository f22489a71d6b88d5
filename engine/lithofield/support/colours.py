"""Colours as `#rrggbb`: those that users type, and a steady one for any name."""

import colorsys
import re
import zlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain, count

from .names import name_key

# Map colours, of which any two can be told apart, each with the rocks that maps usually give it to.
_PALETTE = {
    "#f2cf52": "sand sandstone arenite quartzite gres",
    "#ec9446": "conglomerate gravel breccia",
    "#62aee8": "limestone carbonate calcaire",
    "#72c26e": "marl marne",
    "#9370d0": "peridotite ultramafic",
    "#ef7f73": "granite granodiorite",
    "#2a9d98": "schist",
    "#f6aecb": "gneiss salt",
    "#9c6b3c": "soil regolith",
    "#3c66b0": "dolomite",
    "#c8e07c": "chalk craie",
    "#9fe6dc": "till",
    "#f7e3b8": "alluvium cover",
    "#838f3a": "silt siltstone",
    "#c94c96": "vein lode ore",
    "#c8bcf4": "tuff",
    "#2d7545": "basalt dolerite gabbro",
    "#8aa591": "shale clay mudstone argile",
}
# For the series of a chart: Okabe and Ito's, which stay distinct with colour blindness.
SERIES_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_FIXED = {"air": "#eef3f8", "basement": "#b3958f", "coal": "#4a4a52"}
_GOLDEN_TURN = 0.618034
_FAULT_RED = (0.45, 0.0, 0.03)
_SHARE_IN_A_FAULT = 0.3


def read_colour(text: str) -> str | None:
    """From `#rrggbb`, `#rgb` or one of the web's names, such as "sky blue". None if it is none of those."""
    word = re.sub(r"[\s_-]", "", text).lower()
    if re.fullmatch(r"#?[0-9a-f]{6}", word):
        return "#" + word[-6:]
    if re.fullmatch(r"#[0-9a-f]{3}", word):
        return "#" + "".join(2 * digit for digit in word[1:])
    # It is slow to import, and most columns name no colour.
    from matplotlib.colors import CSS4_COLORS

    return str(CSS4_COLORS[word]).lower() if word in CSS4_COLORS else None


def as_fractions(colour: str) -> tuple[float, ...]:
    """Red, green and blue, from 0 to 1.

    Parameters
    ----------
    colour : str

    Examples
    --------
    >>> host.as_fractions("#ff0000")
    (1.0, 0.0, 0.0)
    """
    return tuple(part / 255 for part in bytes.fromhex(colour[1:]))


def from_fractions(parts: Iterable[float]) -> str:
    """The reverse.

    Parameters
    ----------
    parts : iterable of float

    Examples
    --------
    >>> host.from_fractions([1, 0, 0])
    '#ff0000'
    """
    return "#" + bytes(round(255 * min(max(part, 0.0), 1.0)) for part in parts).hex()


def as_fault(colour: str) -> str:
    """Faults are shades of dark red, to stand out from the rock.

    Parameters
    ----------
    colour : str

    Examples
    --------
    >>> host.as_fault("#000000")
    '#730008'
    """
    return from_fractions(red + _SHARE_IN_A_FAULT * part for red, part in zip(_FAULT_RED, as_fractions(colour)))


def colours_for(names: Collection[str], given: Mapping[str, str]) -> dict[str, str]:
    """A different colour for each name that is not `given` one.

    It follows from the rock that the name mentions, or else from its letters, and not from its place in a list. So a
    unit looks the same in the holes, the model and a figure, unless another name has a first claim to its colour.

    Parameters
    ----------
    names : collection of str
    given : mapping of str to str

    Examples
    --------
    >>> host.colours_for(["sand"], {})
    {'sand': '#f2cf52'}
    """
    colours = {name: given.get(name) or _FIXED.get(name, "") for name in names}
    taken = set(colours.values())
    waiting = [name for name, colour in colours.items() if not colour]
    for name in sorted(waiting, key=lambda name: (not _usual(name), len(name), name)):
        colours[name] = _first_free(name, taken)
        taken.add(colours[name])
    return colours


def legend_colours(names: Sequence[str], faults: Iterable[str], given: Mapping[str, str]) -> list[str]:
    """A colour for each name in a legend. A model's `faults` take their colours too, even where they are not shown.

    Parameters
    ----------
    names, faults : sequence of str
    given : mapping of str to str
        The colours that the column gives.

    Examples
    --------
    >>> host.legend_colours(["Sand", "shale"], [], {"Shale": "#808080"})
    ['#f2cf52', '#808080']
    """
    keys = [name_key(name) for name in names]
    fault_keys = set(map(name_key, faults))
    chosen = {name_key(name): colour for name, colour in given.items()}
    colours = colours_for({*keys, *fault_keys}, chosen)
    return [as_fault(colours[key]) if key in fault_keys and key not in chosen else colours[key] for key in keys]


def _usual(name: str) -> list[str]:
    words = set(re.findall(r"[a-z]+", name.casefold()))
    return [colour for colour, rocks in _PALETTE.items() if words & set(rocks.split())]


def _first_free(name: str, taken: set[str]) -> str:
    listed = list(_PALETTE)
    start = zlib.crc32(name.casefold().encode(errors="replace")) % len(listed)
    liked = chain(_usual(name), listed[start:], listed[:start], map(_beyond_the_palette, count()))
    return next(colour for colour in liked if colour not in taken)


def _beyond_the_palette(number: int) -> str:
    """Hues go round the wheel, and never repeat."""
    hue = number * _GOLDEN_TURN % 1
    return from_fractions(colorsys.hsv_to_rgb(hue, 0.3 + 0.2 * (number % 3), 1 - 0.3 * (number % 2)))


def as_bytes(colour: str) -> list[int]:
    """Red, green and blue. Grey stands for none."""
    return list(bytes.fromhex(colour[1:] or "999999"))
