"""A writer of USGS elevation models, and heights to put in them."""

import numpy as np

VOID = -32767


def real(value, width=24, digits=15):
    return f"{value:{width}.{digits}E}".replace("E", "D")


def dem_blocks(stored, spacing=(30, 30, 1), units=(2, 2), south=4e6, datum=0, ragged=False):
    """Return the blocks of a DEM, unpadded. `stored` is indexed [row from the south, column]."""
    blocks = ["A HILL".ljust(528) + f"{units[0]:6}{units[1]:6}{4:6}".ljust(288)
              + "".join(real(step, 12, 6) for step in spacing) + f"{1:6}{stored.shape[1]:6}"]
    for number, column in enumerate(stored.T, 1):
        valid = np.flatnonzero(column != VOID)
        first, end = (valid[0], valid[-1] + 1) if ragged else (0, len(column))
        text = (f"{1:6}{number:6}{end - first:6}{1:6}"
                + "".join(map(real, (0, south + first * spacing[1], datum, 0, 0)))
                + "".join(f"{height:6}" for height in column[first:end]))
        blocks += [text[at:at + 1020] for at in range(0, len(text), 1020)]
    return blocks


def dem(stored, **options):
    return "".join(block.ljust(1024) for block in dem_blocks(stored, **options)).encode()


def hills(rows, columns):
    return np.random.default_rng(rows).integers(100, 400, (rows, columns))
