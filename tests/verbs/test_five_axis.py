"""lamvox gcode with a table, against forward kinematics worked out here."""

import json
import re
import unittest
from pathlib import Path

import numpy as np

import harness
import programs
from programs import Layer, plan, profile
from trunnion import Table, rotation

MIDDLE = [(-5, -5), (5, -5), (5, 5), (-5, 5)]
PATHS = [[(-4, -4), (4, -4), (4, 0)], [(-4, 4), (4, 4)]]


def direction(tilt, azimuth):
    return rotation(2, azimuth) @ rotation(1, tilt) @ programs.UP


TABLES = [Table(), Table("xyzbc", tcp=True),
          Table("xyzac", (12, -30, -45), (0, 8, -20), (-1, 1)),
          Table("xyzbc", (-70, 5, 15), (-6, 0, 33), (1, -1))]


def shell(seed=3, count=12):
    """Return a tower, and then patches that face away from its top in all directions."""
    random = np.random.default_rng(seed)
    layers = [Layer((30, -20, 60), PATHS, MIDDLE, thickness=60)]
    for _ in range(count):
        normal = direction(random.uniform(0, 110), random.uniform(0, 360))
        layers.append(Layer((30, -20, 60) + (40 + 2 * len(layers)) * normal, PATHS, MIDDLE, normal,
                            normal + random.uniform(-0.1, 0.1, 3)))
    return layers


def facing(*tools):
    return [Layer((0, 0, 200) + (50 + 20 * i) * np.asarray(tool), PATHS, MIDDLE, tool)
            for i, tool in enumerate(tools)]


class FiveAxis(harness.TestCase):
    def gcode(self, options, layers, **checks):
        return self.lamvox(f"gcode {options}", plan(layers), **checks)

    def moves(self, layers, table=TABLES[0], more=""):
        program = self.gcode(f"--to linuxcnc {table.options(more)}", layers)
        return programs.run_linuxcnc(self, program.out)

    def angles(self, tools, axes=""):
        moves = programs.read_gm(self.gcode(profile(f"<axes {axes}/>"), facing(*tools)).text)
        return np.array([move.end[3:] for move in moves if move.on])[::3]

    def assert_lays(self, moves, layers, table, error):
        ends = np.array([[table.forward(move.start), table.forward(move.end)]
                         for move in moves if move.on])
        self.assertLess(np.linalg.norm(ends[:, :, 0] - programs.lines_of(layers), axis=2).max(),
                        error)
        tools = np.repeat([layer.tool for layer in layers], 3, axis=0)[:, None]
        self.assertLess(np.degrees(np.linalg.norm(ends[:, :, 1] - tools, axis=2).max()), 0.003)

    def test_worked_values(self):
        layer = Layer((10, 20, 5), [[(0, 0), (1, 0)]], normal=(0.5, 0, 0.866025))
        for kinematics, line in {"xyzac": "X-20 Y6.1603 Z9.3301 A30 C90",
                                 "xyzbc": "X-6.1603 Y-20 Z9.3301 B30 C180"}.items():
            self.assertIn(f"\nG0 {line}\nM62 P0\n",
                          self.gcode(f"--to linuxcnc --kinematics {kinematics}", [layer]).text)

    def test_forward_kinematics_give_back_the_plan(self):
        for seed, table in enumerate(TABLES):
            with self.subTest(table):
                layers = shell(seed)
                gm = programs.read_gm(self.gcode(table.options(), layers).text)
                self.assert_lays(gm, layers, table, 0.01)
                moves = self.moves(layers, table)
                self.assert_lays(moves, layers, table, 0.001)
                self.assert_close([move.feed for move in moves if move.on], 381, 1e-4)
                self.assertEqual(moves[-1].end[3], 0)

    def test_travel_keeps_out_of_all_that_is_laid_and_off_the_platform(self):
        for seed, table in enumerate(TABLES):
            layers, count = shell(seed, 7), 0
            for move in programs.read_gm(self.gcode(table.options(), layers).text):
                count += move.on
                done = layers[:(count + 2) // 3]
                if move.on or not done:
                    continue
                (start, tool), (end, _) = table.forward(move.start), table.forward(move.end)
                self.assertGreater(end[2], 1.99)
                if np.any(move.start[3:] != move.end[3:]):
                    middle, tool = table.forward((move.start + move.end) / 2)
                    self.assertLess(np.linalg.norm(middle - (start + end) / 2), 0.1)
                    corners = np.concatenate([layer.points(MIDDLE) for layer in done])
                    self.assertLess(((corners - middle) @ tool).max(), -9.9)
                else:
                    way = np.linspace(start, end, 500)
                    self.assertFalse(any(programs.within(layer, way, 0.02).any() for layer in done))

    def test_the_nozzle_leaves_and_approaches_along_its_axis(self):
        moves = self.moves(shell())
        pairs = [pair for pair in zip(moves, moves[1:]) if pair[0].on != pair[1].on]
        self.assertEqual(len(pairs), 13 * 2 * 2)
        for before, after in pairs:
            rise = after.end - after.start if before.on else before.start - before.end
            self.assert_close(np.delete(rise, 2), 0, 0, 0.003)
            self.assertGreater(rise[2], 1.99)

    def test_c_is_continuous_and_unwinds_only_for_a_limit(self):
        tools = [direction(60, 90 - 50 * i) for i in range(16)]
        self.assert_close(self.angles(tools), [(60, 50 * i) for i in range(16)], 0, 1e-3)
        self.assert_close(self.angles(tools, 'min-tilt="0" min-turn="0" max-turn="360"'),
                          [(60, 50 * i % 360) for i in range(16)], 0, 1e-3)

    def test_the_pole_is_passed_by_tilting_on(self):
        tools = [direction(tilt, 20) for tilt in (30, 5, 0, -5, -30)]
        tools[2] = direction(0.001, 123)
        layers = [Layer((40 * i, 0, 20), PATHS, MIDDLE, tool) for i, tool in enumerate(tools)]
        moves = programs.read_gm(self.gcode("", layers).text)
        self.assertEqual({move.end[4] for move in moves}, {70})
        self.assertEqual([move.end[3] for move in moves if move.on][::3], [30, 5, 0, -5, -30])

    def test_every_feed_move_has_its_time_and_the_times_add_up(self):
        text = self.gcode("--to linuxcnc --travel 3000 --report r.json", shell()).text
        programs.run_linuxcnc(self, text.encode())
        moves = re.findall(r"(?m)^G1 .*", text.partition("\nG93\n")[2])
        self.assert_close(40 + sum(60 / float(line.split(" F")[1]) for line in moves),
                          json.loads(Path("r.json").read_text())["seconds"], 1e-6)

    def test_the_feed_follows_a_wedge(self):
        wedge = Layer((0, 0, 1.5), [[(0, 1), (10, 1), (10, 2), (0, 2)]], normal=(-0.08, 0, 1),
                      thickness=0.1, slope=(0.09, 0))
        moves = [move for move in self.moves([Layer((0, 0, 0.5)), wedge]) if move.on]
        self.assert_close([move.feed for move in moves[:3]], 381, 1e-4)
        ends = np.array([[TABLES[0].forward(end)[0] for end in (move.start, move.end)]
                         for move in moves[3:]])
        depth = 0.1 + 0.09 * (ends - wedge.origin) @ wedge.xaxis
        feeds = np.array([[move.feed] for move in moves[3:]])
        self.assert_close(feeds * depth, 381 * 0.5, 0.025)
        self.assert_close(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).sum(), 21, 1e-4)
        self.assertLess(len(moves), 130)

    def test_it_follows_only_within_its_bounds(self):
        wedge = Layer((0, 0, 1.5), [[(0, 1), (10, 1), (0, 2)]], thickness=0.1, slope=(0.19, 0))
        bounds = profile('<deposition min-feed-ratio="0.5" max-feed-ratio="2"/>')
        text = self.gcode(bounds, [Layer((0, 0, 0.5)), wedge], says="on 12.1 mm of path").text
        feeds = [move.feed for move in programs.read_gm(text) if move.on]
        self.assertEqual((min(feeds), max(feeds)), (190.5, 762))

    def test_apt_has_the_tool_axis_in_the_parts_coordinates(self):
        layers = shell()
        moves = programs.read_apt(self.gcode(f"--to apt {TABLES[2].options()}", layers).text)
        self.assert_close(programs.laid(moves), programs.lines_of(layers), 0, 5e-5)
        self.assert_close([move.end[3:] for move in moves if move.on][::3],
                          [layer.tool for layer in layers], 0, 1e-6)

    def test_the_first_line_tells_the_kind(self):
        for options, layers, kind in [
                ("--printer ded", facing(programs.UP), "xyz coordinates=machine)"),
                ("--tcp", shell(), "xyzac coordinates=part pivot=0,0,0"),
                (TABLES[3].options(), shell(),
                 "xyzbc coordinates=machine pivot=-70,5,15 offset=-6,0,33 signs=1,-1)")]:
            text = self.gcode(f"--to linuxcnc {options}", layers).text
            self.assertTrue(text.startswith(f"(lamvox kinematics={kind}"), text[:99])

    def test_what_the_machine_cannot_do_is_refused(self):
        data = plan(facing(programs.UP, direction(120, 0)))
        self.assert_refused("gcode --printer ded", "layer 1: A would go to 120, above", data)
        for options in ("--kinematics xyz", "--to marlin"):
            self.assert_refused(f"gcode {options}", "layer 1: the tool tilts by 120 degrees", data)
        self.assert_refused("gcode " + profile('<axes min-turn="0" max-turn="9"/>'),
                            "layer 1: C would go", data)
        self.assert_refused("gcode --tcp " + profile('<axes min-z="0"/>'), "layer 1: Z would", data)


if __name__ == "__main__":
    unittest.main()
