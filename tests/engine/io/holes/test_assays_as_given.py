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
