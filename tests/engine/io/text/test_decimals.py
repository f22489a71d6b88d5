"""The quick way through long columns gives what Python's own reading gives."""

import numpy as np
import pytest

from lithofield.io.text.cells import ordinary_decimals, parse_numbers


@pytest.mark.parametrize("mark", ".,")
def test_every_digit_is_rounded_as_python_rounds_it(mark):
    random = np.random.default_rng(0)
    sizes = random.normal(size=20_000) * 10.0 ** random.integers(-3, 7, 20_000)
    cells = [f"{size:.{places}f}" for size, places in zip(sizes, random.integers(0, 9, len(sizes)))]
    cells += ["", " ", "+.5", "5.", " -0.0", "999999999999999", ""]
    found = ordinary_decimals("\0".join(cells).replace(".", mark), mark)
    assert np.array_equal(found, [float(cell.strip() or "nan") for cell in cells], equal_nan=True)


@pytest.mark.parametrize(
    "cell", ["-", ".", "1.2.3", "1,5", "1 000", "1e3", "<0.1", "1-2", "--1", "12345678901234567890123", "\u0663", "7 "]
)
def test_one_unusual_cell_sends_a_long_column_the_careful_way(cell):
    assert ordinary_decimals(f"1\0{cell}\0002", ".") is None
    in_long, alone = parse_numbers(["1.25"] * 50_000 + [cell], "."), parse_numbers([cell], ".")
    assert np.array_equal(in_long[0][-2:], [1.25, alone[0][0]], equal_nan=True)
    assert in_long[1][-1] == alone[1][0]
