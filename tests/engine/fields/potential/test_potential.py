from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from lithofield import (
    Contacts,
    InputError,
    Orientations,
    PotentialOptions,
    SecondDerivatives,
    StructuralData,
    Tangents,
    fit_potential_field,
)
from shared_data import columns, stacked

UP = [[0, 0, 1]]
PROBES = np.random.default_rng(9).uniform(0, 10, (50, 3))


def wavy(count=40, noise=0.0):
    random = np.random.default_rng(0)
    x, y = random.uniform(0, 10, (2, count))
    level = np.arange(count) % 2
    z = 3 + 3 * level + np.sin(x / 2) + noise * random.normal(size=count)
    sites = random.uniform(0, 10, (8, 3))
    normals = np.column_stack([-np.cos(sites[:, 0] / 2) / 2, np.zeros(8), np.ones(8)])
    return StructuralData(
        Contacts(np.column_stack([x, y, z]), surface=np.where(level, "upper", "lower")),
        Orientations(sites, normals),
        Tangents(random.uniform(0, 10, (3, 3)), [[0, 1, 0]] * 3),
    )


def fit(data, **options):
    return fit_potential_field(data, PotentialOptions(**options))


@pytest.mark.parametrize("covariance", ["cubic", "p8", "matern", "gaussian"])
@pytest.mark.parametrize("drift", ["linear", "constant", "quadratic", "vertical"])
def test_data_are_honoured(covariance, drift):
    data = wavy()
    field = fit(data, covariance=covariance, drift=drift, ranges=(9, 12, 7), angles=(20, 10, 5))
    assert field.surfaces == ("upper", "lower")
    assert np.abs(field._fitted.contact_misfits(data.contacts)).max() < 1e-5
    assert field._fitted.angle_misfits(data.orientations).max() < 1e-3
    assert field._fitted.angle_misfits(data.tangents).max() < 1e-3


def test_the_gradient_matches_finite_differences():
    field = fit(wavy(), drift="quadratic")
    slopes = [(field.potential(PROBES + step) - field.potential(PROBES - step)) / 2e-5 for step in 1e-5 * np.eye(3)]
    np.testing.assert_allclose(field.gradient(PROBES), np.transpose(slopes), atol=1e-6)


def test_second_derivatives_are_honoured():
    site, along = np.array([[5.0, 5, 9]]), np.array([[0.6, 0.8, 0]])
    field = fit(replace(wavy(), second_derivatives=SecondDerivatives(site, along, value=0.3)))
    before, at, after = (field.potential(site + step * along)[0] for step in (-1e-3, 0, 1e-3))
    assert (before - 2 * at + after) / 1e-6 == pytest.approx(0.3, abs=1e-3)
    assert "p8" in " ".join(field.messages)


@pytest.mark.slow
@pytest.mark.parametrize("scale", [1e-3, 1e3])
@pytest.mark.parametrize("options", [{}, {"gradient_norms": "solved"}, {"contact_error": 0.1, "orientation_error": 5}])
def test_moving_turning_and_rescaling_the_data_does_the_same_to_the_field(scale, options):
    data, turn = wavy(), Rotation.random(random_state=3).as_matrix()

    def moved(points):
        return scale * (points @ turn.T + [5e5, 7e6, -900])

    other = StructuralData(
        replace(data.contacts, points=moved(data.contacts.points)),
        *(replace(kind, points=moved(kind.points), vectors=kind.vectors @ turn.T) for kind in data.directed),
    )
    scaled = {**options, "contact_error": scale * options.get("contact_error", 0)}
    # Heights know which way is up, so only a field may be turned about any axis.
    found = fit(other, fit_as="field", **scaled).potential(moved(PROBES)) / scale
    np.testing.assert_allclose(
        found, fit(data, fit_as="field", **options).potential(PROBES), atol=1e-4 if options else 1e-6
    )


def test_one_contact_and_one_dip_make_a_plane():
    field = fit(StructuralData(Contacts([[1, 2, 3]]), Orientations([[1, 2, 3]], [[3, 0, 4]])))
    np.testing.assert_allclose(field.potential(PROBES), (PROBES - [1, 2, 3]) @ [0.6, 0, 0.8], atol=1e-9)


def test_three_contacts_and_no_orientation_make_a_plane():
    field = fit(StructuralData(Contacts([[0, 0, 1], [4, 0, -2], [0, 5, 1]])))
    np.testing.assert_allclose(field.potential(PROBES), (PROBES - [0, 0, 1]) @ [0.6, 0, 0.8], atol=1e-8)


def test_contacts_around_a_body_close_it():
    rays = np.random.default_rng(0).normal(size=(80, 3))
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    field = fit(StructuralData(Contacts(rays * [3, 2, 1])))
    probes = Rotation.random(random_state=1).apply(rays) * [3, 2, 1]
    assert (field.potential(0.85 * probes) < 0).all()
    assert (field.potential(1.15 * probes) > 0).all()


def test_a_surface_with_one_point_passes_through_it_and_changes_nothing_else():
    data = wavy()
    more = replace(data, contacts=Contacts.join([data.contacts, Contacts([[5, 5, 9]], surface="top")]))
    field, plain = fit(more, ranges=(20,) * 3), fit(data, ranges=(20,) * 3)
    assert field.surfaces[0] == "top"
    assert field.isovalues[0] == pytest.approx(plain.potential([[5, 5, 9]])[0])


def test_potential_values_are_interpolated_and_fix_their_surface():
    values = np.full(40, np.nan)
    values[0] = 100
    data = wavy()
    bare = Contacts([[5, 5, 9]], potential=107)
    field = fit(replace(data, contacts=Contacts.join([replace(data.contacts, potential=values), bare])))
    np.testing.assert_allclose(field.potential(data.contacts.points[::2]), 100, atol=1e-8)
    assert field.potential([[5, 5, 9]])[0] == pytest.approx(107)
    assert field.isovalues[1] == 100


def test_values_alone_reproduce_a_linear_function():
    field = fit(StructuralData(Contacts(PROBES[:30], potential=PROBES[:30] @ [1, 2, 3] + 7)))
    np.testing.assert_allclose(field.potential(PROBES), PROBES @ [1, 2, 3] + 7, atol=1e-8)


def test_a_map_and_an_oblique_section_of_the_same_data_agree():
    points, normal = np.array([[0, 0, 0], [3, 1, 0], [6, 0.5, 0], [2, 3, 0], [5, 3.5, 0]]), np.array([[0.2, 1, 0]])
    upright = np.array([[0.6, 0.8, 0], [0, 0, 1], [0.8, -0.6, 0]])
    fields = [
        fit(StructuralData(Contacts(points @ to, surface=list("aaabb")), Orientations([[1, 1, 0]] @ to, normal @ to)))
        for to in (np.eye(3), upright)
    ]
    assert "as a map" in fields[0].messages[0]
    assert "as a section" in fields[1].messages[0]
    np.testing.assert_allclose(fields[0].potential(PROBES[:, :2]), fields[1].potential(PROBES @ upright), atol=1e-8)


def test_a_level_map_with_dips_is_modelled_in_3d():
    contacts = Contacts([[0, 0, 0], [0, 5, 0], [0, 9, 0]])
    field = fit(StructuralData(contacts, Orientations([[2, 2, 0]], [[0.6, 0, 0.8]])))
    np.testing.assert_allclose(field.gradient(PROBES), [[0.6, 0, 0.8]] * 50, atol=1e-9)


def test_solved_norms_recover_a_field_whose_gradient_varies():
    x = np.linspace(-4, 4, 9)
    sites, gradients = np.column_stack([x, x % 3, -(x**2) / 4]), np.column_stack([x / 2, 0 * x, 1 + 0 * x])
    data = StructuralData(Contacts(sites[4:5]), Orientations(sites, gradients))
    probes = np.column_stack([x + 0.3, x % 2, -((x + 0.3) ** 2) / 4])
    errors = {}
    for norms in ("unit", "solved", "as given"):
        field = fit(data, gradient_norms=norms)
        errors[norms] = np.abs(field._fitted.contact_misfits(Contacts(probes))).mean()
        sizes = np.linalg.norm(field.gradient(sites), axis=1)
        assert sizes.min() > 1 - 1e-8
        assert field._fitted.angle_misfits(data.orientations).max() < 1e-5
    np.testing.assert_allclose(sizes, np.linalg.norm(gradients, axis=1))
    assert errors["solved"] < errors["unit"]


def test_contact_error_leaves_misfits_of_about_that_size_and_a_truer_surface():
    noisy, truth = wavy(400, noise=0.2), wavy(400)
    field = fit(noisy, contact_error=0.2)
    assert field._fitted.contact_misfits(noisy.contacts).std() == pytest.approx(0.19, rel=0.2)
    assert np.abs(field._fitted.contact_misfits(truth.contacts)).mean() < 0.029


def test_an_error_column_loosens_only_its_own_rows():
    data = wavy()
    points, error = data.contacts.points.copy(), np.full(40, np.nan)
    points[7, 2], error[7] = points[7, 2] + 1, 1.0
    contacts = replace(data.contacts, points=points, error=error)
    misfits = fit(replace(data, contacts=contacts))._fitted.contact_misfits(contacts)
    assert misfits[7] == pytest.approx(1, abs=0.2)
    assert np.abs(np.delete(misfits, 7)).max() < 1e-8


def test_repeats_are_merged_and_reported():
    data = wavy()
    repeated = StructuralData(
        Contacts.join([data.contacts, replace(data.contacts.take(slice(2)), source="again")]),
        Orientations.join([data.orientations] * 2),
        Tangents.join([data.tangents, data.tangents, Tangents(data.orientations.points[:1], [[0, 1, 0]])]),
    )
    field = fit(repeated, ranges=(20,) * 3)
    np.testing.assert_allclose(field.potential(PROBES), fit(data, ranges=(20,) * 3).potential(PROBES), atol=1e-8)
    for expected in ("again rows 1, 2", "8 repeated orientations", "3 repeated tangents", "an orientation is there"):
        assert expected in " ".join(field.messages)


def test_nearly_singular_data_are_smoothed_and_reported():
    field = fit(wavy(600), covariance="gaussian")
    assert "smoothed slightly" in field.messages[-1]
    assert np.abs(field._fitted.contact_misfits(wavy(600).contacts)).max() < 1e-3


@pytest.mark.parametrize(
    ("make", "options", "message"),
    [
        (lambda: StructuralData(Contacts([])), {}, "no contacts"),
        (lambda: StructuralData(Contacts([[0, 0, 0], [1, np.nan, 0]])), {}, "contacts row 2: a coordinate"),
        (lambda: StructuralData(Contacts(UP), Orientations(UP * 2, [*UP, [0, 0, 0]])), {}, "row 2: .* zero length"),
        (
            lambda: StructuralData(Contacts([*UP, [1, 1, 1], *UP], surface=list("aab"))),
            {},
            "rows 1, 3: every point",
        ),
        (lambda: StructuralData(Contacts(UP), Orientations(UP * 2, [*UP, [0, 0, -1]])), {}, "rows 1, 2: .* opposite"),
        (lambda: StructuralData(Contacts(UP), Orientations(UP, UP)), {"drift": "quadratic"}, "quadratic .* row 1"),
        (lambda: StructuralData(Contacts(UP)), {"fit_as": "field"}, "row 1: .* attitude"),
        (lambda: StructuralData(Contacts(PROBES, surface="a", potential=range(50))), {}, "more than one potential"),
        (lambda: StructuralData(Contacts(PROBES, surface=["a"])), {}, "shape"),
        (lambda: StructuralData(Contacts(PROBES, error=-1)), {}, "an error must be"),
        (wavy, {"ranges": (1, -1, 1)}, "Ranges"),
        (wavy, {"dimensions": "flat"}, "one plane"),
        (lambda: replace(wavy(), second_derivatives=SecondDerivatives(UP, UP)), {"covariance": "cubic"}, "too rough"),
    ],
)
def test_bad_input_is_named(make, options, message):
    with pytest.raises(InputError, match=message):
        fit(make(), **options)


@pytest.mark.real_data
@pytest.mark.slow
@pytest.mark.parametrize("with_dips", [True, False])
def test_claudius_hold_out(with_dips):
    train, test = (columns(f"data/claudius/holdout/{name}_contacts.csv") for name in ("train", "test"))
    train, test = train[train["horizon"] != "D"], test[test["horizon"] != "D"]
    dips = columns("data/claudius/holdout/train_gradients.csv")[: None if with_dips else 0]
    contacts = Contacts(stacked(train, "X Y Z"), surface=train["horizon"])
    field = fit(StructuralData(contacts, Orientations(stacked(dips, "X Y Z"), stacked(dips, "gx gy gz"))))
    assert field.surfaces == ("A", "B", "C")
    points, levels = stacked(test, "X Y Z"), field.isovalues[[field.surfaces.index(h) for h in test["horizon"]]]
    for _ in range(12):
        points[:, 2] -= (field.potential(points) - levels) / field.gradient(points)[:, 2]
    assert np.abs(field.potential(points) - levels).max() < 1e-6
    assert np.sqrt(np.mean((points[:, 2] - test["Z"]) ** 2)) <= 12.3


@pytest.mark.parametrize(("step", "warned"), [(1, True), (50, False)])
def test_potentials_out_of_scale_with_the_orientations_are_pointed_out(step, warned):
    contacts = Contacts([[0, 0, 0], [90, 0, 0], [50, 50, 50], [0, 0, 100]], potential=step * np.array([0, 0, 1, 2]))
    messages = fit(StructuralData(contacts, Orientations([[9, 9, 9]], UP))).messages
    assert any("will swing" in message for message in messages) == warned
