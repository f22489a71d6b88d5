"""The GUI's list of plugins."""

from pathlib import Path

import pytest

from lithofield_vtk.installer.gui_settings import lists_plugin, settings_file, with_plugin, without_plugin

OTHER_PLUGIN = r"""[PluginsList]
Local%3A\usr\bin\paraview="<?xml version=\"1.0\" ?>\n<Plugins>\n  <Plugin name=\"Mine\" />\n</Plugins>\n"
"""
FIRST = "/usr/bin/paraview", Path('/é "&/lithofield-aaa/Lithofield.py')
SECOND = "/opt/ParaView 6.1/bin/paraview-real", Path("/site/lithofield-bbb/Lithofield.py")


@pytest.mark.parametrize("before", ["", "[General]\nmine=1\n", "[General]\nmine=1\n\n" + OTHER_PLUGIN])
def test_the_settings_come_back_as_they_were(before):
    once = with_plugin(before, *FIRST)
    assert once == with_plugin(once, *FIRST) != before
    assert without_plugin(once, "aaa") == before


def test_paraviews_that_share_a_file_have_their_own_entries():
    assert settings_file("6.0.1") == settings_file("6.1.1") != settings_file("5.13.2")
    both = with_plugin(with_plugin("", *FIRST), *SECOND)
    assert lists_plugin(both, *FIRST) and lists_plugin(both, *SECOND)
    assert not lists_plugin(both, FIRST[0], SECOND[1])
    assert without_plugin(both, "aaa") == with_plugin("", *SECOND)


def test_a_plugin_that_is_listed_but_not_loaded_does_not_count():
    assert not lists_plugin(with_plugin("", *FIRST).replace(r"auto_load=\"1", r"auto_load=\"0"), *FIRST)
