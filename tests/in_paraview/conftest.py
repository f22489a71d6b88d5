import re

import pytest
from paraview import servermanager, simple
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow

DOUBT = re.compile(r"^[A-Z][\w ]+: (.*: )?(Warning|Conflict): ")
# ParaView 6.1 says this of any state that an earlier version saved.
OLD_FORMAT = re.compile(r"is a printf format|In vtkContext2DScalarBarActor.cxx")


def empty_the_session():
    """As `ResetSession` does, but without making every function of `paraview.simple` again, which takes 0.6 s."""
    simple.SetActiveSource(None)
    simple.SetActiveView(None)
    servermanager.ProxyManager().UnRegisterProxies()
    servermanager.ParaViewPipelineController().InitializeSession(servermanager.ActiveConnection.Session)


@pytest.fixture(autouse=True)
def errors():
    """A function that takes the lines ParaView has logged. Any left at the end fail it, but for a filter's doubts."""
    before, window = vtkOutputWindow.GetInstance(), vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(window)
    taken = 0

    def take():
        nonlocal taken
        text, taken = window.GetOutput()[taken:], len(window.GetOutput())
        return [line for line in text.splitlines() if line.strip() and not OLD_FORMAT.search(line)]

    yield take
    left = take()
    empty_the_session()
    vtkOutputWindow.SetInstance(before)
    assert [line for line in left if not DOUBT.search(line)] == []
