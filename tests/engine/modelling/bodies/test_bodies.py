"""Veins and intrusions, against known shapes."""

from dataclasses import replace

import numpy as np
import pytest

import logged_worlds
from layer_cases import warnings_of
from lithofield import Contacts, InputError, Orientations, StructuralData, fit_model
from lithofield.io.datasets.stratigraphy import column_table, entries_of
from logged import case_model
from logged_worlds import LoggedWorld, length_contradicted, names_at, overlap

PROBES = np.random.default_rng(0).uniform((0, 0, -500), (1000, 1000, 0), (100_000, 3))
X, Y, Z = PROBES.T
MAP = PROBES * [1, 1, 0]


def build(text, points, normals=None, sites=None):
    name = text.split(",")[0]
    dips = Orientations.join([]) if normals is None else Orientations(sites, normals, surface=name)
    return fit_model(StructuralData(Contacts(points, surface=name), dips), column=entries_of(column_table(text)))


def shared_share(model, truth, points=PROBES):
    found = model.units(points) == 0
    return (found & truth).sum() / (found | truth).sum()


def rays(count, seed=0):
    vectors = np.random.default_rng(seed).normal(size=(count, 3))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


@pytest.mark.real_data
def test_two_lenses_among_barren_holes():
    model = case_model("bodies/barren_holes")
    truth = (((np.abs(X - 500) - 250) / 150) ** 2 + ((Y - 500) / 260) ** 2 + ((Z + 220) / 50) ** 2) < 1
    assert np.mean((names_at(model, PROBES) == "Ore") != truth) < 0.0065
    assert shared_share(model, truth) > 0.825
    assert "Ore" not in names_at(model, [[450, 400, z] for z in range(-500, 0)])
    assert warnings_of(model) == []


@pytest.mark.real_data
def test_a_mapped_dyke_goes_on_down():
    model = case_model("bodies/dyke_mapped")
    across = (X - 400) * np.sin(np.radians(70)) + Z * np.cos(np.radians(70))
    assert shared_share(model, np.abs(across) < 20) > 0.999
    assert model.unit_names == ("Dyke", "A", "B", "basement")


@pytest.mark.real_data
def test_an_open_margin_keeps_its_normals():
    model = case_model("bodies/intrusion_open_margin", "Granite, , intrusion\nHost")
    points = (MAP - [500, 500, 0]) * [18, 8, 0]
    assert np.mean((model.units(points) == 0) != (points[:, 1] < 1500 * np.sin(points[:, 0] / 1600))) < 0.0005
    assert not any("turned" in text for text in model.messages)


def trace(y):
    return 500 + 100 * np.sin(y / 160)


@pytest.mark.parametrize("with_dips", [False, True])
@pytest.mark.parametrize(("width", "count", "least"), [(6, 30, 0.988), (40, 30, 0.9978), (40, 160, 0.999)])
def test_walls_are_told_apart_on_a_map(width, count, least, with_dips):
    random = np.random.default_rng(2)
    y = np.concatenate([(np.arange(count // 2) + random.uniform(0, 1, count // 2)) * 2000 / count for _ in "ab"])
    picks = np.column_stack([trace(y) + np.repeat([-width / 2, width / 2], count // 2), y, 0 * y])
    at = np.linspace(50, 950, 7)
    normals = (
        np.column_stack([np.ones(7), -100 / 160 * np.cos(at / 160), np.full(7, 0.3)]) * np.c_[[1, -1, 1, 1, -1, -1, 1]]
    )
    model = build(
        "Dyke, , dyke", random.permutation(picks), normals if with_dips else None, np.c_[trace(at), at, 0 * at]
    )
    assert shared_share(model, np.abs(X - trace(Y)) < width / 2, MAP) > least
    assert 0.93 < np.mean(model.units(PROBES[Z < -300]) == 0) / (width / 1000) < 1.065


def test_a_ring_dyke():
    angles = np.arange(40) * np.pi / 20
    radii = np.tile([290, 310], 20)
    model = build(
        "Ring, , vein", np.column_stack([500 + radii * np.cos(angles), 500 + radii * np.sin(angles), 0 * radii])
    )
    assert shared_share(model, np.abs(np.hypot(X - 500, Y - 500) - 300) < 10) > 0.976


def test_one_line_needs_a_thickness():
    y = np.linspace(0, 1000, 21)
    picks = np.column_stack([trace(y), y, 0 * y])
    with pytest.raises(InputError, match="give its thickness"):
        build("Dyke, , vein", picks)
    model = build("Dyke, , vein, , , , , , , 12", picks)
    assert shared_share(model, np.abs(X - trace(Y)) < 6 * np.hypot(1, 100 / 160 * np.cos(Y / 160))) > 0.998


def test_a_sill_from_bare_picks():
    x, y = np.random.default_rng(0).uniform(0, 1000, (2, 20))
    middle, half = -200 + 0.02 * x, 5 + 0.004 * y
    model = build("Sill, , sill", np.vstack([np.c_[x, y, middle + half], np.c_[x, y, middle - half]]))
    assert shared_share(model, np.abs(Z + 200 - 0.02 * X) < 5 + 0.004 * Y) > 0.9978


@pytest.mark.slow
def test_veins_cut_by_the_column_and_faults_offset_them():
    def units(points):
        x, y, z = points.T
        moved = x - 60 * (y > 520)
        rocks = [z > -80, np.abs(moved - 650 - 0.3 * z) < 5, np.abs(moved - 400 + 0.6 * z) < 8, z > -330]
        return np.select(rocks, ["Cover", "Young", "Old", "Slate"], "Gneiss")

    text = "Cover, , erode\nF, , fault\nYoung, , vein\nOld, , vein\nSlate"
    world = replace(logged_worlds.curved_vein(0), units=units, column_text=text)
    fault = Contacts([[x, 520, z] for x in (0, 1000) for z in (-100, -500)], surface="F", source="fault")
    model = fit_model(StructuralData(Contacts.join([world.contacts(), fault])), column=world.column)
    assert min(overlap(world, model, name) for name in ("Young", "Old")) > 0.998
    assert length_contradicted(world, model) == 0
    assert warnings_of(model) == []


def test_holes_from_both_sides_of_a_vein():
    east, west = logged_worlds.curved_vein(1), logged_worlds.curved_vein(1)
    east = replace(east, collars=east.collars[::2])
    west = replace(west, collars=west.collars[1::2] * [-0.7, 1, 1] + [620, 0, 0], direction=(0.8, 0, -0.6))
    rows = [replace(world.contacts(), source=np.array(name)) for world, name in ((east, "east"), (west, "west"))]
    model = fit_model(StructuralData(Contacts.join(rows)), column=east.column)
    assert overlap(east, model, "Vein") > 0.974


def test_one_hole_gives_a_sheet_and_a_warning():
    def units(points):
        return np.select([np.abs(points[:, 2] + 200) < 5], ["Vein"], "Host")

    model = LoggedWorld(units, "Vein, , vein", np.array([[500.0, 500, 0]])).model()
    assert "too few holes" in warnings_of(model)[0]
    assert names_at(model, [[520, 500, -200], [500, 500, -180]]).tolist() == ["Vein", "Host"]


@pytest.mark.parametrize("normals", ["none", "inward", "upward"])
@pytest.mark.parametrize("radii", [(400, 300, 15), (450, 50, 40), (200, 200, 200)])
def test_flat_and_long_bodies_take_their_shape_from_the_picks(radii, normals):
    turn = np.linalg.qr([[1, -0.3, -0.2], [0.3, 1, 0.1], [0.2, -0.1, 1]])[0]
    picks = [500, 500, -250] + (rays(40) * radii) @ turn
    inward = -(rays(40) / radii)[:10] @ turn
    given = {"none": None, "inward": inward, "upward": inward * np.sign(inward[:, 2:])}[normals]
    model = build("Granite, , intrusion", picks, given, picks[:10])
    assert shared_share(model, np.linalg.norm((PROBES - [500, 500, -250]) @ turn.T / radii, axis=1) < 1) > 0.9946
    assert any("turned" in text for text in model.messages) == (normals == "upward")


@pytest.mark.parametrize("with_normals", [False, True])
def test_several_bodies(with_normals):
    centres = np.array([[200, 300, -250], [750, 650, -220]])
    picks = np.vstack([centres[0] + 130 * rays(50), centres[1] + 170 * rays(60, 1)])
    inward = -np.vstack([rays(50), rays(60, 1)])[::5]
    model = build("Granite, , intrusion", picks, inward if with_normals else None, picks[::5])
    assert shared_share(model, (np.linalg.norm(PROBES[:, None] - centres, axis=2) < [130, 170]).any(axis=1)) > 0.9915
    assert not any("turned" in text for text in model.messages)
    assert not (model.units(rays(200) * 5000) == 0).any()


@pytest.mark.parametrize("with_normals", [False, True])
def test_a_concave_outline(with_normals):
    def radius(angles):
        return 270 + 130 * np.cos(3 * angles)

    angles = np.arange(72) * np.pi / 36
    picks = np.column_stack([500 + radius(angles) * np.cos(angles), 500 + radius(angles) * np.sin(angles), 0 * angles])
    inward = np.cross([0, 0, 1], np.roll(picks, -1, axis=0) - np.roll(picks, 1, axis=0))[::5]
    model = build("Granite, , intrusion", picks, inward if with_normals else None, picks[::5])
    assert shared_share(model, np.hypot(X - 500, Y - 500) < radius(np.arctan2(Y - 500, X - 500)), MAP) > 0.999
    assert not any("turned" in text for text in model.messages)


def test_the_roof_of_a_pluton_from_holes_that_never_leave_it():
    def units(points):
        x, y, z = points.T
        return np.select([z < -180 - ((x - 500) ** 2 + (y - 450) ** 2) / 900, z > -100], ["Granite", "Slate"], "Schist")

    world = LoggedWorld(units, "Granite, , intrusion\nSlate", logged_worlds.channel(0).collars)
    model = world.model()
    assert overlap(world, model, "Granite") > 0.9825
    assert length_contradicted(world, model) == 0
    assert names_at(model, [[500, 450, -1200]]) == "Granite"


@pytest.mark.parametrize("dip", [90, 70])
def test_an_outline_over_hills_has_walls_that_go_on_down(dip):
    angles = np.arange(40) * np.pi / 20
    outward = np.c_[np.cos(angles), np.sin(angles)]
    z = 55 * np.sin(2 * angles + 1) + 30 * np.cos(angles)
    flare = 1 / np.tan(np.radians(dip))
    picks = np.c_[500 + outward * (250 - flare * z)[:, None], z]
    normals = np.c_[outward, np.full(40, flare)][::5] if dip < 90 else None
    model = build("Granite, , intrusion", picks, normals, picks[::5])
    assert shared_share(model, np.hypot(X - 500, Y - 500) < 250 - flare * Z / 2, PROBES * [1, 1, 0.5]) > 0.85
    assert model.units([[500, 500, -2000]]) == 0


def test_a_saucer_shaped_intrusion_is_a_sheet():
    def units(points):
        squares = ((points[:, :2] - 500) ** 2).sum(axis=1) / 420**2
        return np.where(np.abs(points[:, 2] + 300 - 150 * squares) < 12 * (1 - squares), "Sill", "Host")

    world = LoggedWorld(units, "Sill, , intrusion", logged_worlds.channel(0).collars)
    model = world.model()
    assert overlap(world, model, "Sill") > 0.85
    assert length_contradicted(world, model) == 0


def test_a_lode_on_a_contact():
    def units(points):
        across = points[:, 0] - 400 + 0.4 * points[:, 2]
        return np.select([np.abs(across) < 4, across > 0], ["Lode", "Basalt"], "Schist")

    world = replace(logged_worlds.curved_vein(0), units=units, column_text="Lode, , lode\nBasalt\nSchist")
    model = world.model()
    assert logged_worlds.share_wrong(world, model) < 0.001
    assert warnings_of(model) == []
