"""What pvbatch runs: a user's script, with its exit code written to a file.

ParaView 5.11 dies of an X error, with the code 1, if a script that has rendered ends by raising.
"""

import runpy
import sys
import traceback
from importlib import import_module
from pathlib import Path


def _run(script: str) -> int:
    sys.path[0] = str(Path(script).resolve().parent)
    try:
        runpy.run_path(script, run_name="__main__")
    except SystemExit as stop:
        if stop.code is None or isinstance(stop.code, int):
            return stop.code or 0
        print(stop.code, file=sys.stderr)
    except Exception as error:
        frames = error.__traceback__
        while frames is not None and frames.tb_frame.f_code.co_filename != script:
            frames = frames.tb_next
        sys.stderr.write("".join(traceback.format_exception(type(error), error, frames)))
    else:
        return 0
    return 1


if __name__ == "__main__":
    _, gateway, code_file, *sys.argv = sys.argv
    # A static build of ParaView ignores PV_PLUGIN_PATH.
    import_module(gateway).load_with_simple()
    code = _run(sys.argv[0])
    if code:
        Path(code_file).write_text(str(code))
