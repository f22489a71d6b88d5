from dataclasses import replace

import numpy as np
import pytest

import block
import real_maps
from lithofield import (
    Contacts,
    ConvolutionOptions,
    InputError,
    Orientations,
    PotentialOptions,
    StructuralData,
    Topography,
    fit_model,
    fit_potential_field,
)
from lithofield.fields.variance.of_potentials import PotentialValidation
from lithofield.geometry.lattice import Lattice
from lithofield.io.datasets.stratigraphy import column_table, entries_of
from lithofield.modelling.report.uncertainty import ModelValidation
from lithofield.support.messages import Level
from shared_data import stacked
from shells import assert_watertight, volumes_of

PROBES = np.random.default_rng(0).uniform(0, 100, (4000, 3))
X, Y, Z = PROBES.T
BOX = Lattice((0, 0, 0), (100, 100, 100), (21, 21, 21))
SPOTS = np.mgrid[5:100:15, 5:100:30].reshape(2, -1).T.astype(float)


def layer(name, height, where=lambda x, y: x >= 0):
    x, y = SPOTS[where(*SPOTS.T)].T
    return Contacts(np.column_stack([x, y, height(x, y) + 0 * x]), surface=name)


def wall(name, axis, at):
    corners = np.array([[at, 10, 10], [at, 90, 10], [at, 10, 90], [at, 90, 90.0]])
    return Contacts(corners if axis == "x" else corners[:, [1, 0, 2]] * [0.4, 1, 1], surface=name)


def build(parts, text, **more):
    return fit_model(StructuralData(Contacts.join(parts)), column=entries_of(column_table(text)), **more)


def names_at(model, points=PROBES):
    return np.array(model.unit_names)[model.units(points)]


def volumes(model, lattice=BOX):
    shells = model.solids(lattice)
    sizes = volumes_of(shells)
    for shell, size in zip(shells, sizes):
        assert_watertight(shell)
        assert np.linalg.det((shell.points - lattice.centre)[shell.cells]).sum() / 6 == pytest.approx(size)
    return sizes


@pytest.mark.parametrize("relation", ["erode", "onlap"])
def test_a_level_series_against_a_tilted_one(relation):
    model = build([layer("flat", lambda x, y: 50), layer("tilted", lambda x, y: x)], f"flat, a, {relation}\ntilted, b")
    young = (Z > 50) & ((Z > X) | (relation == "erode"))
    assert (names_at(model) == np.where(young, "flat", np.where(Z > X, "tilted", "basement"))).all()
    assert volumes(model) == pytest.approx([5e5, 1.25e5, 3.75e5] if relation == "erode" else [3.75e5, 1.25e5, 5e5])
    assert any("Conflict" in message for message in model.messages)


def test_contacts_as_tops_name_the_unit_below():
    model = build([layer("a", lambda x, y: 70), layer("b", lambda x, y: 30)], "a\nb", contacts_are="tops")
    assert (names_at(model) == np.select([Z > 70, Z > 30], ["cover", "a"], "b")).all()


def test_a_fault_that_stops_on_another_offsets_only_its_own_block():
    def height(x, y):
        return 50 + 10 * (x > 52) - 15 * ((x < 52) & (y > 42))

    model = build(
        [wall("main", "x", 52), wall("cross", "y", 42), layer("bed", height)],
        "cross, , fault, main\nmain, , fault\nbed",
    )
    assert (names_at(model) == np.where(height(X, Y) < Z, "bed", "basement")).all()
    assert volumes(model)[1] == pytest.approx(5e5 + 48e3 - 15 * 52 * 58)


def test_a_fault_within_a_series_offsets_only_what_is_older():
    parts = [layer("new", lambda x, y: 80), wall("fault", "x", 52), layer("old", lambda x, y: 30 + 20 * (x > 52))]
    model = build(parts, "new\nfault\nold")
    assert (names_at(model) == np.select([Z > 80, 30 + 20 * (X > 52) < Z], ["new", "old"], "basement")).all()


def test_a_younger_fault_offsets_an_older_one():
    x, z = np.mgrid[10:100:20, 10:100:40].reshape(2, -1)
    older = Contacts(np.column_stack([x, 42 + 20 * (x > 52), z]), surface="old fault")
    bed = layer("bed", lambda x, y: 40 + 20 * (y > 42 + 20 * (x > 52)))
    model = build([wall("new fault", "x", 52), older, bed], "new fault\nold fault\nbed")
    assert (names_at(model) == np.where(40 + 20 * (42 + 20 * (X > 52) < Y) < Z, "bed", "basement")).all()
    assert volumes(model).sum() == pytest.approx(1e6)


def test_the_throw_of_a_finite_fault_dies_out_at_its_tips():
    def height(x, y):
        return 50 + np.sign(x - 52) * 6 * np.maximum(1 - ((x - 52) ** 2 + (y - 50) ** 2) / 40**2, 0) ** 2

    model = build([wall("fault", "x", 52), layer("bed", height)], "fault, , fault, , 80\nbed")
    z = np.linspace(30, 70, 401)
    for y, expected in [(50, 12), (70, 6.75), (95, 0)]:
        west, east = (z[model.units(np.column_stack([x + 0 * z, y + 0 * z, z])) == 0].min() for x in (51.99, 52.01))
        assert east - west == pytest.approx(expected, abs=0.15)
    assert volumes(model).sum() == pytest.approx(1e6)


@pytest.mark.parametrize("normals", ["none", "outward", "inward"])
def test_an_intrusion_is_a_closed_body(normals):
    rays = np.random.default_rng(1).normal(size=(14, 3))
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    contacts = Contacts.join([Contacts(50 + 25 * rays, surface="granite"), layer("bed", lambda x, y: 40)])
    dips = Orientations(50 + 25 * rays, rays * (1 if normals == "outward" else -1), surface="granite")
    data = StructuralData(contacts, dips.take(slice(0 if normals == "none" else 5)))
    model = fit_model(data, column=entries_of(column_table("granite, , intrusion\nbed")))
    assert volumes(model)[0] == pytest.approx(4 / 3 * np.pi * 25**3, rel=0.08)
    assert "granite" not in names_at(model, (PROBES - 50) * 30)[np.linalg.norm(PROBES - 50, axis=1) > 2]


def test_a_throw_that_the_data_cannot_fix_is_zero_and_reported():
    model = build([wall("fault", "x", 52), layer("bed", lambda x, y: 50, lambda x, y: x < 50)], "fault\nbed")
    assert (names_at(model) == np.where(Z > 50, "bed", "basement")).all()
    assert any("'fault' to fix a throw" in message for message in model.messages)


def test_a_trace_with_no_dip_is_a_vertical_fault():
    trace = Contacts([[52, 0, 90], [52, 40, 90], [52, 100, 90]], surface="fault")
    model = build([trace, layer("bed", lambda x, y: 30 + 20 * (x > 52))], "")
    assert (names_at(model) == np.where(30 + 20 * (X > 52) < Z, "bed", "basement")).all()


def test_points_inside_units_move_surfaces_only_if_they_must():
    parts = [layer("a", lambda x, y: 70), layer("b", lambda x, y: 30)]
    ends = Contacts([[42, 50, 24], [73, 20, 76], [44, 52, 28], [20, 80, 50]], surface="b", inside=True, source="ends")
    model = build([*parts, ends], "")
    assert (names_at(model, ends.points) == "b").all()
    assert "ends rows 1, 2, 3 inside" in " ".join(model.messages)
    assert names_at(model, [[42, 50, 23.5]]) == "basement"
    assert np.abs(model._fitted.fields[0].contact_misfits(Contacts.join(parts))).max() < 1e-6


def test_scattered_topography_extends_level_from_its_edge():
    ground = Topography.from_points([[0, 0, 0], [10, 0, 10], [0, 10, 0], [10, 10, 10]])
    assert ground(np.array([[3.0, 3, 0], [3, 50, 0], [40, -9, 0]])) == pytest.approx([3, 3, 10], abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("options", [PotentialOptions(), ConvolutionOptions()])
def test_a_faulted_folded_and_eroded_block(options):
    contacts, dips = block.tables()
    data = StructuralData(
        Contacts(stacked(contacts, "x y z"), surface=contacts["surface"]),
        Orientations(stacked(dips, "x y z"), stacked(dips, "gx gy gz"), surface=dips["surface"]),
    )
    model = fit_model(data, options, entries_of(column_table(block.COLUMN)), lambda p: block.ground(*p.T[:2]))
    low, high = np.reshape(block.BOUNDS, (3, 2)).T
    points = np.random.default_rng(0).uniform(low, high, (1_000_000, 3))
    truth = block.true_units(points)
    assert list(model.unit_names) == block.UNITS
    assert np.mean(model.units(points[:20_000]) == truth[:20_000]) >= 0.999
    found, expected = volumes(model, Lattice(tuple(low), tuple(high), (40,) * 3)), np.bincount(truth)[:5] * 3e3
    assert found == pytest.approx(expected, rel=0.02)
    assert found.sum() == pytest.approx(expected.sum(), rel=0.005)


def test_leave_one_out_equals_refitting_and_finds_mistakes():
    contacts = layer("bed", lambda x, y: 50 + 8 * np.sin(x / 25) + 12 * ((x == 50) & (y == 35)))
    normals = np.column_stack([-0.32 * np.cos(X[:8] / 25), np.zeros(8), np.r_[-1, np.ones(7)]])
    data, options = StructuralData(contacts, Orientations(PROBES[:8], normals)), PotentialOptions(ranges=(150,) * 3)
    validation = PotentialValidation(fit_potential_field(data, options)._fitted)
    for row in (0, 13):
        others = replace(data, contacts=contacts.take(np.arange(28) != row))
        expected = fit_potential_field(others, options)._fitted.contact_misfits(contacts)[row]
        assert validation.contact_errors()[row] == pytest.approx(expected, rel=1e-5)
    assert np.abs(validation.contact_errors()).argmax() == 13
    assert validation.orientation_errors().argmax() == 0
    assert validation.orientation_errors()[0] > 120


def claudius_with_its_fault():
    faulted, _, picks = real_maps.claudius_with_fault()
    return replace(faulted, contacts=faulted.contacts.take(faulted.contacts.surface != "fault")), faulted, picks


@pytest.mark.real_data
@pytest.mark.slow
def test_claudius_uncertainty_and_fault():
    data, faulted, picks = claudius_with_its_fault()
    upper, errors_of_d = picks.surface != "D", []
    for model in (
        fit_model(data, PotentialOptions(inference="off")),
        fit_model(data),
        fit_model(faulted, column=entries_of(column_table("A\nB\nC\nfault\nD"))),
    ):
        misfits = model._fitted.fields[0].contact_misfits(picks.take(upper))
        deviations = ModelValidation(model._fitted).fields[0].uncertainty(picks.points[upper], picks.surface[upper])
        assert 0.82 <= np.mean(np.abs(misfits) <= 1.645 * deviations) <= 0.97
        errors_of_d.append(np.abs(model._fitted.series[-1].field.contact_misfits(picks.take(~upper))).mean())
    plain, inferred, with_fault = errors_of_d
    # The fault's row makes D a series of its own, which then has no help from the horizons above.
    assert inferred < 41 and with_fault < 44 < 0.8 * plain
    assert real_maps.vertical_error(model, picks.take(~upper)) < 82


@pytest.mark.real_data
@pytest.mark.slow
def test_a_surface_of_odd_shape_does_not_turn_the_pile_over():
    _, faulted, picks = claudius_with_its_fault()
    model = fit_model(faulted, column=entries_of(column_table("fault\nA\nB\nC\nD")))
    assert (names_at(model, picks.points * [1, 1, 0] - [0, 0, 11_300]) == "basement").all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("f, , fault\ng, , fault\nghost", "'bed' have no place.*names 'ghost'"),
        ("f, , fault\ng, , fault", "'bed' have no place"),
        ("f, , fault, g\ng, , fault, f\nbed", "cycle: '.' stops on '.' stops on"),
        ("f, , fault, h\ng, , fault\nbed", "'h', which is not a fault"),
        ("f, , thrust\ng, , fault\nbed", "row 1: .*'thrust'"),
        ("f, a\ng, b\nbed, a", "series 'a' must follow"),
        ("f, , fault, , long\ng, , fault\nbed", "row 1: 'long'"),
    ],
)
def test_bad_columns_are_named(text, message):
    with pytest.raises(InputError, match=message):
        build([wall("f", "x", 52), wall("g", "y", 42), layer("bed", lambda x, y: 50)], text)


@pytest.mark.parametrize("contacts_are", ["bases", "tops"])
def test_an_intrusion_outlined_on_a_map_is_an_upright_body_of_its_own_name(contacts_are):
    angles = np.arange(12) * np.pi / 6
    ring = Contacts(np.column_stack([50 + 20 * np.cos(angles), 50 + 20 * np.sin(angles), 90 + 0 * angles]), surface="g")
    model = build([ring, layer("bed", lambda x, y: 40)], "g, intrusion\nbed", contacts_are=contacts_are)
    assert dict(zip(model.unit_names, volumes(model)))["g"] == pytest.approx(np.pi * 400 * 100, rel=0.02)
    assert names_at(model, [[5, 5, 50]]) == ("bed" if contacts_are == "bases" else "cover")


def test_names_that_differ_in_case_or_spaces_are_one_surface():
    west, east = (
        layer("Bed ", lambda x, y: 50, lambda x, y: x < 50),
        layer("BED", lambda x, y: 50, lambda x, y: x >= 50),
    )
    assert build([west, east], "bed").unit_names == ("bed", "basement")


def test_the_rock_says_which_unit_which_side_and_how_far():
    bed = layer("bed", lambda x, y: 30 + 0.2 * y - 10 * (x > 52))
    model = build([wall("f", "x", 52), bed], "f, , fault\nbed")._fitted
    rock = model.evaluate(PROBES)
    height = Z - (30 + 0.2 * Y - 10 * (X > 52))
    assert (rock.unit_names == np.where(height > 0, "bed", "basement")).all()
    assert (rock.sides[0] == (X > 52)).all()
    assert rock.distance_above(0) == pytest.approx(height / np.hypot(1, 0.2), abs=1e-6)
    assert rock.distance_above(1) == pytest.approx(X - 52, abs=1e-6)


def test_messages_keep_their_level_subject_and_rows():
    cover, bed = layer("cover", lambda x, y: 60), layer("bed", lambda x, y: 20 + 0.5 * x)
    messages = build([cover, bed], "cover, young\nbed, old")._fitted.messages
    (conflict,) = [message for message in messages if message.level == Level.CONFLICT]
    assert conflict.rows == [bed.rows_at(bed.points[:, 2] > 60)]
    assert str(conflict).startswith("Conflict: contacts rows 25, 26, 27, 28 put 'bed' beyond 'cover'")
    assert {message.subject for message in messages} == {"", "young", "old"}
