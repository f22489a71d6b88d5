"""The stereonet's mathematics, against closed forms."""

import numpy as np
import pytest

import lithofield as lf
from lithofield import host
from lithofield.geometry.angles import axes_from_plunges, normals_from_dips


def even_scatter(count):
    """A Fibonacci spiral on the lower hemisphere."""
    steps = np.arange(count) + 0.5
    return axes_from_plunges(137.50776 * steps, np.degrees(np.arcsin(steps / count)))


def girdle_about(axis, count=36):
    first, second = np.linalg.svd(axis[None, :])[2][1:]
    angles = np.pi * np.arange(count)[:, None] / count
    return np.cos(angles) * first + np.sin(angles) * second


def test_a_pole_plots_opposite_its_dip_direction_at_lamberts_radius():
    dips, directions = np.array([0.0, 30, 60, 89]), np.array([0.0, 90, 200, 315])
    normals = normals_from_dips(dips, directions)
    radii = np.sqrt(2) * np.sin(np.radians(dips) / 2)
    expected = -radii[:, None] * np.column_stack([np.sin(np.radians(directions)), np.cos(np.radians(directions))])
    for sign in (1, -1):
        np.testing.assert_allclose(lf.Stereonet(normals).project(sign * normals), expected, atol=1e-12)


def test_the_density_of_one_pole_is_its_window_and_any_density_averages_one():
    rate = np.radians(10) ** -2
    at = axes_from_plunges(np.zeros(3), np.array([90.0, 80, 60]))
    window = rate * np.exp(rate * (np.cos(np.radians([0, 10, 30])) - 1))
    np.testing.assert_allclose(lf.Stereonet([[0, 0, 1]], smoothing=10).density(at), window)
    everywhere = even_scatter(4000)
    assert lf.Stereonet([[1, 0, 0], [1, 2, 3]], smoothing=10).density(everywhere).mean() == pytest.approx(1, abs=0.01)
    np.testing.assert_allclose(lf.Stereonet(everywhere, smoothing=15).density(at), 1, atol=0.01)


def test_a_girdle_gives_its_axis_and_is_drawn_through_its_poles():
    axis = axes_from_plunges(np.array([250.0]), np.array([35.0]))[0]
    net = lf.Stereonet(girdle_about(axis))
    np.testing.assert_allclose(net.axis, axis, atol=1e-12)
    np.testing.assert_allclose(net.principal_axes()["eigenvalue"], [0.5, 0.5, 0], atol=1e-12)
    said = " ".join(net.messages)
    assert "fold axis plunges 35 toward 250" in said and "girdle dips 55 toward 070" in said and "girdle 1.00" in said
    layers = {layer.name: layer.points[:, :2] for layer in net.picture().layers}
    np.testing.assert_allclose(layers["axis"].mean(axis=0), net.project([axis])[0], atol=1e-12)
    apart = np.linalg.norm(net.project(net.directions)[:, None] - layers["girdle"], axis=2)
    assert apart.min(axis=1).max() < 0.015


def test_contours_of_a_vertical_line_are_circles_of_the_right_size():
    rate = np.radians(15) ** -2
    net = lf.Stereonet([[0, 0, 1]], "lines", smoothing=15)
    contours = [layer.points for layer in net.picture().layers if layer.name == "contour"]
    assert len(contours) == 7 and net.axis is None
    for level, points in zip(range(2, 15, 2), contours):
        # The square of the radius is 1 - cos.
        np.testing.assert_allclose(np.linalg.norm(points, axis=1), np.sqrt(np.log(rate / level) / rate), atol=2e-3)


def test_tables_need_no_coordinates_and_repeats_at_a_place_count_once():
    def read(kind="automatic", **columns):
        table = lf.io.Table(
            "table", {name: np.array(values, dtype=float) for name, values in columns.items()}, np.arange(1, 4)
        )
        return host.read_directions([host.Meanings(table)], kind, lf.Messages())

    both = {"dip": [30, 30, np.nan], "dip_direction": [90, 90, np.nan], "trend": [0, 10, 20], "plunge": [5, 5, 5]}
    assert [(len(vectors), kind) for vectors, kind in (read(**both), read("lines", **both))] == [
        (2, "planes"),
        (3, "lines"),
    ]
    assert len(read(**both, x=[0, 0, 1], y=[0, 0, 1])[0]) == 1
    with pytest.raises(lf.InputError, match="Give dip with"):
        read(x=[0, 0, 1], y=[0, 1, 0])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(([],), "no directions"), (([[0, 0, 0]],), "zero length"), (([[0, 0, 1]], "planes", np.nan), "Smoothing")],
)
def test_bad_input_is_refused(arguments, cause):
    with pytest.raises(lf.InputError, match=cause):
        lf.Stereonet(*arguments)
