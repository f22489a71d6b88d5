"""What a shell holds, and what the user is told of it."""

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ..data.logged import Stretches
from ..geometry.meshes import Mesh
from ..support.arrays import Bools, Floats
from ..support.errors import rounded
from ..support.messages import Messages
from .scoring import describe_shape, tell_of_doubts
from .shells import WASTE, Shell
from .strings import rows_by_group

# A shell that holds less than this share of its own intercepts is too thin for its lattice, or has been cut.
_MOST_OF_THE_ORE = 0.8
_MOSTLY_ORE = 0.5
_MANY_PIECES = 4
UNASSAYED = "in Drillholes, Unassayed As Zero with Zeros To Ends gives barren core a grade of 0"


def contents(grades: Floats, weights: Floats, is_inside: Bools, cutoff: float) -> dict[str, float]:
    """By the samples' lengths. NaN where there is nothing to take a share of."""
    is_above = grades >= cutoff

    def mean(values: Floats | Bools, of: Floats) -> float:
        return float(of @ values / of.sum()) if of.sum() else np.nan

    return {
        "samples": int(is_inside.sum()),
        "grade": mean(grades, weights * is_inside),
        "held": mean(is_inside, weights * is_above),
        "metal_held": mean(is_inside, weights * is_above * grades),
        "dilution": mean(~is_above, weights * is_inside),
    }


def tell_of_fit(shell: Shell, messages: Messages) -> None:
    trial = shell.trial
    if shell.field.logs.hole_count > 1:
        predicted = trial.hidden.winners
        messages.score(
            f"Cut-off {shell.cutoff:g}: with each hole hidden in turn, predicted and found ore overlap by "
            f"{trial.overlap(predicted, WASTE):.2f}. The nearest hole gives {trial.overlap(trial.nearest, WASTE):.2f}."
        )
    messages.note(f"Cut-off {shell.cutoff:g}: {describe_shape(shell.field)}")
    tell_of_doubts(trial, shell.field, messages)


def warn_of_open_intercepts(samples: Stretches, is_ore: Bools, cutoff: float, messages: Messages) -> None:
    """Where only the ore and its walls were assayed, nothing shows that the rest is waste."""
    holes = [rows for rows in rows_by_group(samples.hole) if samples.lengths[rows].any()]
    with_ore = [rows for rows in holes if is_ore[rows].any()]
    sizes = samples.lengths
    if holes and len(with_ore) == len(holes) and sizes @ is_ore > _MOSTLY_ORE * sizes.sum():
        messages.warn(
            f"at {cutoff:g} every hole has ore, and most of the samples are ore. If the barren core was not assayed, "
            f"the shell is too large: {UNASSAYED}."
        )


def warn_of_pieces(mesh: Mesh, cutoff: float, messages: Messages) -> None:
    """One ellipsoid cannot follow a reef that bends by more than its thickness between holes."""
    corners = mesh.cells
    if len(corners) == 0:
        return
    edges = coo_matrix(
        (np.ones(2 * len(corners)), (corners[:, :2].ravel(), corners[:, 1:].ravel())), (len(mesh.points),) * 2
    )
    sizes = np.bincount(connected_components(edges, directed=False)[1])
    if len(sizes) >= _MANY_PIECES and sizes.max() < sizes.sum() / 2:
        messages.warn(
            f"the shell at {cutoff:g} is in {len(sizes):,} pieces. If the ore is one thin, bent sheet, connect a model "
            "of it to Layering, or model it as a vein in Potential Field."
        )


def tell_of_contents(row: dict[str, float], share_of_intercepts: float, messages: Messages) -> None:
    cutoff = row["cutoff"]
    if row["samples"]:
        messages.note(
            f"Cut-off {cutoff:g}: a volume of {rounded(row['volume'])}. It holds {row['held']:.0%} of the samples "
            f"at or above the cut-off, and {row['dilution']:.0%} of the samples in it are below."
        )
    if share_of_intercepts < _MOST_OF_THE_ORE:
        messages.warn(
            f"the shell at {cutoff:g} holds only {share_of_intercepts:.0%} of its intercepts. Unless Bounds or "
            "Topography cuts it, it is too thin for its grid: raise Resolution."
        )
