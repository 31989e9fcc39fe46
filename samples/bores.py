"""A foot with a hole along Y, under a tower with a hole along X.

Its features point as those of the second test part of Paul and Anand, "Optimization of layered
manufacturing process for reducing form errors with minimal support structures". bores.xml has
their tolerances.

Usage: python3 bores.py [OUTPUT.stl]
"""

import shapes
import sideways

LENGTH, WIDTH, FOOT_TOP = 64, 36, 20
TOWER_END, TOWER_TOP = 16, 50
SIDES = 72
TOWER_CENTRE, TOWER_RADIUS = (15, 36), 8
FOOT_CENTRE, FOOT_RADIUS = (10, 46), 6

PROFILE = [(0, 0), (LENGTH, 0), (LENGTH, FOOT_TOP), (TOWER_END, FOOT_TOP), (TOWER_END, TOWER_TOP),
           (0, TOWER_TOP)]


def bores():
    """Return the part as a mesh of one shell."""
    faces = shapes.extrude_along_y(PROFILE, 0, WIDTH)
    faces = sideways.along(sideways.X, shapes.drill, faces,
                           shapes.circle(TOWER_CENTRE, TOWER_RADIUS, SIDES), 0, TOWER_END)
    faces = sideways.along(sideways.Y, shapes.drill, faces,
                           shapes.circle(FOOT_CENTRE, FOOT_RADIUS, SIDES), 0, WIDTH)
    return shapes.to_mesh(faces)


if __name__ == "__main__":
    shapes.save(__file__, bores())
