"""`python -m lithofield_vtk` is the `lithofield` command."""

import sys

from .installer.command import main

sys.exit(main())
