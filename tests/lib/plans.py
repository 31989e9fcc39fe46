"""Plans as text, and which points they hold, by brute force."""

from dataclasses import dataclass

import numpy as np


def spaced(values):
    return " ".join(repr(float(value)) for value in np.ravel(values))


@dataclass
class Layer:
    """A path is (role, width, points)."""

    origin: tuple
    thickness: float
    contours: tuple = ()
    normal: tuple = (0, 0, 1)
    xaxis: tuple = (1, 0, 0)
    slope: tuple = (0, 0)
    section: int = 0
    paths: tuple = ()

    def xml(self, index):
        inner = [f"<contour>{spaced(ring)}</contour>" for ring in self.contours]
        inner += [f'<path role="{role}" width="{width}">{spaced(points)}</path>'
                  for role, width, points in self.paths]
        frame = " ".join(f'{key}="{spaced(getattr(self, key))}"'
                         for key in ("origin", "normal", "xaxis", "thickness", "slope"))
        return f'<layer id="{index}" section="{self.section}" {frame}>{"".join(inner)}</layer>'

    def holds(self, points, deeper=0):
        """Return which points, of shape (..., 3), are inside. Ties fall either way."""
        axes = np.array([self.xaxis, np.cross(self.normal, self.xaxis), self.normal])
        u, v, w = np.moveaxis((points - self.origin) @ axes.T, -1, 0)
        inside = np.zeros(u.shape, bool)
        for ring in self.contours:
            for (ax, ay), (bx, by) in zip(ring, np.roll(ring, -1, 0)):
                if ay != by:
                    inside ^= ((ay > v) != (by > v)) & (u < ax + (v - ay) * (bx - ax) / (by - ay))
        depth = self.thickness + deeper + self.slope[0] * u + self.slope[1] * v
        return inside & (w < 0) & (-w <= depth)


def write(layers):
    """Return a plan as bytes."""
    body = "\n".join(layer.xml(index) for index, layer in enumerate(layers))
    return f'<plan version="1">\n{body}\n</plan>\n'.encode()
