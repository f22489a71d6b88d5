"""Run once inside ParaView's Python: write the plugin, and compile the loops so that no Apply waits for them."""

from pathlib import Path

from lithofield.host import warm_up

from .plugin_xml import plugin_xml


def prepare(plugin_file: str) -> None:
    Path(plugin_file).write_text(plugin_xml(), encoding="utf-8")
    warm_up()
