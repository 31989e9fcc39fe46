"""lamvox gcode on three axes."""

import json
import unittest
from pathlib import Path

import numpy as np

import harness
import programs
from programs import Layer, plan, profile

DIALECTS = ("gm", "linuxcnc", "marlin", "apt")
TWO = [programs.ZIGZAG, [(1, 7), (9, 7)]]
BLOCK = [Layer((0, 0, z), TWO) for z in (0.5, 1, 1.5)]


def scattered():
    """Return layers of random paths, in single precision, as a plan holds its points."""
    random = np.random.default_rng(7)
    return [Layer((0, 0, 0.25 * (i + 1)), thickness=0.25,
                  paths=[np.float32(random.uniform(-90, 90, (random.integers(2, 7), 2)))
                         for _ in range(4)])
            for i in range(6)]


class Dialects(harness.TestCase):
    def gcode(self, options, layers=BLOCK, **checks):
        return self.lamvox(f"gcode {options}", plan(layers), **checks)

    def moves(self, dialect, layers, options=""):
        result = self.gcode(f"--to {dialect} {options}", layers)
        if dialect == "linuxcnc":
            return programs.run_linuxcnc(self, result.out)
        return {"gm": programs.read_gm, "apt": programs.read_apt,
                "marlin": lambda text: programs.read_marlin(text)[0]}[dialect](result.text)

    def test_gm_code_to_the_letter(self):
        self.assertEqual(self.gcode("", [Layer((0, 0, 14.5), [[(-0.001, 2), (5.76, 53.96)]])]).text,
                         "0.00 0.00 G21\n0.00 8.00 G90\n0.00 8.00 M8\n0.00 8.00 G4P40000\n"
                         "0.00 8.00 G1X0.00Y2.00Z24.50F2540.000000\n"
                         "0.00 8.00 G1X0.00Y2.00Z14.50F2540.000000\n"
                         "700.00 8.00 G1X5.76Y53.96Z14.50F381.000000\n"
                         "0.00 8.00 G1X5.76Y53.96Z24.50F2540.000000\n0.00 0.00 M9\n")

    def test_each_lays_the_lines_of_the_plan_and_travels_above_them(self):
        layers = scattered()
        for dialect, error in zip(DIALECTS, (5e-3, 5e-5, 5e-4, 5e-5)):
            with self.subTest(dialect):
                moves = self.moves(dialect, layers, "--feed 500 --travel 700")
                self.assert_close(programs.laid(moves), programs.lines_of(layers), 0, error)
                self.assertEqual({(move.on, move.feed) for move in moves},
                                 {(True, 500), (False, 700)})
                top = 0
                for move in moves:
                    if move.on:
                        top = max(top, move.end[2])
                    elif np.any(move.start[:2] != move.end[:2]):
                        self.assertGreater(min(move.start[2], move.end[2]), top + 0.39)
                self.assertFalse(moves[-1].on)
                self.assertGreater(moves[-1].end[2], top + 4)

    def test_travel_is_rapid_unless_a_feed_is_given(self):
        for dialect in ("linuxcnc", "apt"):
            self.assertEqual({(move.on, move.feed) for move in self.moves(dialect, BLOCK)},
                             {(True, 381), (False, 0)})

    def test_travel_goes_over_what_is_taller(self):
        tower = [Layer((20, 0, z), thickness=1) for z in range(1, 9)]
        around = Layer((0, 0, 1), [[(1, 5), (9, 5)], [(41, 5), (49, 5)]], thickness=1)
        far = Layer((0, 100, 1), TWO, thickness=1)
        across = [move.end[2] for move in self.moves("gm", [*tower, around, far])
                  if not move.on and np.any(move.start[:2] != move.end[:2])]
        self.assertEqual(across[-4:], [10, 10, 10, 3])

    def test_marlin_extrudes_the_volume_of_the_beads_and_retracts_to_travel(self):
        layers = [*BLOCK, Layer((0, 0, 1.7), thickness=0.2, width=0.4)]
        text = self.gcode("--to marlin", layers).text
        moves, filament = programs.read_marlin(text)
        on = np.array([move.on for move in moves])
        pushed = np.diff(filament).ravel()
        self.assert_close(pushed.sum() * np.pi * 1.75 ** 2 / 4,
                          3 * 26 * 0.9 * 0.5 + 18 * 0.4 * 0.2, 1e-6)
        self.assert_close(filament[:, 1] - np.cumsum(pushed), np.where(on, 0, -2), 0, 1e-9)
        self.assertEqual([move.feed for move in moves if move.on], [1800] * 4 + [4800] * 11)
        self.assertIn("M140 S60\nM104 S200\nM190 S60\nM109 S200\nG28\n", text)
        self.assertIn("; layer 3 thickness=0.2 width=0.4\n", text)
        self.assertTrue(text.endswith("M104 S0\nM140 S0\nM107\nM84\n"))

    def test_a_dot_dwells_and_a_path_that_goes_on_does_not_lift(self):
        paths = [[(0, 0), (5, 0), (5, 0)], [(5, 0), (5, 5)], [(9, 9), (9, 9)]]
        layers = [Layer((0, 0, 0.5), paths)]
        self.assertEqual([move.on for move in self.moves("linuxcnc", layers)],
                         [False, True, True, False, False, False, False])
        self.assertIn("700.00 8.00 G4P111\n", self.gcode("", layers).text)
        self.assertIn("M64 P0\nG4 P0.1113\nM65 P0\n", self.gcode("--to linuxcnc", layers).text)

    def test_the_extension_chooses_the_dialect_unless_it_is_named(self):
        for name, dialect in {"a.NGC": "linuxcnc", "a.gcode": "marlin", "a.apt": "apt",
                              "a.txt": "gm", "a": "gm"}.items():
            self.gcode(f"-o {name}")
            self.assertEqual(Path(name).read_bytes(), self.gcode(f"--to {dialect}").out)
        self.gcode("-o a.gcode --to gm")
        self.assertEqual(Path("a.gcode").read_bytes(), Path("a").read_bytes())

    def test_an_option_comes_before_a_profile_and_that_before_the_defaults(self):
        mine = profile('<deposition feed="100" power="50" powder="3"/>')
        text = self.gcode(f"{mine} --powder 4.5").text
        self.assertIn("\n50.00 4.50 G1X9.00Y1.00Z0.50F100.000000\n", text)
        self.assertIn("\n0.00 4.50 G1X1.00Y1.00Z0.50F2540.000000\n", text)

    def test_the_time_is_that_of_the_moves_and_the_wait(self):
        moves = programs.read_gm(self.gcode("--report r.json").text)
        report = json.loads(Path("r.json").read_text())
        self.assert_close(report["seconds"], 40 + sum(
            60 * np.linalg.norm(move.end - move.start) / move.feed for move in moves))
        self.assert_close([report["deposit_length"], report["layers"]], [78, 3])

    def test_an_assumed_printer_is_named(self):
        for options, name in (("", "ded"), ("--printer ded", None)):
            self.gcode(f"{options} --report r.json")
            self.assertEqual(json.loads(Path("r.json").read_text())["assumed_printer"], name)

    def test_own_lines_however_saved_and_the_modes_after_them(self):
        Path("start").write_bytes("G91\r\nG20".encode("utf-16"))
        Path("end").write_bytes(b"\xef\xbb\xbfM64 P0\r\n")
        own = "--start start --end end"
        self.assert_close(programs.laid(self.moves("linuxcnc", BLOCK, own)),
                          programs.lines_of(BLOCK))
        self.assertIn("G28\nG91\nG20\nG21\nG90\nM83\n", self.gcode(f"--to marlin {own}").text)
        text = self.gcode(own).text
        self.assertIn("0.00 0.00 G91\n0.00 0.00 G20\n0.00 0.00 G21\n", text)
        self.assertTrue(text.endswith("0.00 0.00 M64 P0\n0.00 0.00 M9\n"))

    def test_a_name_stays_a_comment(self):
        mine = profile("", "Größe) M64 P0 (;&#10;G1 X9 $" + "x" * 200)
        self.assert_close(programs.laid(self.moves("linuxcnc", BLOCK, mine)),
                          programs.lines_of(BLOCK))
        for dialect in DIALECTS[1:]:
            lines = self.gcode(f"--to {dialect} {mine}").text.splitlines()
            self.assertRegex(lines[1], r"^(\(|; |\$\$ )for the printer Größe_ M64 P0 __ G1 X9 _x+")
            self.assertLess(max(map(len, lines)), 96)

    def test_doubts_are_told(self):
        self.gcode("", [*BLOCK, Layer((0, 0, 2), [])], says="1 layer with contours but no paths")
        self.gcode("--printer fdm", says="--to marlin")
        self.gcode("--to marlin", BLOCK[1:], says="stands at z = 0.5")


class Refusals(harness.TestCase):
    def refused(self, options, pattern, data):
        Path("old").write_text("kept")
        self.assertEqual(self.assert_refused(f"gcode {options}", pattern, data).out, b"")
        self.assert_refused(f"gcode {options} -o old --report r.json", pattern, data)

    def test_a_late_move_past_a_limit_leaves_nothing(self):
        long = [Layer((0, 0, 0.5), [[(1, 1), (9, 1)] * 10000]), *BLOCK[1:]]
        low = profile('<axes max-z="3.2"/><machine lift="2" clearance="2"/>')
        for dialect in DIALECTS:
            self.refused(f"--to {dialect} {low}",
                         "layer 2: Z would go to 3.5, above the limit of 3.2", plan(long))
        self.refused(profile('<axes min-y="0"/>'), "layer 3: Y would go to -4, below the limit",
                     plan([*long, Layer((0, -5, 2))]))
        self.refused(profile('<tray x="20"/>'), "layer 3: the paths span 23 mm in X",
                     plan([*BLOCK, Layer((15, 0, 2))]))

    def test_only_a_profile_sets_limits(self):
        far = plan([Layer((-900, 0, 0.5))])
        self.assertIn("X-899", self.lamvox("gcode --to marlin", far).text)
        self.assertIn("X-899", self.lamvox("gcode", far).text)
        self.refused("--printer ded", "layer 0: X would go to -899", far)
        self.refused("--to marlin --printer fdm", "X would .* --translate", far)

    def test_a_plan_that_is_cut_short_or_has_no_paths(self):
        self.refused("", "cut short", plan(BLOCK)[:-9])
        self.refused("", "no paths.*lamvox raster", plan([Layer((0, 0, 1), [])]))
        self.refused("", "a mesh", harness.BRACKET.read_bytes())

    def test_a_layer_under_one_that_is_laid(self):
        self.refused("", "layer 1: .*layer 0 stands over it", plan([Layer((0, 0, 9)), BLOCK[0]]))

    def test_options_that_make_no_sense(self):
        for options, pattern in {"--to marlin --kinematics xyzac": "three axes", "--feed 0": "feed",
                                 "--to marlin --power 5": "for a laser", "--end none": "none",
                                 "--start -": "holds the plan", "--to stl": "linuxcnc"}.items():
            self.refused(options, pattern, plan(BLOCK))


if __name__ == "__main__":
    unittest.main()
