import numpy as np
import pytest

from lithofield.io.datasets.stratigraphy import column_table, entries_of
from lithofield.support.colours import as_fractions, colours_for, read_colour
from lithofield.support.messages import Messages, as_texts


@pytest.mark.parametrize("count", [3, 18, 60])
def test_every_name_has_a_colour_of_its_own_in_any_order(count):
    names = [f"unit {number}" for number in range(count)]
    colours = colours_for(names, {})
    assert len(set(colours.values())) == count
    assert colours_for(names[::-1], {}) == colours


def test_rocks_have_the_usual_colours_of_maps():
    colours = colours_for(["Yarragadee Sandstone", "Gingin Limestone", "a", "b", "c"], {"a": "#000000"})
    assert np.argmin(as_fractions(colours["Yarragadee Sandstone"])) == 2
    assert np.argmax(as_fractions(colours["Gingin Limestone"])) == 2
    assert colours["a"] == "#000000"


def test_typed_colours():
    typed = ["#A0B1C2", "a0b1c2", "#f80", "Sky Blue", "0.5", "C1", "#12345"]
    assert list(map(read_colour, typed)) == ["#a0b1c2", "#a0b1c2", "#ff8800", "#87ceeb", None, None, None]


def test_a_column_gives_colours_and_an_unknown_one_is_a_warning():
    messages = Messages()
    column = entries_of(column_table("surface, Colour\na, tan\nb, sandy\nc"), messages)
    assert [entry.color for entry in column] == ["#d2b48c", "", ""]
    assert "Warning: Column Text row 2: 'Colour' is neither" in as_texts(messages)[0]
    assert entries_of(column_table("a" + "," * 11 + "red"))[0].color == "#ff0000"


def test_the_basement_takes_no_other_units_colour():
    names = [f"unit {number}" for number in range(30)]
    assert colours_for(names, {}).items() <= colours_for([*names, "basement", "air"], {}).items()
