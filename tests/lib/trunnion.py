"""A model of the five-axis table that shares no code with the program."""

from dataclasses import dataclass

import numpy as np

import programs
from programs import profile


def rotation(axis, degrees):
    """Return a right-handed rotation about X, Y or Z, by Rodrigues's formula."""
    k = np.cross(np.eye(3), np.eye(3)[axis])
    angle = np.radians(degrees)
    return np.eye(3) + np.sin(angle) * k + (1 - np.cos(angle)) * k @ k


@dataclass
class Table:
    kinematics: str = "xyzac"
    pivot: tuple = (0, 0, 0)
    offset: tuple = (0, 0, 0)
    signs: tuple = (1, 1)
    tcp: bool = False

    def options(self, more=""):
        said = [f'{name}-{axis}="{value}"' for name in ("pivot", "offset")
                for axis, value in zip("xyz", getattr(self, name))]
        said += [f'{name}-sense="{"table" if sign > 0 else "tool"}"'
                 for name, sign in zip(("tilt", "turn"), self.signs)]
        return (profile(f'<table {" ".join(said)}/>{more}')
                + f" --kinematics {self.kinematics}" + " --tcp" * self.tcp)

    def forward(self, position):
        """Return the tip and the tool axis, on the part."""
        untilt = rotation("ab".index(self.kinematics[3]), -position[3] * self.signs[0])
        unturn = rotation(2, -position[4] * self.signs[1])
        tip = unturn @ (untilt @ (position[:3] - self.pivot - self.offset) + self.offset)
        return position[:3] if self.tcp else tip + self.pivot, unturn @ untilt @ programs.UP
