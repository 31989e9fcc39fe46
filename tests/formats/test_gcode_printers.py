"""G-code as slicers write it: start and end codes, priming, modes of E, and other flavours."""

import itertools
import math
import random
import re
import unittest
from pathlib import Path

import solids
from gcodefiles import AREA, PROGRAMS
from harness import TestCase
from slicefiles import read_plan

MARKS = ";LAYER_CHANGE\n;HEIGHT:0.2\n", ";LAYER:0\n", ""
SQUARE = (70, 50), (70, 70), (50, 70), (50, 50)
FILAMENT = 5 * 4 * 0.7


def job(start="", end="", mark=MARKS[0], modes="G90\nM83", relative=True, axis="E"):
    """Return five layers of a square of 20 mm, from z = 0 to 1."""
    fed = itertools.repeat(0.7) if relative else itertools.count(0.7, 0.7)
    layers = "".join(f"{mark}G1 Z{0.2 * k:.1f} F600\nG1 X50 Y50 F3000\n" +
                     "".join(f"G1 X{x} Y{y} {axis}{next(fed):.2f}\n" for x, y in SQUARE)
                     for k in range(1, 6))
    return f"M104 S200\nG28\n{modes}\n{start}\n{layers}{end}\nM104 S0\nM84\n".encode()


class Case(TestCase):
    def assert_square(self, data, priming=0, **options):
        info = self.json("info", data, **options)
        self.assertEqual([info[key] for key in ("layers", "min", "max", "rotary")],
                         [5, [50, 50, 0], [70, 70, 1], False])
        self.assert_close([info["volume"], info["priming_volume"]],
                          [AREA * (FILAMENT + priming), AREA * priming])


class StartCodes(Case):
    def test_what_a_printer_does_not_know_is_passed_over(self):
        for line in ("Tx", "Tc", "T?", "G26", "G33", "G5", "G1009", "@BEDLEVELVISUALIZER",
                     "G380 S2 Z30 F300", "G29.4", 'M98 P"prime.g"', "G1 X0 Y{machine_depth}",
                     "M109 S[first_layer_temperature]"):
            with self.subTest(line):
                says = "line .*" + re.escape(line.split()[0])
                self.assert_square(job(start=line + " ; E1"), says=says)
                self.assert_square(job(end=line), says=says)

    def test_what_would_change_the_part_is_refused(self):
        for line, says in [("G1 X{a} E1", "expressions"), ("G1 X1 E{a}", "expressions"),
                           ("G68 R45", "G68"), ("G1 X", "X lacks"), ("X1 Y?", "Y lacks")]:
            self.assert_refused("info", says, job(start=line))


class Priming(Case):
    LINES = ("G1 X2 Y10 Z{} F3000\nG1 Y140 E10",
             "G1 X2 Y10 Z{} F3000\nG1 Y140 E5\nG1 X2.3\nG1 Y10 E5\nG92 E0",
             "G1 X2 Y10 Z{} F3000\nG1 Y140 E4\nG1 X2.3 E1\nG1 Y10 E5",
             "G1 X0 Y60 Z{} F3000\nG3 X60 Y0 I60 E10")

    def test_it_is_not_the_part(self):
        for line, z, mark in itertools.product(self.LINES, (0.1, 0.2, 0.28, 0.4), MARKS):
            with self.subTest(line=line, z=z, mark=mark):
                self.assert_square(job(line.format(z), mark=mark), 10,
                                   says=None if mark else "taken to be priming")

    def test_in_each_verb(self):
        for mark in MARKS:
            Path("plain.gcode").write_bytes(job(mark=mark))
            Path("primed.gcode").write_bytes(job(self.LINES[1].format(0.28), mark=mark))
            for verb in ("convert --to cli-ascii", "check", "view --to svg --index 0"):
                with self.subTest(verb, mark=mark):
                    plain, primed = (self.lamvox(f"{verb} -q", Path(name).read_bytes()).out
                                     for name in ("plain.gcode", "primed.gcode"))
                    self.assertEqual(primed, plain)
            self.lamvox("diff -q plain.gcode primed.gcode")
            estimate = self.json("estimate -q primed.gcode")
            self.assertEqual(estimate["layers"], 5)
            self.assert_close([own["volume"] for own in estimate["materials"]],
                              [AREA * FILAMENT, AREA * 10])

    def test_it_may_pass_assumed_limits_a_little(self):
        def kinds(printer, data, **options):
            found = self.json(f"check --printer {printer}", data, **options)["findings"]
            return [each["kind"] for each in found]

        line = "G1 Y{} Z0.2 F1000\nG1 X60 E9"
        Path("own.xml").write_bytes(self.lamvox("printers fdm").out.replace(
            b'figures="assumed"', b'figures="measured"'))
        for mark in MARKS:
            beside = job(line.format(-3), mark=mark)
            self.assertEqual(kinds("fdm", beside, says="line 5: .* beside the platform"), [])
            for printer, data in [("own.xml", beside), ("fdm", job(line.format(-30), mark=mark)),
                                  ("fdm", beside.replace(b"Y70", b"Y212"))]:
                self.assertEqual(kinds(f"{printer} -q", data, status=1), ["beyond_limits"])

    def test_an_end_code_that_purges(self):
        data = job(";TYPE:Custom", ";TYPE:Custom\nG1 X200 Y1 Z3\nG1 X100 E4")
        self.assert_square(data, 4)
        plan = self.lamvox("convert --to plan", data, says="1 move is left out").out
        self.assertEqual([len(layer.paths) for layer in read_plan(plan).layers], [1] * 5)

    def test_a_skirt_and_the_parts_own_lines_are_not_priming(self):
        for start, low in [
                ("G1 X40 Y40 Z0.2 F600\nG1 X80 E1\nG1 Y80 E1\nG1 X40 E1\nG1 Y40.1 E1", 40),
                ("G1 X45 Y60 Z0.2 F600\nG1 X60 E1", 45)]:
            info = self.json("info", job(start, mark=""))
            self.assertEqual((info["layers"], info["min"][0], info["priming_volume"]), (5, low, 0))

    def test_layers_are_not_priming(self):
        late = job(mark="").replace(b"G1 Z0.6", b";LAYER:2\nG1 Z0.6")
        tower = job("".join(f"G1 X2 Y2 Z{z} F600\nG1 X9 E1\n" for z in (0.2, 0.4, 0.6)), mark="")
        for data in (late, tower):
            info = self.json("info", data)
            self.assertEqual((info["min"][2], info["priming_volume"]), (0, 0))

    def test_a_long_head(self):
        head = f"; {'G1Ab' * 19}\n".encode() * 5000
        self.assert_square(head + job(self.LINES[0].format(0.28)), 10)


class Extruder(Case):
    def test_where_firmwares_differ_the_values_decide(self):
        self.assert_square(job(modes="M83\nG90"), says="G90 after M83.*relative")
        self.assert_square(job(modes="M83\nG90", relative=False), says="G90 after M83.*absolute")
        self.assert_square(job(modes="G90"), says="no M83.*relative")
        self.assert_square(job(modes="G90", relative=False))
        self.assert_square(job(end="G91\nG1 Z1\nG90\nG1 E-2"))
        for values in ((1, 2, 3), (1, 1, 1)):
            data = "G28\nG91\nM82\nG1 Z0.2 F600\n" + "G1 X30 E%d\n" * 3 % values + "M84\n"
            self.assert_close(self.json("info", data.encode(), says="M82 after G91")["volume"],
                              3 * AREA)

    def test_random_jobs_with_wipes_and_pauses(self):
        for seed, relative in itertools.product(range(10), (True, False)):
            rng = random.Random(seed)
            lines, total, e = ["M104 S200\nG28\nM83\nG90\n;LAYER:0\nG1 Z0.2 F600"], 0, 0
            for _ in range(6):
                beads = [rng.randint(1, 200) / 100 for _ in range(rng.randint(20, 60))]
                total += sum(beads)
                for step in beads + [-0.25] * 4:
                    e += step
                    lines.append(f"G1 X{len(lines)} E{step if relative else e:.2f}")
                e += 1
                lines.append(f"G1 E{1 if relative else e:.2f}")
                lines.append(rng.choice(["G91\nG1 Z1\nG1 Z-1\nG90", "G92 E0", ""]))
                e *= lines[-1] != "G92 E0"
            info = self.json("info -q", "\n".join(lines + ["M84"]).encode())
            self.assert_close(info["volume"], AREA * total)

    def test_filament_on_a_and_b(self):
        for axis, mark in itertools.product("AB", MARKS):
            self.assert_square(job("G92 A0 B0", mark=mark, modes="G90", relative=False, axis=axis))
        bare = job(mark="", modes="G90", relative=False, axis="A").replace(b"M104 S", b"M104 P")
        self.assert_square(bare.replace(b"M84", b"M2"))
        makerbot = job("G162 X Y F2000\nG92 X0 Y0 Z0 A0 B0\nM132 X Y Z A B\nG92 X152 Y72 Z0\n"
                       "G1 Y9 Z0.2 F900 A3\nG92 A0", modes="G90", relative=False)
        self.assert_square(makerbot, 3)

    def test_a_stays_rotary_beside_an_extruder_or_a_laser(self):
        for data in (job("G1 X1 A30\nG1 A0"), job().replace(b" E0", b" A10 E0"),
                     b";LAYER:0\nM3 S9\nG1 X1 Z1 A10 F60\nX2 A20\nM5\nM2\n",
                     b"M104 P1\nG1 X1 Z1 A10 C5 F60\nX2 A20\nM2\n"):
            self.assertTrue(self.json("info -q", data)["rotary"], data)

    def test_prusaslicers_flavours(self):
        solids.write_stl("box.stl", solids.box((0, 0, 0), (20, 10, 1)))
        for flavour in ("marlin2", "reprapfirmware", "mach3", "machinekit", "makerware"):
            with self.subTest(flavour):
                self.outside("prusa-slicer", "-g", "--gcode-flavor", flavour, "--skirts", 0,
                             "--layer-height", 0.2, "--first-layer-height", 0.2,
                             "-o", "box.gcode", "box.stl")
                used = re.search(r"used \[mm\] = (.*)", Path("box.gcode").read_text())[1]
                info = self.json("info box.gcode")
                self.assertEqual(info["layers"], 5)
                self.assert_close(info["volume"], AREA * float(used), 1e-3)
                self.assert_close([high - low for low, high in zip(info["min"], info["max"])],
                                  [19.6, 9.6, 1], 0, 0.06)


class DecimalCommas(Case):
    def test_g_code_gives_the_clean_result(self):
        sized = job(end="; filament_diameter = 2.85").decode()
        for text in (PROGRAMS["gm"], PROGRAMS["linuxcnc"], PROGRAMS["marlin"], sized):
            self.assertEqual(self.json("info", text.replace(".", ",").encode(), says="commas"),
                             self.json("info", text.encode()))

    def test_a_list_of_sizes_has_no_decimal_comma(self):
        for sizes in ("3,3", "3,1.75", "3.0,2"):
            info = self.json("info", job(end=f"; filament_diameter = {sizes}"))
            self.assert_close(info["volume"], FILAMENT * math.pi / 4 * 9)

    def test_what_is_ambiguous_is_refused(self):
        self.assert_refused("info", "F1,800 may mark", job("G1 X1 F1,800"))
        self.assert_refused("info", "points and commas", job("G1 X1,200 Y0.5"))
        for line in ("GOTO/1,5,2,5,0,5", "GOTO/10,00,0,00,1,00", "GOTO/1,5,2,3", "FEDRAT/60,5"):
            self.assert_refused("info", "line 2: .*comma", f"GOTO/0,0,0\n{line}\nFINI\n".encode())


if __name__ == "__main__":
    unittest.main()
