"""Assays in the forms that laboratories and data frames give them."""

import pytest

import lithofield as lf

COLLARS = {"hole": ["A"], "x": [0.0], "y": [0.0], "z": [0.0]}


def metres(start, **columns):
    count = len(next(iter(columns.values())))
    tops = [float(start + row) for row in range(count)]
    return {"hole": ["A"] * count, "from": tops, "to": [top + 1 for top in tops], **columns}


def test_detection_limits_in_a_data_frame_keep_their_metal():
    holes = lf.io.read_drillholes(COLLARS, intervals=metres(0, au=["<0.02", "<0.02", ">10", "2"]))
    assert holes.composites(4)["au"] == pytest.approx([(0.01 + 0.01 + 10 + 2) / 4])


def test_two_campaigns_may_spell_a_grade_in_different_case():
    holes = lf.io.read_drillholes(COLLARS, intervals=[metres(0, Au=[1.0, 2.0]), metres(2, AU=[5.0, 6.0])])
    samples = holes.composites(2, unassayed_as_zero=True)
    assert samples["Au"] == pytest.approx([1.5, 5.5]) and "AU" not in samples
    both = lf.io.read_drillholes(COLLARS, intervals=metres(0, Co=[1.0], CO=[2.0])).composites(1)
    assert [*both["Co"], *both["CO"]] == [1, 2]


@pytest.mark.parametrize("host", [[], ["Shale"]])
def test_samples_beside_logs_of_ore_alone_are_in_the_waste(host):
    column = {"surface": ["Ore", *host], "relation": ["vein", *[""] * len(host)]}
    tables = [metres(3, unit=["Ore"] * 3), metres(0, au=[0.1] * 3 + [5.0] * 3 + [0.1] * 3)]
    holes = lf.io.read_drillholes(COLLARS, intervals=tables, column=column)
    waste = host[0] if host else "Waste"
    assert holes.composites(3, break_at_units=True)["unit"].tolist() == [waste, "Ore", waste]
    assert holes.composites(9)["unit"].tolist() == [waste]
