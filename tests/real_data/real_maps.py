"""A real map, a real section and real seismic picks, and how a model of each is scored. Benchmarks use them too."""

from dataclasses import replace

import numpy as np

from lithofield import Contacts, Entry, Orientations, StructuralData, fit_model
from shared_data import columns, shared, stacked

_HECHO_HORIZONS = ["H1", "H2", "H4", "H5", "H7", "H9"]
# As LoopStructural's example for the same province states them.
TURNER_THICKNESSES = {
    "Boolgeeda_Iron_Formation": 166,
    "Woongarra_Rhyolite": 389,
    "Weeli_Wolli_Formation": 242,
    "Brockman_Iron_Formation": 557,
    "Mount_McRae_Shale_and_Mount_Sylvia_Formation": 224,
    "Wittenoom_Formation": 236,
    "Marra_Mamba_Iron_Formation": 152,
    "Jeerinah_Formation": 600,
}


def turner():
    """The map's contacts and dips, and a column that gives only their order."""
    picks, dips, order = (
        columns(f"maps/turner_syncline/{name}_clean.csv") for name in ("contacts", "orientations", "all_sorts")
    )
    dip, azimuth = np.radians(dips["dip"]), np.radians(dips["azimuth"])
    normals = np.column_stack([np.sin(dip) * np.sin(azimuth), np.sin(dip) * np.cos(azimuth), np.cos(dip)])
    data = StructuralData(
        Contacts(stacked(picks, "X Y Z"), surface=picks["formation"]), Orientations(stacked(dips, "X Y Z"), normals)
    )
    return data, [Entry(name, "pile") for name in order["code"].tolist() if name in picks["formation"]]


def turner_with_faults():
    """The same with the map's 17 faults, which end at one another as its table says."""
    data, column = turner()
    picks, dips = (columns(f"maps/turner_syncline/{name}.csv") for name in ("faults", "fault_orientations"))
    table = columns("maps/turner_syncline/fault-fault-relationships.csv")
    azimuth = np.radians(dips["DipDirection"])
    poles = np.column_stack([np.sin(azimuth), np.cos(azimuth), np.cos(np.radians(dips["dip"]))])
    data = StructuralData(
        Contacts.join([data.contacts, Contacts(stacked(picks, "X Y Z"), surface=picks["formation"], source="faults")]),
        Orientations.join([data.orientations, Orientations(stacked(dips, "X Y Z"), poles, surface=dips["formation"])]),
    )
    stops = {name: tuple(table["fault_id"][table[name] == 1].tolist()) for name in table.dtype.names[1:]}
    return data, [*(Entry(name, "", "fault", stops.get(name, ())) for name in dips["formation"].tolist()), *column]


def block_folds(points, dealing=0, side=3000, count=5):
    """The fold of each point: square blocks of the map are dealt out at random."""
    block = np.unique(points[:, :2] // side, axis=0, return_inverse=True)[1].ravel()
    return np.random.default_rng(dealing).permutation(block.max() + 1)[block] % count


def _layers(column):
    return [entry.surface for entry in column if not entry.is_fault]


def units_by(data, column, points, options=None):
    """Each point's unit, as its row in the column. The plain method may put the surfaces in another order."""
    model, order = fit_model(data, options, column), [*_layers(column), "basement"]
    return np.array([order.index(name) for name in model.unit_names])[model.units(points)]


def share_astray(data, column, units_at, dealing=0):
    """The share of hidden contacts that lie in neither unit beside their surface.

    `units_at(data, column, points)` fits a model, and counts the column's surfaces above each point.
    """
    contacts, order, astray = data.contacts, _layers(column), []
    is_layer = np.isin(contacts.surface, order)
    folds = np.full(len(contacts), -1)
    folds[is_layer] = block_folds(contacts.points[is_layer], dealing)
    for fold in np.unique(folds[is_layer]):
        shown, hidden = contacts.take(folds != fold), contacts.take(folds == fold)
        known = [entry for entry in column if entry.surface in shown.surface]
        above = units_at(replace(data, contacts=shown), known, hidden.points)
        found = np.array([*map(order.index, _layers(known)), len(order)])[above]
        own = np.array([order.index(name) for name in hidden.surface])
        astray += ((found < own) | (found > own + 1)).tolist()
    return float(np.mean(astray))


def thickness_ratio(field, data):
    """The median of the modelled thicknesses over the stated ones."""
    slope = np.median(np.linalg.norm(field.gradient(data.contacts.points), axis=1))
    thicknesses = dict(zip(field.surfaces[1:], -np.diff(field.isovalues) / slope))
    return float(np.median([thicknesses[name] / stated for name, stated in TURNER_THICKNESSES.items()]))


def _hecho_rows(name):
    rows = np.loadtxt(shared(f"maps/hecho/{name}.csv"), delimiter=";", skiprows=1)
    rows[:, 1] = 0.0
    return rows


def hecho():
    """The sparse horizons with their dips and faults, the column, and the points of three unseen horizons."""
    horizons, faults = _HECHO_HORIZONS, ["F1", "F2", "F3"]
    files = {name: f"Sparse/{name}" for name in horizons} | {name: f"{name}Line" for name in faults}
    contacts = Contacts.join([Contacts(_hecho_rows(file)[:, :3], surface=name) for name, file in files.items()])
    dips = _hecho_rows("Sparse/Dips")
    dips = dips[dips[:, 3] > -9999]
    data = StructuralData(contacts, Orientations(dips[:, :3], dips[:, [3, 1, 4]]))
    column = [*(Entry(name, relation="fault") for name in faults), *(Entry(name, "pile") for name in horizons)]
    return data, column, [_hecho_rows(f"Full/{name}")[:, :3] for name in ("H3", "H6", "H8")]


def hecho_levels():
    """As the data state them."""
    return {name: -_hecho_rows(f"Sparse/{name}")[0, 3] for name in _HECHO_HORIZONS}


def median_distance(horizons, potential, gradient):
    """From the points of each horizon to the level at its median potential, pooled."""
    distances = []
    for points in horizons:
        values = potential(points)
        distances += (np.abs(values - np.median(values)) / np.linalg.norm(gradient(points), axis=1)).tolist()
    return float(np.nanmedian(distances))


def hecho_error(model, horizons):
    fitted = model._fitted
    return median_distance(horizons, lambda points: fitted.evaluate(points).potential(0), fitted.fields[0].gradient)


def claudius():
    """The picks of A to C and the dips to fit, and the hidden picks."""
    train, test = (columns(f"data/claudius/holdout/{name}_contacts.csv") for name in ("train", "test"))
    train, test = train[train["horizon"] != "D"], test[test["horizon"] != "D"]
    dips = columns("data/claudius/holdout/train_gradients.csv")
    data = StructuralData(
        Contacts(stacked(train, "X Y Z"), surface=train["horizon"]),
        Orientations(stacked(dips, "X Y Z"), stacked(dips, "gx gy gz")),
    )
    return data, Contacts(stacked(test, "X Y Z"), surface=test["horizon"])


def claudius_with_fault():
    """All four horizons with the fault that cuts D, the column, and the hidden picks."""
    train, test = (columns(f"data/claudius/holdout/{name}_contacts.csv") for name in ("train", "test"))
    fault = Contacts(stacked(columns("data/claudius/Fault.csv", ";"), "X Y Z"), surface="fault")
    contacts = Contacts.join([Contacts(stacked(train, "X Y Z"), surface=train["horizon"]), fault])
    column = [*(Entry(name, "pile") for name in "ABC"), Entry("fault", relation="fault"), Entry("D", "pile")]
    return replace(claudius()[0], contacts=contacts), column, Contacts(stacked(test, "X Y Z"), surface=test["horizon"])


def vertical_error(model, picks, reach=900):
    """The root mean square of how far picks of one surface are above or below it."""
    unit = model.unit_names.index(picks.surface[0])
    low, high = picks.points[:, 2] - reach, picks.points[:, 2] + reach
    for _ in range(16):
        middle = (low + high) / 2
        is_above = model.units(np.c_[picks.points[:, :2], middle]) <= unit
        low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
    return float(np.sqrt(np.mean((middle - picks.points[:, 2]) ** 2)))


def vertical_errors(points, misfit, gradient):
    """How far each point must move up to reach its surface, by Newton's method."""
    moved = points.copy()
    for _ in range(12):
        moved[:, 2] -= misfit(moved) / gradient(moved)[:, 2]
    return moved[:, 2] - points[:, 2]


def claudius_scores(validation, hidden):
    """The root mean square of the hidden picks' vertical errors, and the share of them in the 90% band."""
    field = validation.field
    levels = field.isovalues[[field.surfaces.index(name) for name in hidden.surface]]
    errors = vertical_errors(hidden.points, lambda points: field.potential(points) - levels, field.gradient)
    deviations = validation.uncertainty(hidden.points, hidden.surface)
    in_band = np.abs(field.contact_misfits(hidden)) <= 1.645 * deviations
    return float(np.sqrt(np.mean(errors**2))), float(in_band.mean())
