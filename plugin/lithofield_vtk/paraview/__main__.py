"""The first release started the `lithofield` command from here, and scripts may still do so."""

import sys

from ..installer.command import main

sys.exit(main())
