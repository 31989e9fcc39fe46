"""lamvox estimate, against times and amounts worked out by hand."""

import math
import re
import unittest
from pathlib import Path

import numpy as np

import harness
import lvox
import solids

LAYER = 0.2
WIDTH = 0.4 + LAYER * (1 - math.pi / 4)  # Such lines lie 0.4 mm apart.
# All layers alike, and nothing but the lines takes time. Later options override these.
PLAIN = (f"estimate --printer fdm --width {WIDTH} --top-width {WIDTH} --first-width {WIDTH} "
         "--first-layer 0.2 --acceleration 1e12 --small-loop 0 --solid-below 0 --min-layer-time 0 "
         "--top-layers 0 --bottom-layers 0 --infill 0")
HEAD = "--head-width 8 --head-speed 100 --head-passes 2 --turn-time 0.5 --layer-time 3"
PROFILE = """<printer name="mine" process="binder" figures="measured">
  <grid layer="0.5"/> <stack support="none"/> <material density="2" price="40"/> <cost hourly="36"/>
  <jetting head-width="100" head-speed="10" head-passes="1" turn-time="0" layer-time="7"/>
</printer>"""


def block(x, y, z):
    """Return the STL of a block."""
    return solids.binary_stl(solids.box((0, 0, 0), (x, y, z)))


def table():
    """Return the STL of a top of 20 x 20 x 1 on a wall of 4 x 20 x 4."""
    return solids.binary_stl(solids.join(solids.box((0, 0, 0), (4, 20, 4.5)),
                                         solids.box((0, 0, 4), (20, 20, 5))))


def volumes(report):
    """Return what is laid of each material, by its name."""
    return {material["name"]: material["volume"] for material in report["materials"]}


class Extrusion(harness.TestCase):
    def test_the_perimeters_of_a_block(self):
        report = self.json(f"{PLAIN} --first-speed 10", block(20, 20, 4))
        outer, inner = 4 * 19.6, 4 * 18.8 + 4 * 18
        self.assertEqual(report["layers"], 20)
        self.assert_close(report["breakdown"]["perimeters"],
                          (outer + inner) / 10 + 19 * (outer / 30 + inner / 60))
        self.assert_close(report["breakdown"]["layers"], 4 / 12)
        self.assert_close(report["seconds"], sum(report["breakdown"].values()))
        self.assert_close(volumes(report)["model"], 4 * (20**2 - 17.6**2))

    def test_skins(self):
        report = self.json(f"{PLAIN} --top-layers 4 --bottom-layers 2", block(20, 20, 4))
        # From the tray up: first, solid; then a bridge over the infill, solid, solid and top.
        speeds = [30, 20, 60, 20, 20, 15]
        self.assert_close(report["breakdown"]["solid"],
                          sum(17.6**2 / 0.4 / speed for speed in speeds), 0.002)

    def test_infill_adds_time_and_material_in_proportion(self):
        for share in (0.1, 0.5, 0.9):
            report = self.json(f"{PLAIN} --perimeters 0 --first-speed 80 --infill {share}",
                               block(100, 100, 1))
            # The rest, 5% at most, is what joins the lines.
            self.assert_close(report["breakdown"]["infill"], 5 * share * 100**2 / 0.4 / 80, 0.05)
            self.assert_close(volumes(report)["model"], share * 100**2, 0.05)

    def test_full_infill_lays_the_whole_volume(self):
        report = self.json("estimate --infill 1 --density 2 --price 30", table())
        material, = report["materials"]
        self.assert_close([material["volume"], material["mass"], report["cost"]],
                          [720, 1.44, 0.0432], 0.03)

    def test_a_small_inside_is_solid_and_a_small_loop_is_slow(self):
        report = self.json(f"{PLAIN} --perimeters 1 --solid-below 70 --small-loop 41 "
                           "--first-speed 15", block(8, 8, 2))
        self.assert_close(volumes(report)["model"], 128)
        self.assert_close(report["breakdown"]["perimeters"], 10 * 4 * 7.6 / 15)

    def test_acceleration(self):
        command = f"{PLAIN} --perimeters 1 --corner-speed 0.01 --acceleration"
        for rate, side in [(100, 19.6 / 30 + 30 / 100), (10, 2 * math.sqrt(19.6 / 10))]:
            report = self.json([command, rate], block(20, 20, 1))
            self.assert_close(report["breakdown"]["perimeters"], 5 * 4 * side, 0.002)

    def test_each_island_takes_a_retraction(self):
        posts = solids.join(*(solids.box((4 * i, 0, 0), (4 * i + 2, 2, 1)) for i in range(6)))
        command = f"{PLAIN} --retract 3 --retract-speed 30 --travel-speed 1e5"
        report = self.json(command, solids.binary_stl(posts))
        self.assert_close(report["breakdown"]["travel"], 5 * 6 * 2 * 3 / 30, 0.001)

    def test_a_quick_layer_is_slowed_but_only_so_far(self):
        command = f"{PLAIN} --perimeters 1 --min-layer-time 5"
        self.assert_close(self.json(command, block(20, 20, 2))["seconds"], 10 * 5)
        times = self.json(command, block(4, 4, 2))["breakdown"]
        self.assert_close(times["perimeters"] + times["cooling"], 10 * 4 * 3.6 / 10)

    def test_an_outline_has_its_true_length_at_any_angle_and_pitch(self):
        for angle, pitch in [(45, 0.1), (20, 0.1), (30, (0.04, 0.08, 0.03)), (45, 0.5), (20, 0.5)]:
            with self.subTest(angle=angle, pitch=pitch):
                turned = self.lamvox(["transform --rotate", (0, 0, angle)], block(40, 40, 2)).out
                report = self.json([f"{PLAIN} --perimeters 1 --voxel", pitch], turned)
                self.assertEqual(report["layers"], 10)
                self.assert_close(report["breakdown"]["perimeters"], 10 * 4 * 39.6 / 30, 0.07)

    def test_the_layer_is_the_printers_whatever_the_voxels_are(self):
        wanted = self.json("estimate --printer fdm --layer 0.3", block(20, 20, 9))
        self.assertEqual(wanted["layers"], 30)
        for pitch in (0.05, 1):
            stream = self.lamvox(["voxelize --voxel", pitch], block(20, 20, 9)).out
            self.assert_close(self.json("estimate --printer fdm --layer 0.3", stream)["seconds"],
                              wanted["seconds"], 0.001)

    def test_support_has_its_own_fill_speed_and_density(self):
        stream = self.lamvox("support --printer fdm", table()).out
        report = self.json(f"{PLAIN} --support-fill 0.5 --support-speed 30 --support-density 2",
                           stream)
        laid = report["materials"][1]
        self.assertEqual(laid["role"], "support")
        self.assert_close(laid["volume"], 0.5 * 16 * 20 * 4, 0.04)
        self.assert_close(laid["mass"], laid["volume"] * 2 / 1000)
        self.assert_close(report["breakdown"]["support"], laid["volume"] / (0.4 * LAYER) / 30)

    def test_random_voxels_are_all_laid_and_threads_change_nothing(self):
        cells = (np.random.default_rng(4).random((40, 30, 30)) < 0.6).astype(np.uint8)
        stream = lvox.encode(lvox.Voxels(cells, pitch=(0.1, 0.1, LAYER)))
        reports = [self.json(f"{PLAIN} --infill 1 -j {jobs}", stream) for jobs in (1, 3)]
        self.assertEqual(reports[0], reports[1])
        self.assert_close(reports[0]["materials"][0]["volume"], cells.sum() * 0.01 * LAYER)


class Jetting(harness.TestCase):
    def test_layers_and_passes(self):
        for depth, strips in [(8, 1), (8.5, 2), (20, 3)]:
            report = self.json(f"estimate --printer jet {HEAD}", block(25.4, depth, 3))
            self.assertEqual((report["layers"], report["passes"]), (100, 100 * strips * 2))
            self.assert_close(report["seconds"], 100 * (3 + strips * 2 * (0.254 + 0.5)))

    def test_neither_the_pitch_nor_empty_space_changes_the_time(self):
        report = self.json(f"estimate --printer jet {HEAD} --voxel 1 --bounds=-9,-9,-9,50,50,50",
                           block(20, 8, 3))
        self.assert_close(report["seconds"], 100 * (3 + 2 * (0.2 + 0.5)))

    def test_each_material_has_its_mass_and_cost(self):
        stream = lvox.encode(lvox.Voxels(np.array([[[1, 2, 2, 0]]]), pitch=(10, 10, 10),
                                         materials=lvox.some_materials(2)))
        report = self.json("estimate --printer jet --density m2=3 --density 2 --price M1=500 "
                           "--price 100 --hourly 7.2", stream)
        self.assert_close([[each[key] for key in ("volume", "mass", "cost")]
                           for each in report["materials"]], [[1000, 2, 1], [2000, 6, 0.6]])
        self.assert_close(report["cost"], 1.6 + report["seconds"] * 0.002)

    def test_support_counts_if_it_is_there_and_is_missed_if_not(self):
        self.assertRegex(self.lamvox("estimate --printer j750 --voxel 0.5", table()).text,
                         "No support is counted, though this printer spends some")
        stream = self.lamvox("support --printer j750 --voxel 0.5", table()).out
        self.assertEqual(volumes(self.json("estimate", stream)), {"model": 720, "support": 1280})
        self.assertNotIn("No support", self.lamvox("estimate", stream).text)


class Settings(harness.TestCase):
    def test_a_measured_profile_and_the_text(self):
        Path("mine.xml").write_text(PROFILE)
        text = self.lamvox("estimate --printer mine.xml --voxel 1", block(30, 10, 200)).text
        self.assertEqual(re.sub(r"\s+", " ", text),
                         "printer mine (binder) layers 400 of 0.5 mm passes 400 time 1 h 07 min "
                         "head passes 20 min 00 s 30% layer changes 46 min 40 s 70% "
                         "material model: 60000 mm3, 120 g, costing 4.80 "
                         "cost 44.80, of which 40.00 for the printer's time ")

    def test_a_figure_that_the_profile_lacks_is_assumed(self):
        Path("mine.xml").write_text(PROFILE.replace(' layer-time="7"', ""))
        command = "estimate --printer mine.xml --voxel 1"
        self.assertIn("rests on assumed", self.lamvox(command, block(3, 3, 3)).text)
        self.assertFalse(self.json(f"{command} --layer-time 7", block(3, 3, 3))["assumed"])

    def test_the_printer_is_fdm_unless_one_is_named(self):
        named = self.json("estimate --printer fdm", table())
        self.assertIsNone(named["assumed_printer"])
        self.assertEqual(self.json("estimate", table()), {**named, "assumed_printer": "fdm"})
        self.assertRegex(self.lamvox("estimate", table()).text, "fdm.*assumed, as no --printer")

    def test_every_option_sets_the_setting_of_its_name(self):
        profile = self.lamvox("printers fdm").text
        stream = self.lamvox(["support --printer fdm --voxel 0.2", harness.BRACKET]).out
        usual = self.json("estimate", stream)
        settings = profile.partition("<extrusion")[2].partition("<filament")[0]
        for name, value in re.findall(r'([-\w]+)="(.*?)"', settings):
            with self.subTest(name):
                other = 2 if value == "3" else float(value) * 0.75
                Path("mine.xml").write_text(profile.replace(f' {name}="{value}"',
                                                            f' {name}="{other}"'))
                changed = self.json(f"estimate --{name} {other}", stream)
                self.assertEqual(changed, self.json("estimate --printer mine.xml", stream))
                if name not in ("min-speed", "solid-below"):  # The bracket is not near these.
                    self.assertNotEqual(changed, usual)

    def test_a_part_too_large_for_the_tray(self):
        self.lamvox("estimate", block(300, 2, 1), says="300 mm in X.*only 250")

    def test_refusals(self):
        Path("laser.xml").write_text('<printer name="laser" process="deposition"/>')
        for options, pattern in [
                ("--infill 20", "--infill.*from 0 to 1"), ("--top-speed 0", "--top-speed"),
                ("--density modle=1", "did you mean 'model'"), ("--price model=x", "--price"),
                ("--printer jet --infill 0.5", "--infill is for extrusion"),
                ("--head-speed 5", "--head-speed is for jetting"),
                ("--printer fdm --layer 0.6", "cannot be 0.6 mm thick"),
                ("--printer laser.xml", "laser needs the process")]:
            with self.subTest(options):
                self.assert_refused(f"estimate {options} -o out", pattern, block(2, 2, 2))
        for printer in ("fdm", "jet"):
            self.assert_refused(["estimate --printer", printer], "nothing to build",
                                lvox.encode(lvox.Voxels(np.zeros((2, 2, 2), np.uint8),
                                                        materials=lvox.some_materials(1))))


if __name__ == "__main__":
    unittest.main()
