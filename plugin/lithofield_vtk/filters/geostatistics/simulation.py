"""The filter Simulation."""

from collections.abc import Sequence
from typing import Any

import lithofield
from lithofield import Messages, SimulationOptions, Transform, simulate
from lithofield.host import choices, facies_of
from lithofield.io import read_samples

from ...conversion.outputs.glyphs import scattered_ellipsoids
from ...framework.declaration import Group, Property, advanced
from ...framework.gridded import grid_group
from .estimating import DOMAIN_GROUP, ELLIPSOIDS, ESTIMATING_INPUTS, MODEL_GROUP, NEIGHBORHOOD, EstimatingFilter
from .realizing import FACIES_GROUP, METHOD_GROUP, REALIZATION, REALIZATIONS_GROUP, RealizingFilter, Targets
from .results import RESULT_GROUP
from .sampled import SAMPLE_ARRAYS, variable_group


class Simulation(EstimatingFilter, RealizingFilter):
    """Makes equally likely realizations of a sampled variable, or of facies, that honour the samples.

    With secondary variables it co-simulates. With no model it fits one, and says which in Messages.
    """

    inputs = ESTIMATING_INPUTS
    outputs = (REALIZATION, ELLIPSOIDS)
    groups = (
        variable_group(
            sorted(choices(Transform, "kind"), key=lambda kind: kind != "normal score"),
            Property("Conditional", True, "Honour the samples. Off, they give only the histogram and the model."),
            Property("Decluster", True, "Weight clustered samples down in the histogram.", advanced=True),
            Property("DeclusteringCell", 0.0, "The side of the cells that do so. 0 is automatic.", advanced=True),
        ),
        REALIZATIONS_GROUP,
        grid_group(
            Property(
                "BlockSize",
                (0.0, 0.0, 0.0),
                "The blocks' sides. In a Block Model they replace Resolution. Locations become their centres.",
            )
        ),
        MODEL_GROUP,
        DOMAIN_GROUP,
        METHOD_GROUP,
        FACIES_GROUP,
        advanced(Group("Neighborhood", NEIGHBORHOOD)),
        SAMPLE_ARRAYS,
        RESULT_GROUP,
    )

    def may_vary(self) -> bool:
        return bool(
            self.known_arrays.get("AnisotropyGrid") or self.settings["LocalAnisotropy"] or self.connected("Trends")
        )

    def more_outputs(self, simulation: lithofield.Simulation | None) -> list[Any]:
        return [scattered_ellipsoids(simulation.ellipsoids()) if simulation and self.piece.index == 0 else None]

    def prepare(self, targets: Targets, messages: Messages) -> tuple[lithofield.Simulation, Sequence[str]]:
        options = SimulationOptions(
            conditional=self.settings["Conditional"],
            decluster=self.settings["Decluster"],
            declustering_cell=self.settings["DeclusteringCell"],
            **self.method_options(),
            **self.common_options(messages),
        )
        model = self.given_models()[0]
        variable, secondary = self.variables()
        tables = self.tables("Input")
        facies: list[str] = []
        if options.proportions and tables:
            needs_no_samples = not options.conditional and model is not None and not secondary
            given = variable, self.settings["FaciesNames"], len(options.proportions)
            tables, variable, facies = facies_of([] if needs_no_samples else tables, *given, messages)
            if needs_no_samples:
                return simulate(targets.points, None, model, options, block=targets.block), facies

        samples = read_samples(tables, variable, secondary, messages=messages)
        by_domain = self.recipes(samples.names, messages)
        domains = self.sample_domains()
        known = set() if domains is None else set(domains.tolist())
        parts = self.target_parts(targets.locations, known, targets.block)
        there = self.target_domains(targets.locations, known, messages) if known and not parts else None
        said = Messages()
        simulation = simulate(
            targets.points,
            samples,
            options=options,
            block=targets.block,
            domains=domains,
            target_domains=there,
            by_domain=by_domain,
            messages=said,
            parts=parts,
        )
        messages.lead_with(said)
        return simulation, facies
