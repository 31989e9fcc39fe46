"""A spur gear with involute teeth, and a bore with a keyway.

It is the kind of part in the first case study of Ghazanfari, Li, Leu and Landers, "Optimal
Rastering Orientation in Freeform Extrusion Fabrication Processes". Its sizes are our own.

Usage: python3 gear.py [OUTPUT.stl]
"""

import math

import shapes

TEETH, MODULE, PRESSURE_ANGLE, HEIGHT = 20, 2, math.radians(20), 8
FLANK_STEPS = 5
BORE, BORE_SIDES, KEY_WIDTH, KEY_TOP = 5, 36, 3, 6.4

PITCH = TEETH * MODULE / 2
BASE, ROOT, TIP = PITCH * math.cos(PRESSURE_ANGLE), PITCH - 1.25 * MODULE, PITCH + MODULE


def half_tooth(radius):
    """Return the angle from a tooth's middle to its flank. Below the base circle it is radial."""
    pressure = math.acos(min(1, BASE / radius))
    return (math.pi / TEETH / 2 + math.tan(PRESSURE_ANGLE) - PRESSURE_ANGLE
            - math.tan(pressure) + pressure)


def teeth():
    """Return the outline, with the middle of one tooth on +X."""
    radii = [ROOT] + [BASE + (TIP - BASE) * i / FLANK_STEPS for i in range(FLANK_STEPS + 1)]
    tooth = [(r, -half_tooth(r)) for r in radii] + [(r, half_tooth(r)) for r in radii[::-1]]
    corners = [(r, a + math.tau * i / TEETH) for i in range(TEETH) for r, a in tooth]
    return [(r * math.cos(a), r * math.sin(a)) for r, a in corners]


def bore():
    """Return the hole, with its keyway toward +X."""
    side = KEY_WIDTH / 2
    foot = math.sqrt(BORE ** 2 - side ** 2)
    arc = [(x, y) for x, y in shapes.circle((0, 0), BORE, BORE_SIDES) if x < foot]
    return arc + [(foot, -side), (KEY_TOP, -side), (KEY_TOP, side), (foot, side)]


def gear():
    """Return the part as a mesh of one shell."""
    return shapes.to_mesh(shapes.extrude(teeth(), 0, HEIGHT, [bore()]))


if __name__ == "__main__":
    shapes.save(__file__, gear())
