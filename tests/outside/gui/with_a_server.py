"""Run in a network namespace of its own, since pvserver listens on every interface. It plays a folder's events."""

import fcntl
import socket
import struct
import subprocess
import sys
from pathlib import Path

from clicking import Session
from lithofield_vtk.installer.launch import ready_runtime
from lithofield_vtk.installer.screens import with_screen

SET_FLAGS, UP = 0x8914, 0x41

assert [name for _, name in socket.if_nameindex() if name.startswith(("e", "w"))] == []
with socket.socket() as any_socket:
    fcntl.ioctl(any_socket, SET_FLAGS, struct.pack("16sh14x", b"lo", UP))

folder = Path(sys.argv[1])
runtime = ready_runtime()
command = with_screen([runtime.program("pvserver"), "--dr", "--hostname=127.0.0.1", "--timeout=3"])
with subprocess.Popen(command, env=runtime.environment(), stdout=subprocess.PIPE, text=True) as server:
    next(line for line in server.stdout if "Accepting" in line)
    print(Session(folder).run("--url=cs://127.0.0.1:11111", f"--test-script={folder / 'events.xml'}", "--exit"))
