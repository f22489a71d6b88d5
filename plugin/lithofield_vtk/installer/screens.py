"""A screen for ParaView to draw on."""

import os
import shutil
import sys


def has_screen() -> bool:
    return sys.platform != "linux" or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def can_have_screen() -> bool:
    return has_screen() or bool(shutil.which("xvfb-run"))


def with_screen(command: list[str]) -> list[str]:
    """On a virtual screen, if there is no real one."""
    if has_screen() or not can_have_screen():
        return command
    screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1920x1200x24 -noreset"]
    # xvfb-run would merge the two output streams, so the real one is passed round it.
    return ["sh", "-c", 'exec "$@" 4>&2', "sh", *screen, "sh", "-c", 'exec "$@" 2>&4 4>&-', "sh", *command]
