"""A round trunk that parts into two arms of its own radius, which meet it in mitres.

Usage: python3 fork.py [OUTPUT.stl]
"""

import math

import shapes
import tubing

RADIUS, SIDES = 8, 48
TRUNK, ARM, LEAN = 25, 35, 58


def limb(lean, length, gaps):
    """Return the faces of a limb, given the angles to its neighbours, clockwise one first."""
    cos, sin = math.cos(math.radians(lean)), math.sin(math.radians(lean))
    mitre = []
    for u, v in shapes.circle((0, 0), RADIUS, SIDES):
        along = abs(u) / math.tan(math.radians(gaps[u < 0] / 2))
        point = (u * cos + along * sin, v, TRUNK - u * sin + along * cos)
        mitre.append(tuple(round(value, 6) for value in point))
    end = tubing.ring((length * sin, TRUNK + length * cos), lean, RADIUS, SIDES)
    return tubing.wall([mitre, end]) + [[end]]


def fork():
    """Return the part as a mesh of one shell."""
    crotch, armpit = 2 * LEAN, 180 - LEAN
    return shapes.to_mesh(limb(180, TRUNK, (armpit, armpit)) + limb(LEAN, ARM, (armpit, crotch))
                          + limb(-LEAN, ARM, (crotch, armpit)))


if __name__ == "__main__":
    shapes.save(__file__, fork())
