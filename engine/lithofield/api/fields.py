"""One field by itself, with no column and no faults."""

from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from ..data.structural import StructuralData
from ..fields.anisotropy.sources import ConvolutionOptions
from ..fields.base.field import Field
from ..fields.potential.options import PotentialOptions
from ..fields.rivals.forms import fit_forms, has_only_dips
from ..fields.rivals.methods import fit_lone_field
from ..geometry.lattice import Lattice
from ..support.arrays import Floats, as_triples
from ..support.messages import as_texts
from .modelling import as_options, as_structural_data


@dataclass(frozen=True, eq=False)
class PotentialField:
    """A field that rises toward younger rock. `fit_potential_field` makes it.

    Attributes
    ----------
    surfaces : tuple of str
        The names of its surfaces, youngest first.
    isovalues : array
        Its value on each of them.
    messages : tuple of str
        What was assumed, and what is doubtful.

    Examples
    --------
    >>> data = lf.examples.data()
    >>> field = lf.fit_potential_field(data)
    >>> field.surfaces
    ('sand', 'shale')
    >>> field.gradient([[500, 500, 50]]).shape
    (1, 3)
    """

    surfaces: tuple[str, ...]
    isovalues: Floats
    messages: tuple[str, ...]
    _fitted: Field = field(repr=False)

    def potential(self, points: ArrayLike | Lattice) -> Floats:
        """The field at (n, 3) points, or at (n, 2) points of a map."""
        return self._fitted.potential(points if isinstance(points, Lattice) else as_triples(points, "Points"))

    def gradient(self, points: ArrayLike) -> Floats:
        """The exact gradient at points, as an (n, 3) array."""
        return self._fitted.gradient(as_triples(points, "Points"))


def fit_potential_field(
    data: StructuralData, options: PotentialOptions | ConvolutionOptions | None = None
) -> PotentialField:
    """Fit a field that is constant on each surface and rises toward younger rock.

    Parameters
    ----------
    data : StructuralData
        Contacts, dips and fold axes, all in one unit of length, with z up.
        Dips with no contacts give form surfaces.
    options : PotentialOptions or ConvolutionOptions, optional
        By default the settings are estimated from the data.

    Returns
    -------
    PotentialField
        It is zero on the first contact's surface, unless the data give potentials. With dips alone, it is zero in
        their middle.

    Examples
    --------
    >>> top = lf.Contacts([[0, 0, 10], [100, 0, 10], [0, 100, 10]], surface="top")
    >>> level = lf.Orientations([[50, 50, 10]], [[0, 0, 1]])
    >>> field = lf.fit_potential_field(lf.StructuralData(top, level))
    >>> field.potential([[50, 50, 15], [50, 50, 0]]).round(1).tolist()
    [5.0, -10.0]
    """
    data = as_structural_data(data)
    fit = fit_forms if has_only_dips(data) else fit_lone_field
    field = fit(data, as_options(options))
    return PotentialField(field.surfaces, field.isovalues, as_texts(field.messages), field)
