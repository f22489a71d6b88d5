"""Columns for the real data sets: contacts, orientations, bounds and column text."""

_PERTH_FAULTS = "Abrolhos_Transfer Darling Coomallo Eneabba_South Hypo_fault_E Hypo_fault_W Urella_North Urella_South"
_PERTH_LAYERS = "Cretaceous Yarragadee Cadda Cattamarra Eneabba Lesueur Woodada_Kockatea Permian"


def _jan(number, length, column):
    files = [f"gempy_jan_models/model{number}_{kind}.csv" for kind in ("surface_points", "orientations")]
    return *files, [0, length, 0, 1000, 0, 1000], column


REAL_MODELS = {
    "jan5": _jan(5, 1000, "fault\nrock2\nrock1"),
    "jan6": _jan(6, 1000, "rock3, cover\nrock2, folded\nrock1, folded"),
    "jan7": _jan(7, 2500, "fault\nrock3, cover\nrock2, folded\nrock1, folded"),
    "greenstone": (
        "gempy_greenstone/SandStone_Points.csv",
        "gempy_greenstone/SandStone_Foliations.csv",
        [696000, 747000, 6863000, 6930000, -20000, 200],
        "EarlyGranite, granite\nSimpleMafic2, upper\nSimpleBIF, upper\nSimpleMafic1, lower",
    ),
    "perth": (
        "gempy_perth/Paper_GU2F_sc_faults_topo_Points.csv",
        "gempy_perth/Paper_GU2F_sc_faults_topo_Foliations.csv",
        [337000, 400000, 6640000, 6710000, -18000, 1000],
        "\n".join(
            [
                *(f"{name}, , fault" for name in _PERTH_FAULTS.split()),
                *(f"{name}, basin" for name in _PERTH_LAYERS.split()),
            ]
        ),
    ),
    "ales": (
        "gempy_ales/2018_interf.csv",
        "gempy_ales/2018_orient_clust_n_init5_0.csv",
        [729550, 751500, 1913500, 1923650, -1800, 800],
        "fault_left\nfault_right\nfault_lr\nLIAS, Mesozoic\nTRIAS, Mesozoic\nCARBO, Carboniferous",
    ),
}
