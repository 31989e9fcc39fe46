"""Two upright legs, joined by a round crown.

Usage: python3 arch.py [OUTPUT.stl]
"""

import shapes

LEGS, INNER_RADIUS, OUTER_RADIUS, DEPTH, SIDES = 20, 18, 30, 14, 96


def crown(radius):
    """Return half a circle of (x, z) points, from the top of the right leg to that of the left."""
    return shapes.circle((0, LEGS), radius, SIDES)[:SIDES // 2 + 1]


def arch():
    """Return the part as a mesh of one shell."""
    profile = [(INNER_RADIUS, 0), (OUTER_RADIUS, 0), *crown(OUTER_RADIUS),
               (-OUTER_RADIUS, 0), (-INNER_RADIUS, 0), *crown(INNER_RADIUS)[::-1]]
    return shapes.to_mesh(shapes.extrude_along_y(profile, 0, DEPTH))


if __name__ == "__main__":
    shapes.save(__file__, arch())
