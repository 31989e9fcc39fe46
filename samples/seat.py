"""A bearing seat: a foot plate, and an upright with a round top, a level bore and a boss.

Usage: python3 seat.py [OUTPUT.stl]
"""

import shapes
import sideways

FOOT = [(0, -30), (40, -30), (40, 30), (0, 30)]
FOOT_TOP = 6
BACK, FRONT, BOSS_END = 10, 22, 32  # Along X, which is the bore's axis.
CENTRE, SIDES = (0, 34), 72  # (y, z)
TOP_RADIUS, BOSS_RADIUS, BORE_RADIUS = 18, 14, 8


def upright():
    """Return the faces of the upright, with its boss and bore."""
    crown = shapes.circle(CENTRE, TOP_RADIUS, SIDES)[:SIDES // 2 + 1]
    outline = [(-TOP_RADIUS, FOOT_TOP), (TOP_RADIUS, FOOT_TOP), *crown]
    faces = sideways.along(sideways.X, lambda _, *prism: shapes.extrude(*prism), [],
                           outline, BACK, FRONT)
    faces = sideways.along(sideways.X, shapes.emboss, faces,
                           shapes.circle(CENTRE, BOSS_RADIUS, SIDES), FRONT, BOSS_END)
    return sideways.along(sideways.X, shapes.drill, faces,
                          shapes.circle(CENTRE, BORE_RADIUS, SIDES), BACK, BOSS_END)


def seat():
    """Return the part as a mesh of one shell. The upright's sole becomes a hole in the foot."""
    underside, top, *walls = shapes.extrude(FOOT, 0, FOOT_TOP)
    faces = upright()
    sole = next(face for face in faces if all(z == FOOT_TOP for _, _, z in face[0]))
    faces.remove(sole)
    return shapes.to_mesh([underside, top + sole, *walls, *faces])


if __name__ == "__main__":
    shapes.save(__file__, seat())
