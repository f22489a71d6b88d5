"""An algorithm whose ports and settings come from its declarations."""

from typing import Any, ClassVar

from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase

from lithofield import InputError

from .accessors import add_accessors
from .declaration import Group, Input, Output, Property, label_of


class Declared(VTKPythonAlgorithmBase):
    """`settings` holds each property's value by its name. `known_arrays` lists each input's arrays, for drop-downs."""

    inputs: ClassVar[tuple[Input, ...]] = ()
    outputs: ClassVar[tuple[Output, ...]] = ()
    groups: ClassVar[tuple[Group, ...]] = ()
    # XML to add to the proxy's hints.
    hints: ClassVar[str] = ""
    has_time_steps: ClassVar[bool] = False
    # Whether its drop-downs list the inputs' cell arrays too.
    reads_cells: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        for declared in cls.properties():
            if not declared.for_views:
                add_accessors(cls, declared)
        for port, source in enumerate(cls.inputs):
            setattr(cls, f"Clear{source.name}", lambda self, port=port: self.RemoveAllInputConnections(port))

    @classmethod
    def properties(cls) -> list[Property]:
        return [declared for group in cls.groups for declared in group.properties]

    def __init__(self) -> None:
        super().__init__(nInputPorts=len(self.inputs), nOutputPorts=len(self.outputs))
        self.settings: dict[str, Any] = {declared.name: declared.default for declared in self.properties()}
        self.known_arrays: dict[str, list[str]] = {}
        # How many times a setting has changed.
        self.revision = 0

    def store(self, name: str, value: Any) -> None:
        if self.settings[name] != value:
            self.settings[name] = value
            self.revision += 1
            self.Modified()

    def choice(self, name: str) -> str:
        """A drop-down's value, as the engine spells it."""
        return str(self.settings[name]).lower()

    def check_choices(self) -> None:
        """A script can give a drop-down any text."""
        for declared in self.properties():
            value = self.settings[declared.name]
            if declared.choices and value not in declared.choices:
                raise InputError(
                    f"{label_of(declared.name)} is '{value}'; choose one of {', '.join(declared.choices)}."
                )

    def chosen_arrays(self, name: str) -> dict[str, str]:
        """The user's choice of column for each meaning in one input."""
        own = [declared for declared in self.properties() if declared.arrays_of == name and declared.meaning]
        return {declared.meaning: self.settings[declared.name] for declared in own}

    def port(self, name: str) -> int:
        return [source.name for source in self.inputs].index(name)

    def connected(self, name: str) -> list[Any]:
        """The datasets that are connected to an input."""
        port = self.port(name)
        return [self.GetInputDataObject(port, index) for index in range(self.GetNumberOfInputConnections(port))]
