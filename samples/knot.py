"""A trefoil knot: a smooth tube that passes over and under itself.

Usage: python3 knot.py [OUTPUT.stl]
"""

from math import cos, sin, tau

import shapes

RADIUS = 4.5


def trefoil(t):
    """Return the point of the centre line at t, which goes once round from 0 to 2 pi."""
    return (9 * (sin(t) + 2 * sin(2 * t)), 9 * (cos(t) - 2 * cos(2 * t)), -24 * sin(3 * t))


def knot(along, around):
    """Return the knot as a mesh of along x around quads, standing on z = 0."""
    path = [trefoil(tau * i / along) for i in range(along)]
    return shapes.drop(shapes.tube(path, RADIUS, around))


if __name__ == "__main__":
    shapes.save(__file__, knot(along=192, around=20))
