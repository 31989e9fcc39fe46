"""A pipe that stands upright, bends through 90 degrees and runs on level, solid and hollow.

Usage: python3 elbow.py [SOLID.stl [HOLLOW.stl]]
"""

import math
import sys
from pathlib import Path

import shapes
import tubing

RADIUS, BORE_RADIUS, SIDES = 10, 6, 48
RISE, BEND_RADIUS, RUN, STEPS = 15, 25, 20, 24


def rings(radius):
    """Return the sections from the foot to the far end."""
    leans = [90 * i / STEPS for i in range(STEPS + 1)]
    bend = [((BEND_RADIUS * (1 - math.cos(math.radians(lean))),
              RISE + BEND_RADIUS * math.sin(math.radians(lean))), lean) for lean in leans]
    stations = [((0, 0), 0), *bend, ((BEND_RADIUS + RUN, RISE + BEND_RADIUS), 90)]
    return [tubing.ring(centre, lean, radius, SIDES) for centre, lean in stations]


def elbow(hollow=False):
    """Return the part as a mesh of one shell."""
    return shapes.to_mesh(tubing.pipe(rings(RADIUS), rings(BORE_RADIUS) if hollow else None))


if __name__ == "__main__":
    shapes.save(__file__, elbow())
    if len(sys.argv) != 2:
        path = sys.argv[2] if sys.argv[1:] else Path(__file__).with_name("elbow-hollow.stl")
        shapes.write_stl(path, elbow(hollow=True), "elbow-hollow")
