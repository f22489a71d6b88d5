"""The benchmarks. They share their worlds and their real data with the tests."""

import sys

from harness import HERE

sys.path += [str(HERE.parent / folder) for folder in ("tests/helpers", "tests/real_data", "sample_states")]
