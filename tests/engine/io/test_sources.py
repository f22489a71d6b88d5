"""The forms in which a script gives its data, and what it is told."""

import numpy as np
import pytest

import lithofield as lf

PICKS = {"x": [0, 100, 0], "y": [0, 0, 100], "z": [10, 12, 14], "surface": ["top"] * 3}
POINTS = [[0, 0, 10], [100, 0, 12], [0, 100, 14]]
TRIANGLE = lf.Mesh(np.array(POINTS, dtype=float), np.array([[0, 1, 2]]), "top")


def written(folder, name):
    write, what = (lf.io.write_mesh, TRIANGLE) if name.endswith(("ts", "dxf")) else (lf.io.write_table, PICKS)
    write(folder / name, what)
    return folder / name


@pytest.mark.parametrize(
    "source",
    [
        lambda folder: PICKS,
        lambda folder: {"points": POINTS, "surface": np.array(["top"] * 3, dtype=object)},
        lambda folder: TRIANGLE,
        lambda folder: written(folder, "picks.csv"),
        lambda folder: str(written(folder, "picks.ts")),
        lambda folder: [written(folder, "picks.dxf")],
        lambda folder: lf.io.read_table(written(folder, "picks.csv")),
    ],
)
def test_every_form_gives_the_same_contacts(source, tmp_path):
    contacts = lf.io.read_structural_data(source(tmp_path))[0].contacts
    assert (contacts.points.tolist(), contacts.surface.tolist()) == (POINTS, ["top"] * 3)


def test_later_inputs_are_converted_to_the_unit_of_the_first():
    picks = {"x (m)": [0, 100, 0], "y (m)": [0, 0, 100], "z (m)": [10, 12, 14]}
    dips = {"x (ft)": [100], "y (ft)": [200], "z (ft)": [10], "dip": [5], "dip_direction": [90]}
    assert lf.io.read_structural_data(picks, dips)[0].orientations.points == pytest.approx(
        np.array([[30.48, 60.96, 3.048]])
    )


def test_headers_choose_columns_in_a_file_and_a_misspelt_one_is_refused(tmp_path):
    lf.io.write_table(tmp_path / "odd.csv", dict(zip(("p", "q", "r", "FM"), PICKS.values())))
    headers = {"x": "p", "y": "q", "z": "r", "surface": "FM"}
    contacts = lf.io.read_contacts(tmp_path / "odd.csv", headers=headers)
    assert (contacts.points.tolist(), contacts.surface.tolist()) == (POINTS, ["top"] * 3)
    with pytest.raises(lf.InputError, match="No table has a column 'Fm'"):
        lf.io.read_contacts(PICKS, headers={"surface": "Fm"})
    with pytest.raises(lf.InputError, match="'surfce'"):
        lf.io.read_contacts(PICKS, headers={"surfce": "surface"})


def test_a_doubt_is_a_warning_unless_messages_take_it(recwarn):
    with_bare_dips = {**PICKS, "dip": [5, 5, 5]}
    messages = lf.Messages()
    lf.io.read_structural_data(with_bare_dips, messages=messages)
    assert ["has no dip direction" in text for text in messages.doubts()] == [True]
    assert len(recwarn) == 0
    with pytest.warns(UserWarning, match="has no dip direction") as caught:
        lf.io.read_structural_data(with_bare_dips)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("name", ["ground.asc", "ground.tif", "ground.ts", "ground.dxf", "ground.csv"])
def test_a_sloping_ground_survives_every_format(name, tmp_path):
    corners = np.array([[0.0, 0, 10], [100, 0, 30], [100, 100, 20], [0, 100, 0]])
    slope = lf.Mesh(corners, np.array([[0, 1, 2], [0, 2, 3]]))
    if name.endswith("csv"):
        lf.io.write_table(tmp_path / name, {"points": corners})
    else:
        (lf.io.write_raster if name.endswith(("asc", "tif")) else lf.io.write_mesh)(tmp_path / name, slope)
    assert lf.io.read_topography(tmp_path / name)([[30, 60], [80, 20]]) == pytest.approx([10, 24])


@pytest.mark.parametrize(
    ("write", "words"),
    [
        (lambda path: lf.io.write_mesh(path / "a.obj", TRIANGLE), "must end in"),
        (lambda path: lf.io.write_mesh(path / "a.ts", lf.examples.holes().traces()), "only triangles"),
        (lambda path: lf.io.write_mesh(path / "a.dxf", []), "nothing to write"),
        (lambda path: lf.io.write_table(path / "a.csv", {"a": [1], "b": [1, 2]}), "one length"),
        (lambda path: lf.io.write_blocks(path / "a.omf", POINTS, lf.Block((7, 7, 7)), {}), "one grid"),
        (
            lambda path: lf.io.write_raster(
                path / "a.asc", lf.io.Raster(np.ones((2, 2)), np.zeros(2), np.diag([1, 2]))
            ),
            "square",
        ),
    ],
)
def test_what_cannot_be_written_leaves_no_file(write, words, tmp_path):
    with pytest.raises(lf.InputError, match=words):
        write(tmp_path)
    assert list(tmp_path.iterdir()) == []
