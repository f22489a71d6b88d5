"""The filter Simulation."""

from collections.abc import Sequence

from lithofield.geostatistics.simulation.composed import domains_at, prepare_by_domain
from lithofield.geostatistics.simulation.fit import Simulator, prepare_simulation
from lithofield.geostatistics.simulation.options import SimulationOptions
from lithofield.geostatistics.variables.transforms import TRANSFORMS
from lithofield.io.columns.meanings import AUTOMATIC
from lithofield.io.datasets.samples import facies_column, facies_names, number_facies, read_samples
from lithofield.support.messages import Messages

from ...framework.declaration import Group, Property, advanced
from ...framework.gridded import GRID_GROUP
from .estimating import DOMAIN_GROUP, ESTIMATING_INPUTS, MODEL_GROUP, NEIGHBORHOOD, EstimatingFilter
from .realizing import FACIES_GROUP, METHOD_GROUP, REALIZATION, REALIZATIONS_GROUP, RealizingFilter, Targets
from .sampled import SAMPLE_ARRAYS, variable_group


class Simulation(EstimatingFilter, RealizingFilter):
    """Makes equally likely realizations of a sampled variable, or of facies, that honour the samples.

    With secondary variables it co-simulates. With no model it fits one, and says which in Messages.
    """

    inputs = ESTIMATING_INPUTS
    outputs = (REALIZATION,)
    groups = (
        variable_group(
            sorted(TRANSFORMS, key=lambda kind: kind != "normal score"),
            Property("Conditional", True, "Honour the samples. Off, they give only the histogram and the model."),
            Property("Decluster", True, "Weight clustered samples down in the histogram.", advanced=True),
            Property("DeclusteringCell", 0.0, "The side of the cells that do so. 0 is automatic.", advanced=True),
        ),
        REALIZATIONS_GROUP,
        GRID_GROUP,
        MODEL_GROUP,
        DOMAIN_GROUP,
        METHOD_GROUP,
        FACIES_GROUP,
        advanced(Group("Neighborhood", NEIGHBORHOOD)),
        SAMPLE_ARRAYS,
    )

    def prepare(self, targets: Targets, messages: Messages) -> tuple[Simulator, Sequence[str]]:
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
            variable = facies_column(tables[0]) if variable == AUTOMATIC else variable
            names = variable, self.settings["FaciesNames"], len(options.proportions)
            if not options.conditional and model is not None and not secondary:
                return prepare_simulation(targets.points, None, model, options, {}), facies_names([], *names)
            facies = facies_names(tables, *names)
            tables = [number_facies(each, variable, facies) for each in tables]
            messages.note(f"Facies from '{variable}', in the order of Proportions: {', '.join(facies)}.")
        samples = read_samples(tables, variable, secondary, messages)
        recipe_of = self.recipes(samples.names, messages)
        domains = self.sample_domains()
        if domains is None:
            recipe = recipe_of("")
            simulator = prepare_simulation(targets.points, samples, recipe.model, options, recipe.transforms)
        else:
            there = self.target_domains(targets.locations, set(domains.tolist()), messages)
            there = domains_at(targets.centres, samples, domains) if there is None else there
            there = there if targets.blocks is None else there[targets.blocks]
            simulator = prepare_by_domain(targets.points, there, samples, domains, recipe_of, options)
        messages.lead_with(simulator.messages)
        return simulator, facies
