"""Realizations as time steps."""

from typing import Any

from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from lithofield import InputError

_MOST = 100_000


def realization_numbers(settings: dict[str, Any], least: int) -> range:
    first, total = settings["FirstRealization"], settings["Realizations"]
    if first < 0 or not least <= total <= _MOST:
        raise InputError(f"Realizations must be from {least} to {_MOST:,}, and First Realization cannot be negative.")
    return range(first, first + total)


def announce_time_steps(output: Any, numbers: range) -> None:
    times = [float(number) for number in numbers]
    output.Set(Pipeline.TIME_STEPS(), times, len(times))
    output.Set(Pipeline.TIME_RANGE(), [times[0], times[-1]], 2)


def pass_on_time_steps(algorithm: Any, output: Any) -> None:
    """Those of the first input that has any. ParaView ignores the inputs' own, once a filter may have time steps."""
    ports = range(algorithm.GetNumberOfInputPorts())
    inputs = (algorithm.GetInputInformation(port, 0) for port in ports if algorithm.GetNumberOfInputConnections(port))
    timed = next((each for each in inputs if each.Has(Pipeline.TIME_STEPS())), None)
    for key in (Pipeline.TIME_STEPS(), Pipeline.TIME_RANGE()):
        output.CopyEntry(timed, key) if timed else output.Remove(key)


def number_at(time: float, numbers: range) -> int:
    return min(max(round(time), numbers[0]), numbers[-1])
