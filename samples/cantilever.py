"""A topology result: the stiffest cantilever that 30 % of a block of bricks can make.

The block is held at x = 0, and pressed down along the lower edge of its other end. The method is
SIMP with optimality criteria, after Sigmund, "A 99 line topology optimization code written in
Matlab", and the density filter of Bruns and Tortorelli, "Topology optimization of non-linear
elastic structures and compliant mechanisms". Needs NumPy and SciPy.

Usage: python3 cantilever.py [OUTPUT.fem]; the densities go beside it, as .csv
"""

import itertools
import sys
from pathlib import Path

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve

BRICKS, SIDE = (30, 3, 12), 2.0
SHARE, PENALTY, RADIUS, MOVE, STEPS = 0.3, 3, 1.5, 0.2, 80
POISSON, VOID_STIFFNESS = 0.3, 1e-9
CORNERS = np.array([(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))])

NUMBERS = np.arange(np.prod(np.add(BRICKS, 1))).reshape(np.add(BRICKS, 1))
ELEMENTS = np.array([NUMBERS[tuple((CORNERS + low).T)] for low in np.ndindex(BRICKS)])
HELD, LOADED = NUMBERS[0].ravel(), NUMBERS[-1, :, 0]


def brick_stiffness():
    """Return the 24 x 24 stiffness of a cube of modulus 1, by Gauss's rule of eight points."""
    shear = 1 / (2 + 2 * POISSON)
    lame = 2 * shear * POISSON / (1 - 2 * POISSON)
    signs, total = 2 * CORNERS - 1, np.zeros((8, 3, 8, 3))
    for point in itertools.product((-3 ** -0.5, 3 ** -0.5), repeat=3):
        factors = 1 + signs * point
        slopes = signs * factors.prod(axis=1, keepdims=True) / factors / 4
        total += lame * np.einsum("ai,bj->aibj", slopes, slopes)
        total += shear * np.einsum("aj,bi->aibj", slopes, slopes)
        total += shear * np.einsum("ak,bk,ij->aibj", slopes, slopes, np.eye(3))
    return total.reshape(24, 24) / 8


def energies(densities):
    """Return twice the strain energy that each brick would have, if solid, under the load."""
    brick = brick_stiffness()
    freedoms = (3 * ELEMENTS[:, :, None] + np.arange(3)).reshape(-1, 24)
    moduli = VOID_STIFFNESS + densities.ravel() ** PENALTY
    places = np.repeat(freedoms, 24, axis=1).ravel(), np.tile(freedoms, 24).ravel()
    matrix = sparse.csc_matrix((np.outer(moduli, brick).ravel(), places))
    force, shift = np.zeros((2, 3 * NUMBERS.size))
    force[3 * LOADED + 2] = -1
    free = slice(3 * HELD.size, None)
    shift[free] = spsolve(matrix[free, free], force[free])
    return np.einsum("ei,ij,ej->e", shift[freedoms], brick, shift[freedoms]).reshape(BRICKS)


def optimise():
    """Return the density of each brick."""
    cone = np.maximum(0, RADIUS - np.linalg.norm(np.indices((3, 3, 3)) - 1, axis=0))

    def spread(values):
        return ndimage.convolve(values, cone, mode="constant")

    design = np.full(BRICKS, SHARE)
    weights = spread(np.ones(BRICKS))
    for _ in range(STEPS):
        densities = spread(design) / weights
        gain = spread(densities ** (PENALTY - 1) * energies(densities) / weights)
        wish = design * np.sqrt(np.maximum(gain, 0) / spread(1 / weights))
        low, high = 0, 1e4
        while high - low > 1e-9 * high:
            price = (low + high) / 2
            trial = np.clip(wish / price, design - MOVE, design + MOVE).clip(0, 1)
            low, high = (price, high) if np.mean(spread(trial) / weights) > SHARE else (low, price)
        design = trial
    return (spread(design) / weights).ravel()


def deck():
    """Yield the lines of the block's bulk data, in free form."""
    yield from ("$ The design space of a cantilever, in mm. Its densities are in cantilever.csv.",
                "BEGIN BULK", "PSOLID,1,1", f"MAT1,1,2000.,,{POISSON}")
    for number, place in enumerate(np.ndindex(NUMBERS.shape), 1):
        yield f"GRID,{number},," + ",".join(f"{SIDE * step:.0f}." for step in place)
    for number, nodes in enumerate(ELEMENTS + 1, 1):
        yield f"CHEXA,{number},1," + ",".join(map(str, nodes[:6]))
        yield f",{nodes[6]},{nodes[7]}"
    yield f"SPC1,1,123,{HELD[0] + 1},THRU,{HELD[-1] + 1}"
    yield from (f"FORCE,2,{node},,1.,0.,0.,-1." for node in LOADED + 1)
    yield "ENDDATA"


if __name__ == "__main__":
    target = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_suffix(".fem")
    rows = (f"{number},{density:.3f}" for number, density in enumerate(optimise(), 1))
    target.write_text("\n".join([*deck(), ""]))
    target.with_suffix(".csv").write_text("\n".join(["element,density", *rows, ""]))
