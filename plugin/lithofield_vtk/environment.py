"""The environment variables that Lithofield reads, and the kind of program that it runs in."""

from functools import cache
from pathlib import Path

from .paraview.startup import running_program

# The folder that holds what ParaView needs to run the plugin.
HOME = "LITHOFIELD_HOME"
# The ParaView to use: its folder, or any of its programs.
PARAVIEW = "LITHOFIELD_PARAVIEW"
# Set by the launcher, whose copy of the plugin then comes before an installed one.
LAUNCHED = "LITHOFIELD_LAUNCHED"
# Sample states name their data relative to this folder.
SAMPLES = "LITHOFIELD_SAMPLES"
# Filters append their errors to this file, since ParaView's exit code ignores them.
ERROR_FILE = "LITHOFIELD_ERROR_FILE"

# The module through which the plugin's XML reaches the filters: a copy of `paraview/gateway.py`. If even that cannot
# be imported, ParaView's error quotes its name, which is then the only advice that the user gets.
GATEWAY = "Lithofield (if this fails, run lithofield doctor)"


@cache
def in_gui() -> bool:
    """ParaView's own word for the process is the same in the GUI and in pvpython."""
    return Path(running_program()).name.lower().startswith("paraview")
