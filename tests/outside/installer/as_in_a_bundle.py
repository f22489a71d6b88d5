"""Run in pvbatch: uses the filters with only those standard modules that Kitware's packages hold.

They hold every compiled module, and a fixed list of those written in Python: see `python3.functions.cmake` in their
common-superbuild, as of early 2024. Private modules come and go with each Python, so only public ones are held to it.
"""

import sys
from importlib.machinery import PathFinder
from pathlib import Path

BUNDLED = """
abc aifc antigravity argparse ast asynchat asyncio asyncore base64 bdb binhex bisect bz2 cProfile calendar cgi cgitb
chunk cmd code codecs codeop collections colorsys compileall concurrent configparser contextlib contextvars copy
copyreg crypt csv ctypes curses dataclasses datetime dbm decimal difflib dis distutils doctest email encodings
ensurepip enum filecmp fileinput fnmatch fractions ftplib functools genericpath getopt getpass gettext glob gzip
hashlib heapq hmac html http idlelib imaplib imghdr imp importlib inspect io ipaddress json keyword lib2to3 linecache
locale logging lzma mailbox mailcap mimetypes modulefinder multiprocessing netrc nntplib ntpath nturl2path numbers
opcode operator optparse os pathlib pdb pickle pickletools pipes pkgutil platform plistlib poplib posixpath pprint
profile pstats pty py_compile pyclbr pydoc pydoc_data queue quopri random re reprlib rlcompleter runpy sched secrets
selectors shelve shlex shutil signal site smtpd smtplib sndhdr socket socketserver sqlite3 sre_compile sre_constants
sre_parse ssl stat statistics string stringprep struct subprocess sunau symtable sysconfig tabnanny tarfile telnetlib
tempfile test textwrap this threading timeit tkinter token tokenize trace traceback tracemalloc tty turtle turtledemo
types typing unittest urllib uu uuid venv warnings wave weakref webbrowser wsgiref xdrlib xml xmlrpc zipapp zipfile
"""
# Python's own modules need these, so any bundle of a Python that has them must hold them.
ESSENTIAL = " zipimport annotationlib compression"


class LeftOut:
    @staticmethod
    def find_spec(name, path=None, target=None):
        if name in sys.stdlib_module_names and not name.startswith("_") and name not in (BUNDLED + ESSENTIAL).split():
            spec = PathFinder.find_spec(name)
            if spec is not None and spec.origin.endswith(".py"):
                raise ModuleNotFoundError(f"No module named '{name}'", name=name)


assert "graphlib" not in sys.modules
sys.meta_path.insert(0, LeftOut)

from xml.etree import ElementTree  # noqa: E402

from paraview import simple  # noqa: E402

simple.GeologyTableReader(FileName="points.xlsx").UpdatePipeline()
simple.GeologyRasterReader(FileName="ground.tif", Projection="UTM").UpdatePipeline()
for name in ("faulted_block", "kriged_map"):
    # Coarse grids need the same modules.
    state = ElementTree.parse(Path(sys.argv[1]) / f"{name}.pvsm")
    for count in state.iterfind(".//Proxy[@group='filters']/Property[@name='Resolution']/Element"):
        count.set("value", str(min(int(count.get("value")), 12)))
    state.write("coarse.pvsm")
    simple.LoadState("coarse.pvsm")
    for source in simple.GetSources().values():
        source.UpdatePipeline()
    if name == "faulted_block":
        section = simple.CrossSection(Input=simple.OutputPort(simple.FindSource("Model"), "Solids"))
        simple.SaveData("section.pdf", section)
        for name in ("surfaces.dxf", "surfaces.omf"):
            simple.SaveData(name, simple.OutputPort(simple.FindSource("Model"), "Surfaces"))
simple.GeologyMeshReader(FileName="surfaces.dxf").UpdatePipeline()
simple.GeologyMapReader(FileName=str(Path(sys.argv[1]) / "data" / "map_units.geojson")).UpdatePipeline()
print("All ran.")
