"""A liner block with four cavities for sensors: two sunk from the top, and two from its ends.

It is the kind of part in the second case study of Ghazanfari, Li, Leu and Landers, "Optimal
Rastering Orientation in Freeform Extrusion Fabrication Processes". Its sizes are our own.

Usage: python3 liner.py [OUTPUT.stl]
"""

import shapes
import sideways

LENGTH, WIDTH, HEIGHT = 50, 25, 20
RADIUS, SIDES = 2, 24
WELLS = [((15, 17), 4), ((35, 8), 11)]  # The (x, y) of each, and the z of its floor.
TUNNELS = [((7, 7), 0, 24), ((18, 14), LENGTH, 26)]  # The (y, z), and x at the mouth and the end.


def tunnel(faces, centre, mouth, end):
    """Sink a round cavity along X. One from the low end is made with the block turned about Z."""
    if mouth > end:
        return sideways.along(sideways.X, shapes.emboss, faces,
                              shapes.circle(centre, RADIUS, SIDES), mouth, end)

    def turned(faces):
        return [[[(-x, -y, z) for x, y, z in ring] for ring in face] for face in faces]

    return turned(tunnel(turned(faces), (-centre[0], centre[1]), -mouth, -end))


def liner():
    """Return the part as a mesh of one shell."""
    faces = shapes.extrude([(0, 0), (LENGTH, 0), (LENGTH, WIDTH), (0, WIDTH)], 0, HEIGHT)
    for centre, floor in WELLS:
        faces = shapes.emboss(faces, shapes.circle(centre, RADIUS, SIDES), HEIGHT, floor)
    for cavity in TUNNELS:
        faces = tunnel(faces, *cavity)
    return shapes.to_mesh(faces)


if __name__ == "__main__":
    shapes.save(__file__, liner())
