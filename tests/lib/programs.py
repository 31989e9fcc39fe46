"""Plans for lamvox gcode, and readers of its programs that share no code with it."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

UP = (0, 0, 1)
ZIGZAG = [(1, 1), (9, 1), (9, 3), (1, 3)]
SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10)]


def unit(vector):
    return np.asarray(vector, float) / np.linalg.norm(vector)


def words(numbers):
    return " ".join(repr(float(number)) for number in np.ravel(numbers))


@dataclass
class Layer:
    origin: tuple
    paths: list = field(default_factory=lambda: [ZIGZAG])
    contour: list = field(default_factory=lambda: SQUARE)
    normal: tuple = UP
    tool: tuple = None
    thickness: float = 0.5
    slope: tuple = (0, 0)
    width: float = 0.9

    def __post_init__(self):
        self.normal = unit(self.normal)
        self.tool = self.normal if self.tool is None else unit(self.tool)
        across = np.cross((0, 1, 0), self.normal)
        self.xaxis = unit(across if np.linalg.norm(across) > 0.1
                          else np.cross(np.cross(self.normal, (1, 0, 0)), self.normal))
        self.frame = np.array([self.xaxis, np.cross(self.normal, self.xaxis), self.normal])

    def points(self, line):
        return self.origin + np.asarray(line, float) @ self.frame[:2]

    def xml(self, number):
        paths = "".join(f'<path role="fill" width="{self.width}">{words(path)}</path>'
                        for path in self.paths)
        return (f'<layer id="{number}" origin="{words(self.origin)}" normal="{words(self.normal)}" '
                f'xaxis="{words(self.xaxis)}" tool="{words(self.tool)}" '
                f'thickness="{self.thickness}" slope="{words(self.slope)}">'
                f"<contour>{words(self.contour)}</contour>{paths}</layer>\n")


def plan(layers):
    body = "".join(layer.xml(number) for number, layer in enumerate(layers))
    return f'<plan version="1">\n{body}</plan>\n'.encode()


def lines_of(layers):
    """Return the two ends of every line that a plan lays."""
    return np.array([points[i:i + 2] for layer in layers for path in layer.paths
                     for points in [layer.points(path)] for i in range(len(points) - 1)])


def profile(body, name="mine"):
    """Write a profile, and return the option that names it."""
    Path("mine.xml").write_text(f'<printer name="{name}">{body}</printer>', encoding="utf-8")
    return "--printer mine.xml"


@dataclass
class Move:
    start: np.ndarray  # X, Y, Z, tilt and C.
    end: np.ndarray
    on: bool
    feed: float  # In mm/min; 0 for a rapid.


def chain(steps):
    """Return the moves through a list of (position, on, feed)."""
    return [Move(np.array(a[0]), np.array(b[0]), *b[1:]) for a, b in zip(steps, steps[1:])]


def laid(moves):
    return np.array([(move.start[:3], move.end[:3]) for move in moves if move.on])


def run_linuxcnc(test, program):
    """Return the moves that LinuxCNC's interpreter makes of a program, after its entry."""
    Path("tool.tbl").write_text("T1 P1 Z0 D0.4\n")
    Path("run.ngc").write_bytes(program)
    calls = test.outside("rs274", "-t", "tool.tbl", "-g", "run.ngc", input="")
    steps, on, feed = [], False, 0
    for name, text in re.findall(r"(?m)N\.+ (\w+)\((.*)\)$", calls):
        if re.fullmatch("(SET|CLEAR)_(MOTION|AUX)_OUTPUT_BIT", name):
            on = name.startswith("SET")
        elif name == "SET_FEED_RATE":
            feed = float(text)
        elif name.startswith("STRAIGHT_"):
            x, y, z, a, b, c = map(float, text.split(","))
            steps.append(((x, y, z, a + b, c), on, feed if name == "STRAIGHT_FEED" else 0))
    test.assertIn("PROGRAM_END", calls)
    test.assertFalse(on)
    return chain(steps[1:])


def read_gm(text):
    steps = []
    for line in text.splitlines():
        power, _, block = re.fullmatch(r"(\d+\.\d\d) (\d+\.\d\d) (\S+)", line).groups()
        said = {letter: float(number) for letter, number in re.findall(r"([A-Z])([-.\d]+)", block)}
        if said.get("G") == 1:
            position = [said[axis] for axis in "XYZ"]
            position += [said.get("A", 0) + said.get("B", 0), said.get("C", 0)]
            steps.append((position, float(power) > 0, said["F"]))
    return chain(steps)


def read_apt(text):
    """Return moves whose positions are the numbers of GOTO."""
    steps, on, rapid, feed = [], False, False, None
    for line in text.splitlines():
        verb, _, rest = line.partition("/")
        if verb == "GOTO":
            steps.append((list(map(float, rest.split(","))), on, 0 if rapid else feed))
        elif verb == "SPINDL":
            on = rest == "ON"
        elif verb == "FEDRAT":
            feed = float(rest.removeprefix("MMPM,"))
        rapid = verb == "RAPID"
    return chain(steps)


def read_marlin(text):
    """Return the moves after the entry, and the filament in all at the start and end of each."""
    steps, filament, state, total = [], [], {}, 0
    for line in text.splitlines():
        if line.startswith(("G0 ", "G1 ")):
            said = {word[0]: float(word[1:]) for word in line.split()[1:]}
            state.update(said)
            before, total = total, total + said.get("E", 0)
            if "X" in said:
                steps.append(([state[axis] for axis in "XYZ"], "E" in said, state["F"]))
                filament.append((before, total))
    return chain(steps), np.array(filament[1:])


def within(layer, points, margin=1e-3):
    """Return which points are inside a layer whose contour is an upright rectangle."""
    local = (points - layer.origin) @ layer.frame.T
    low, high = np.min(layer.contour, axis=0), np.max(layer.contour, axis=0)
    return (np.all((local[:, :2] > low + margin) & (local[:, :2] < high - margin), axis=1)
            & (local[:, 2] < -margin)
            & (local[:, 2] > margin - layer.thickness - local[:, :2] @ layer.slope))
