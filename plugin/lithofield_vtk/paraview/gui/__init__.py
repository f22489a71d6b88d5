"""What makes the first Apply look like geology in ParaView's GUI. Scripts in pvbatch and pvpython are left alone.

A plugin of XML and Python has no hook for this, so `watching.py` observes the GUI's proxies. It starts when the first
filter is made in the GUI's own process, so it does nothing for a remote server.
"""

from ...environment import in_gui


def start_if_in_gui() -> None:
    if in_gui():
        from .watching import watch

        watch()
