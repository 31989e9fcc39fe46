"""Reading G-code and APT: info, check, estimate, view and convert on programs."""

import gzip
import json
import math
import random
import re
import unittest
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np

import programs
from gcodefiles import AREA, PROGRAMS, marlin, ngc
from harness import BRACKET, TestCase


class Reading(TestCase):
    STRIDE = 9  # Bytes between the cuts of a program.

    def test_each_dialect_gives_the_same_part(self):
        for name, text in PROGRAMS.items():
            with self.subTest(name):
                info = self.json("info", text.encode())
                self.assertEqual([info[key] for key in ("kind", "format", "layers", "min", "max")],
                                 ["program", name, 2, [0, 0, 0], [20, 10, 1]])
                keys = "deposit_length", "travel_length", "volume"
                self.assert_close([info[key] for key in keys], [40, 0.5, 40], 1e-6)
                self.assertTrue(self.json("check", text.encode())["ok"])
                estimate = self.json("estimate -q --acceleration 1e12 --retract 0", text.encode())
                self.assert_close(estimate["seconds"], 1.5 + 40 / 5 + 0.5 / 10)
                self.assert_close(estimate["materials"][0]["mass"],
                                  0.04 * (1.24 if name == "marlin" else 7.9), 1e-6)

    def test_however_it_was_saved(self):
        for name, text in PROGRAMS.items():
            clean = self.json("info", text.encode())
            for data in (text.replace("\n", "\r\n").encode("utf-16"),
                         text.replace("\n", "\r").encode(),
                         text.lower().encode("utf-8-sig"), gzip.compress(text.rstrip().encode())):
                with self.subTest(name, start=data[:9]):
                    self.assertEqual(self.json("info", data), clean)

    def test_a_long_head_of_comments(self):
        head = "; thumbnail begin\n" + f"; {'G1Ab' * 19}\n" * 4000
        info = self.json("info", (head + PROGRAMS["marlin"]).encode())
        self.assert_close(info["volume"], 40, 1e-6)

    def test_arcs(self):
        for body, length, low, high in [
                ("G2 X20 I10", 10 * math.pi, [0, 0], [20, 10]),
                ("G3 X20 I10", 10 * math.pi, [0, -10], [20, 0]),
                ("G2 X10 Y10 R10", 5 * math.pi, [0, 0], [10, 10]),
                ("G2 X10 Y10 R-10", 15 * math.pi, [-10, 0], [10, 20]),
                ("G3 I5 P2", 20 * math.pi, [0, -5], [10, 5]),
                ("G1 X2\nG90.1 G2 X8 I5 J0", 2 + 3 * math.pi, [0, 0], [8, 3]),
                ("G20 G2 X2 I1", 25.4 * math.pi, [0, 0], [50.8, 25.4])]:
            with self.subTest(body):
                info = self.json("info", ngc("F100\n" + body))
                self.assert_close(info["deposit_length"], length, 2e-4)
                self.assert_close([info["min"][:2], info["max"][:2]], [low, high], 0, 0.002)

    def test_random_programs_against_linuxcnc(self):
        Path("tools.tbl").write_text("T1 P1 Z0 D0.4\n")
        for seed in range(4):
            rng = random.Random(seed)
            lines = ["F100"]
            for _ in range(60):
                u, v = rng.uniform(0.5, 3), rng.uniform(-3, 3)
                plane, (a, b, i, j) = rng.choice([(17, "XYIJ"), (18, "ZXKI"), (19, "YZJK")])
                lines.append(rng.choice([
                    f"G90 G1 X{u:.4f} Z{v:.4f}", f"G91 G1 Y{u:.4f} Z{v:.4f}", f"G92 X{v:.4f}",
                    f"G91 G{plane} G{rng.choice('23')} {a}{u + v:.4f} {b}{v - u:.4f} "
                    f"{i}{u:.4f} {j}{v:.4f}"]))
            Path("random.ngc").write_bytes(ngc("\n".join(lines)))
            calls = self.outside("rs274", "-t", "tools.tbl", "-g", "random.ngc")
            at, shift, axes, length = np.array([0, 0, 1.0]), np.zeros(3), [0, 1, 2], 0
            for name, text in re.findall(r"(\w+)\((.*)\)", calls):
                if name == "SELECT_PLANE":
                    axes = {"XY": [0, 1, 2], "XZ": [2, 0, 1], "YZ": [1, 2, 0]}[text[-2:]]
                if name not in ("SET_G92_OFFSET", "STRAIGHT_FEED", "ARC_FEED"):
                    continue
                n = np.array(text.split(","), float)
                if name == "SET_G92_OFFSET":
                    shift = n[:3]
                elif name == "STRAIGHT_FEED":
                    length += np.linalg.norm(n[:3] + shift - at)
                    at = n[:3] + shift
                else:
                    centre = complex(*(n[2:4] + shift[axes[:2]]))
                    start = complex(*at[axes[:2]]) - centre
                    at[axes] = n[[0, 1, 5]] + shift[axes]
                    turn = np.angle((complex(*at[axes[:2]]) - centre) / start) * n[4]
                    length += abs(start) * (turn % (2 * math.pi))
            self.assert_close(self.json("info random.ngc")["deposit_length"], length, 5e-4)

    def test_filament(self):
        for body, volume in [
                ("G1 X10 E1 F600\nG1 E-2\nG0 Y5\nG1 E2\nG1 X0 E1", 2 * AREA),
                ("G1 X10 E1 F600\nG1 X5 E-0.8\nG1 Y5\nG1 E0.8\nG1 X0 E1\nG1 E-5", 2 * AREA),
                ("M82\nG1 X10 E3 F600\nG92 E0\nG1 X0 E1\nG91\nG1 X5 E1", 5 * AREA),
                ("M221 S90\nG1 X10 E1 F600", 0.9 * AREA), ("M200 D2.85\nG1 X10 E7 F600", 7),
                ("G1 X10 E1 F600\n; filament_diameter = 2.85,1.75", math.pi / 4 * 2.85 ** 2)]:
            with self.subTest(body):
                self.assert_close(self.json("info", marlin(body))["volume"], volume)

    def test_what_cannot_be_followed_is_named(self):
        for body, pattern in [
                ("#1=5", "parameters"), ("G1 X[1+2]", "expressions"), ("o100 sub", "subroutines"),
                ("o<probe> call", "subroutines"), ("M98 P1", "M98"), ("G55", "G55"),
                ("G81 X1 Z0 R2", "G81, a canned"), ("G41 D1", "G41, cutter"), ("G1 U5", "axis U"),
                ("G1 X1,Y5", "comma"), ("G1 X1 X2", "X stands twice"), ("G1 X1e-3", "exponent"),
                ("G1 X", "X lacks"), ("G2 X9 I2", "from its centre"), ("G2 X9 R1", "radius"),
                ("G1 X" + "9" * 400, "large")]:
            with self.subTest(body[:20]):
                self.assert_refused("info", f"line 4: .*{pattern}", ngc(body))
        self.assert_refused("info", "line 3: .*G5, a spline", marlin("G5 X1 Y1 I1 J1 P1 Q1 E1"))
        self.assert_refused("info", "line 2: .*CIRCLE", b"GOTO/0,0,0\nCIRCLE/0,0,0,0,0,1,5\nFINI\n")
        self.lamvox("info", marlin("PRINT_START BED=60\nG1 X5 E1 F60"), says="line 3: PRINT_START")
        self.lamvox("info", ngc("G1 X5 F60") * 2, says="line 7: what follows")

    def test_truncations(self):
        for name, text in PROGRAMS.items():
            whole = self.json("info", text.encode())
            for size in range(len(text) - 1, -1, -self.STRIDE):
                data = text[:size].encode()
                process = self.start("check")
                message = process.communicate(data)[1].decode()
                self.assertIn(process.returncode, (0, 1, 2), (name, size, message))
                self.assertNotRegex(message, "Sanitizer|runtime error")
                if process.returncode == 0:
                    self.assertEqual(self.json("info", data), whole, (name, size))
        self.assert_refused("estimate", "line 9: .*cut short", PROGRAMS["gm"][:-13].encode())
        self.lamvox("info", PROGRAMS["marlin"][:-10].encode(), says="cut short")


class Checking(TestCase):
    def test_each_finding(self):
        for data, *expected in [
                (ngc("G1 X5 F60")[:-3], "no_end", 1, 5, [5, 0, 1]),
                (ngc("G1 X5 F60\nG0 Y2\nG0 Y3"), "laser_on_rapid", 2, 5, [5, 2, 1]),
                (b"M64 P0\nG1 X5 F60\nM63 P0\nM2\n", "laser_on_at_end", 1, 4, [5, 0, 0]),
                (ngc("G1 X5\nG1 X6 F60"), "no_feed", 1, 4, [5, 0, 1]),
                (ngc("G93 G1 X5 F60\nX6\nG94 X7"), "no_feed", 2, 5, [6, 0, 1]),
                (ngc("G1 X5 Z-1 F60"), "below_platform", 1, 4, [5, 0, -1]),
                (marlin("G1 X5 E1 F60\nG0 Y211"), "beyond_limits", 1, 4, [5, 211, 0.2]),
                (ngc("G1 X5 F60\nC360"), "beyond_limits", 1, 5, [5, 0, 1]),
                (b"G0 X1\nM2\n", "empty", 1, 2, [1, 0, 0])]:
            with self.subTest(data):
                printer = "fdm" if expected[0] == "beyond_limits" else "ded"
                findings = self.json(["check --printer", printer], data, status=1)["findings"]
                self.assertEqual([[f["kind"], f["count"], f["line"], f["at"]] for f in findings],
                                 [expected])

    def test_the_tray_and_the_text(self):
        data = ngc("G1 X-400 F60\nX400")
        self.lamvox("check", data)
        self.assertRegex(self.lamvox("check --printer ded", data, status=1).text,
                         "line 5, at 400, 0, 1: .*tray")


class Timing(TestCase):
    def seconds(self, body, options="--acceleration 100 --corner-speed 10"):
        return self.json(f"estimate {options}", marlin(body))["seconds"]

    @staticmethod
    def trapezoid(length, speed, acceleration=100, ends=10):
        return length / speed + (speed - ends) ** 2 / (acceleration * speed)

    def test_closed_forms(self):
        line = self.trapezoid(100, 50)
        pieces = "\n".join(f"G1 X{i / 50} E.01" for i in range(1, 5001))
        gentle = 10 / (2 * math.sin(math.radians(10)))
        for body, seconds in [
                ("G1 X100 E1", line), (pieces, line), ("G1 X100 E1\nY100", 2 * line),
                ("G1 X100 E1\nX0", 2 * line), ("G1 X100 E1\nG4 P0\nX200", 2 * line),
                ("G1 X3 E1", 2 * (20 - 10) / 100),
                ("M220 S50\nG1 X100 E1", self.trapezoid(100, 25)),
                ("M203 X20\nG1 X100 E1", self.trapezoid(100, 20)),
                (f"G1 X100 E1\nX{100 + 100 * math.cos(math.pi / 9)} Y{100 * math.sin(math.pi / 9)}",
                 line + self.trapezoid(100, 50, ends=gentle))]:
            with self.subTest(body[:30]):
                self.assert_close(self.seconds("G1 F3000\n" + body), seconds)

    def test_the_program_sets_its_own_limits(self):
        body = "M204 P200 T400\nM205 X5\nG1 X100 E1 F3000\nG0 Y100"
        self.assert_close(self.seconds(body, ""),
                          self.trapezoid(100, 50, 200, 5) + self.trapezoid(100, 50, 400, 5))
        self.assert_close(self.seconds(body), 2 * self.trapezoid(100, 50))

    def test_rotary_axes(self):
        for body, seconds in [("G93 G1 X5 C90 F6\nC100 F30", 12),
                              ("G1 C90 F600", 9), ("G0 C360", 6)]:
            with self.subTest(body):
                data = b"G0 X0 Y0 Z1 A0 C0\n" + ngc(body)
                self.assert_close(self.json("estimate -q", data)["seconds"], seconds)

    def test_options_and_keys(self):
        data = PROGRAMS["gm"].encode()
        estimate = self.json("estimate --width 1 --density 2 --price 1000 --hourly 3600", data)
        self.assert_close(estimate["cost"], 0.04 + estimate["seconds"])
        self.assertEqual(list(estimate), list(self.json(["estimate --resolution 16", BRACKET])))
        self.assert_refused("estimate --infill 0.5", "--infill has no effect", data)
        self.assert_refused("estimate --printer jet", "jet does not run", data)

    def test_against_prusaslicer(self):
        self.outside("prusa-slicer", "-g", "--layer-height", 0.3, "-o", "part.gcode", BRACKET)
        text = Path("part.gcode").read_text()
        minutes, seconds = re.search(r"normal mode\) = (\d+)m (\d+)s", text).groups()
        estimate = self.json("estimate part.gcode")
        self.assert_close(estimate["seconds"], 60 * int(minutes) + int(seconds), 0.03)
        self.assert_close(sum(material["volume"] for material in estimate["materials"]),
                          AREA * float(re.search(r"used \[mm\] = (.*)", text)[1]), 1e-4)
        self.assertEqual(estimate["layers"], text.count("\n;LAYER_CHANGE"))
        self.lamvox("check --printer fdm part.gcode")


class Layers(TestCase):
    def layers(self, data, **options):
        return ET.fromstring(self.lamvox("convert --to plan", data, **options).out).findall("layer")

    def test_paths(self):
        for name, text in PROGRAMS.items():
            with self.subTest(name):
                found = [[float(layer.get("thickness")), float(path.get("width")),
                          *map(float, path.text.split())]
                         for layer in self.layers(text.encode()) for path in layer.findall("path")]
                self.assertEqual(len(found), 2)
                self.assert_close(found[0], [0.5, 2, 0, 0, 20, 0, 20, 10], 1e-6)
                self.assert_close(found[1], [0.5, 2, 20, 10, 20, 0], 1e-6)
                drawing = self.lamvox("view --to svg --index 1 --printer ded", text.encode()).text
                self.assertIn("layer 1 of 2", drawing)

    def test_a_spiral_has_a_layer_for_each_turn(self):
        data = marlin("G1 F600\n" + "\n".join(f"G2 I10 Z{0.2 * n:.1f} E3" for n in range(2, 12)))
        self.assertIn(len(self.layers(data, says="not flat")), (10, 11))

    def test_a_tilted_table(self):
        """At A30 C90, the part's point (10, 20, 5) is under the slides at (-20, 6.1603, 9.3301)."""
        for kind, start, end in [("machine", "X-20 Y6.1603 Z9.3301", "X-25"),
                                 ("part", "X10 Y20 Z5", "Y25")]:
            data = f"""(lamvox kinematics=xyzac coordinates={kind})
                       (layer 0 thickness=0.4 width=0.9)
                       G0 {start} A30 C90\nM62 P0\nG1 {end} F60\nM65 P0\nM2\n""".encode()
            info = self.json("info", data)
            self.assert_close([info["min"], info["max"]],
                              [[9.8, 20, 5 - 0.4 * 0.75 ** 0.5], [10, 25, 5]], 0, 1e-4)
            self.assert_close(info["volume"], 5 * 0.4 * 0.9)
            self.assert_close(info["axes_max"], [-20, 6.1603, 9.3301], 0, 1e-4)
            normal = [float(n) for n in self.layers(data)[0].get("normal").split()]
            self.assert_close(normal, [0.5, 0, 0.75 ** 0.5], 0, 1e-6)


class OurOwn(TestCase):
    def read_back(self, layers, options, error):
        """The program of a plan is sound, and lays the plan's lines in as many layers."""
        data = self.lamvox(f"gcode {options} --report made.json", programs.plan(layers)).out
        self.lamvox("check", data)
        found = ET.fromstring(self.lamvox("convert", data).out).findall("layer")
        self.assertEqual(len(found), len(layers))
        lines = []
        for layer in found:
            origin, normal, x = (np.array(layer.get(key, usual).split(), float) for key, usual in
                                 [("origin", ""), ("normal", "0 0 1"), ("xaxis", "1 0 0")])
            for path in layer.findall("path"):
                points = np.array(path.text.split(), float).reshape(-1, 2)
                points = origin + points @ [x, np.cross(normal, x)]
                lines += zip(points, points[1:])
        self.assert_close(lines, programs.lines_of(layers), 0, error)
        return data

    def test_three_axes(self):
        layers = [programs.Layer((0, 0, z), [programs.ZIGZAG, [(1, 7), (9, 7)]]) for z in (.5, 1)]
        for dialect in PROGRAMS:
            with self.subTest(dialect):
                data = self.read_back(layers, f"--to {dialect}", 1e-4)
                if dialect != "marlin":
                    self.assert_close(self.json("estimate -q --acceleration 1e12", data)["seconds"],
                                      json.loads(Path("made.json").read_text())["seconds"], 1e-4)

    def test_five_axes(self):
        Path("table.xml").write_text("""<printer name="odd" process="deposition">
            <table pivot-x="3" pivot-y="-4" offset-z="20" tilt-sense="tool"/></printer>""")
        layers = [programs.Layer((0, 5 * i, 20 + i), normal=(0, -math.sin(i / 4), math.cos(i / 4)))
                  for i in range(4)]
        for options in ("linuxcnc", "linuxcnc --tcp", "linuxcnc --kinematics xyzbc", "apt"):
            with self.subTest(options):
                self.read_back(layers, f"--printer table.xml --to {options}", 1e-3)
        self.read_back(layers, "--to gm", 0.02)


if __name__ == "__main__":
    unittest.main()
