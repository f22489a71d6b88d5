"""Which sign of dip is down, where holes have both."""

import numpy as np
import pytest

import lithofield as lf
from shared_data import shared

FAN = [(0, -400, dip) for dip in (-30, -10, 10, 25, 40, 55, 70, 85)]
LEVEL_GROUND = lf.Topography.from_points([[-50, -50, 0], [2000, -50, 0], [-50, 2000, 0], [2000, 2000, 0]])


def from_the_surface(*dips):
    return [(100 * (number + 1), 0, dip) for number, dip in enumerate(dips)]


@pytest.mark.parametrize(
    ("holes", "header", "ground", "down", "warning"),
    [
        (FAN, "dip", None, -1, "6 of 8 holes go up"),
        (FAN, "plunge", None, 1, "2 of 8 holes go up"),
        (FAN, "dip", LEVEL_GROUND, -1, "6 of 8 holes go up"),
        (FAN + from_the_surface(60), "dip", None, -1, "7 of 9 holes go up"),
        (FAN + from_the_surface(60), "dip", LEVEL_GROUND, 1, None),
        (FAN + from_the_surface(-60), "dip", LEVEL_GROUND, -1, None),
        (FAN + from_the_surface(*[60] * 5), "dip", None, 1, "2 of 13 holes go up"),
        (from_the_surface(60, 50, 70, -40, -30), "dip", None, 1, "2 of 5 holes go up"),
        (from_the_surface(*[-60] * 12, 20), "dip", None, -1, None),
        ([(0, 0, dip) for dip in (45, 60, 75, 90)], "dip", None, 1, None),
        # One sign is mistyped, on a pad at the surface.
        ([(0, 0, dip) for dip in (45, 60, 75, -60)], "dip", None, 1, "1 of 4 holes go up"),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_the_best_evidence_gives_the_sign(holes, header, ground, down, warning, order):
    x, z, dips = np.array(holes[::order], dtype=float).T
    names = [f"H{number}" for number in range(len(x))]
    collars = {"hole": names, "x": x, "y": 0 * x, "z": z, "max_depth": 0 * x + 100}
    surveys = {"hole": names, "depth": 0 * x, "azimuth": 0 * x, header: dips}
    messages = lf.Messages()
    traces = lf.io.read_drillholes(collars, surveys, topography=ground, messages=messages).traces()
    assert traces.points[traces.cells[:, 1], 2] == pytest.approx(z - 100 * np.sin(np.radians(down * dips)))
    doubts = [text for text in messages.doubts() if "Dip Convention" in text]
    assert [warning in text for text in doubts] == ([True] if warning else [])


@pytest.mark.real_data
def test_an_underground_fan_goes_up():
    tables = [shared(f"cases/ore/underground_fan/{name}.csv") for name in ("collars", "surveys")]
    with pytest.warns(UserWarning, match="6 of 7 holes go up.*Set Dip Convention"):
        holes = lf.io.read_drillholes(*tables)
    assert holes.traces().points[-1, 2] == pytest.approx(-303.4, abs=0.1)
    messages = lf.Messages()
    lf.io.read_drillholes(*tables, dip_convention="negative down", messages=messages)
    assert not messages.doubts()
