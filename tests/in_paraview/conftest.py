import pytest
from paraview import simple
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow


@pytest.fixture(autouse=True)
def errors():
    """A function that takes the lines ParaView has logged. Any left at the end fail the test."""
    before, window = vtkOutputWindow.GetInstance(), vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(window)
    taken = 0

    def take():
        nonlocal taken
        text, taken = window.GetOutput()[taken:], len(window.GetOutput())
        return [line for line in text.splitlines() if line.strip()]

    yield take
    left = take()
    simple.ResetSession()
    vtkOutputWindow.SetInstance(before)
    assert left == []
