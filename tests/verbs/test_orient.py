"""Orientation against closed forms, published values, and the other verbs."""

import os
import unittest
from pathlib import Path

import numpy as np
from PIL import Image

import harness
import solids
from solids import box, inside_out, join, shapes

SAMPLES = harness.ROOT / "samples"
BOSSES = [SAMPLES / "bosses.stl", "--tolerances", SAMPLES / "bosses.xml"]
BORES = [SAMPLES / "bores.stl", "--tolerances", SAMPLES / "bores.xml"]
TABLE = join(box((0, 0, 0), (4, 4, 10)), box((-8, -3, 10), (12, 7, 12)))


def turned(mesh, axis=(1, 2, 3), degrees=50):
    return np.array(shapes.rotate(np.asarray(mesh, float).tolist(), axis, degrees))


def tolerances(*features):
    """Write a document of (kind, direction, tolerance), named by their places from A."""
    lines = [f'<{kind} name="{chr(65 + i)}" {"axis" if kind == "cylinder" else "normal"}='
             f'"{" ".join(map(str, way))}" tolerance="{most}"/>'
             for i, (kind, way, most) in enumerate(features)]
    Path("t.xml").write_text(f'<tolerances version="1">{"".join(lines)}</tolerances>')
    return "--tolerances t.xml"


class Orienting(harness.TestCase):
    def orient(self, part, options="", **more):
        part = [solids.write_stl("part.stl", part)] if isinstance(part, np.ndarray) else part
        return self.json([f"orient {options}", *(part if isinstance(part, list) else [part])],
                         **more)


class Form(Orienting):
    def test_the_published_optimum_of_the_first_part(self):
        report = self.orient(BOSSES, "--direction 0.5,0,0.8660254")
        self.assert_close([each["error"] for each in report["features"]],
                          [0.0866, 0.05, 0.05, 0.0259], 0, 5e-5)
        self.assert_close(report["criteria"]["form"], 0.3292, 0, 5e-5)

    def test_the_published_optimum_of_the_second_part_breaks_its_own_tolerance(self):
        report = self.orient(BORES, "--direction 1,1,0 -o out.stl", status=1,
                             says="breaks the tolerances of F1, F2 .* --layer 0.0989 would do")
        self.assert_close([each["error"] for each in report["features"]], [0.0707] * 4, 0, 5e-5)
        self.assertEqual([each["ok"] for each in report["features"]], [True, True, False, False])
        self.assertEqual(os.listdir(), [])

    def test_the_true_optima(self):
        first, second = (self.orient(part, "--minimize form") for part in (BOSSES, BORES))
        self.assert_close(first["criteria"]["form"], (2 - 0.5 ** 0.5) / 4, 1e-6)
        self.assert_close(np.abs(first["direction"]), (0.383, 0, 0.924), 0, 1e-3)
        self.assert_close(second["criteria"]["form"], 0.502, 1e-6)
        for feature in first["features"] + second["features"]:
            self.assertLessEqual(feature["error"], feature["tolerance"])

    def test_chord_error_tightens_a_cylinder(self):
        text = (SAMPLES / "bosses.xml").read_text().replace(' chord="0"', "")
        Path("t.xml").write_text(text.replace("<cylinder ", '<cylinder chord="0.01" '))
        report = self.orient(SAMPLES / "bosses.stl", "--minimize form --tolerances t.xml")
        self.assert_close(report["criteria"]["form"], 0.3304, 0, 5e-5)

    def test_a_frozen_document_is_read_whole(self):
        report = self.orient(
            [harness.BRACKET, "--tolerances", harness.ROOT / "tests/frozen/tolerances-1.xml"],
            "--direction 0,0,1")
        self.assertEqual([(each["name"], each["tolerance"]) for each in report["features"]],
                         [("Bohrung & Sitz \u00f88", 0.09), ("F1", 0.06), ("F2", None),
                          ("C1", None)])
        self.assert_close([each["error"] for each in report["features"]], [0.07, 0, 0, 0.1])
        self.assert_close(report["criteria"]["form"], 0.5 * 0.36 + 0.25)

    def test_a_bad_document_is_refused_with_its_line(self):
        for element, pattern in (('<plane normal="0 0 0"/>', "normal"), ('<plain normal="0 0 1"/>',
                                                                         "plane"),
                                 ('<plane normal="0 0 1" tolerance="0,1"/>',
                                  "point"), ('<cylinder axis="0 0 1" tolerence="1"/>',
                                             "did you mean 'tolerance'"),
                                 ('<cylinder axis="0 0 1" weight="-1"/>', "weight")):
            Path("t.xml").write_text(f'<tolerances version="1">\n{element}</tolerances>')
            self.assert_refused(["orient --json --tolerances t.xml", harness.BRACKET],
                                f"t.xml: line 2: .*{pattern}")

    def test_a_level_plane_has_no_error(self):
        options = tolerances(("plane", (1, 2, 3), 0.001), ("cylinder", (1, 2, 3), 0.05))
        report = self.orient(TABLE, options)
        self.assert_close(np.abs(report["direction"]), np.array([1, 2, 3]) / 14 ** 0.5)
        self.assertEqual(report["features"][0]["error"], 0)

    def test_slivers_are_found(self):
        """Tolerances are set just wide enough for one random direction."""
        rng = np.random.default_rng(7)
        for _ in range(6):
            up, *ways = (way / np.linalg.norm(way) for way in rng.normal(size=(7, 3)))
            features = [("plane", way, 0.1 * abs(way @ up) + 1e-7) for way in ways[:3]]
            features += [("cylinder", way, 0.1 * (1 - (way @ up)**2)**0.5 + 1e-7)
                         for way in ways[3:]]
            found = np.array(self.orient(TABLE, tolerances(*features) + " --top 0")["direction"])
            for kind, way, most in features:
                c = abs(way @ found)
                self.assertLessEqual(0.1 * (c if kind == "plane" else (1 - c * c)**0.5),
                                     most + 1e-12)

    def test_a_conflict_names_its_features_and_a_layer_that_does(self):
        options = tolerances(("cylinder", (1, 0, 0), 0.05), ("plane", (0, 0, 1), 0.09),
                             ("cylinder", (0, 1, 0), 0.05))
        solids.write_stl("part.stl", TABLE)
        Path("out.stl").write_text("earlier")
        report = self.json(f"orient part.stl -o out.stl {options}", status=1,
                           says="tolerances of A, C at layers of 0.1 mm; --layer 0.0707 would do")
        self.assertEqual((report["feasible"], report["conflict"], report["layer_needed"]),
                         (False, ["A", "C"], 0.0707))
        self.assertEqual(Path("out.stl").read_text(), "earlier")
        self.assertEqual(self.lamvox(f"orient part.stl {options}", status=1, says="A, C").out, b"")
        self.assertTrue(self.json(f"orient part.stl --layer 0.0707 {options}")["feasible"])

    def test_every_search_keeps_the_tolerances(self):
        self.assertTrue(self.orient(BOSSES, "--search grid")["feasible"])
        self.orient(box((0, 0, 0), (3, 4, 5)), "--search hull " + tolerances(
            ("cylinder", (1, 1, 1), 0.01)), status=1, says="use --search auto")


class Criteria(Orienting):
    def test_a_table_by_hand(self):
        upright = self.orient(TABLE, "--direction 0,0,1")["criteria"]
        self.assert_close([upright[name] for name in ("support", "contact", "base", "height")],
                          [1840, 184, 200, 12], 0.004)
        self.assertEqual(upright["roughness"], 0)
        self.assertEqual(self.orient(TABLE, "--direction 0,0,-1")["criteria"]["support"], 0)

    def test_a_cube_on_its_edge(self):
        for options, support_volume in (("", 500), ("--overhang 50", 500), ("--overhang 45", 0)):
            got = self.orient(box((0, 0, 0), (10, 10, 10)),
                              f"--direction 1,0,1 --layer 0.2 {options}")["criteria"]
            self.assert_close([got["support"], got["base"], got["roughness"]],
                              [support_volume, 200 / 2 ** 0.5, 0.2 * 4 / 6 / 2 ** 0.5], 0.004)

    def test_overlaps_cavities_and_inside_out_parts(self):
        hollow = join(box((0, 0, 0), (10, 10, 10)), inside_out(box((2, 2, 2), (8, 8, 5))))
        for part in (hollow, inside_out(hollow), join(hollow, box((0, 0, 6), (5, 5, 12)))):
            got = self.orient(part, "--direction 0,0,1")["criteria"]
            self.assert_close([got["support"], got["contact"]], [108, 72], 0.004)

    def test_coincident_faces_change_nothing(self):
        sheet = np.array([[(20, 0, 1), (30, 0, 1), (20, 10, 1)]], float)
        for extra in ([TABLE] * 255, [sheet, inside_out(sheet)] * 256):
            got = self.orient(join(TABLE, *extra), "--direction 0,0,1", says="")["criteria"]
            self.assert_close([got["support"], got["base"]], [1840, 200], 0.004)

    def test_a_deep_stack_is_taken_in_strips(self):
        shelves = join(*(box((0, 0, 2 * i), (30, 30, 2 * i + 1)) for i in range(30)))
        got = self.orient(shelves, "--direction 0,0,1 --overhang 45")["criteria"]
        self.assert_close([got["support"], got["contact"]], [29 * 900, 58 * 900], 0.004)

    def test_assumed_speeds_are_named(self):
        for options, name in (("", "jet"), ("--printer ded", "fdm"), ("--printer fdm", None),
                              ("--printer jet", None)):
            report = self.orient(TABLE, f"--direction 0,0,1 {options}")
            self.assertEqual(report["assumed_printer"], name, options)

    def test_each_criterion_finds_its_pose(self):
        slab = turned(box((0, 0, 0), (30, 20, 4)))
        diagonal_shadow = np.linalg.norm([600, 120, 80])
        for name, best in (("height", 4), ("base", diagonal_shadow), ("support", 0), ("contact", 0),
                           ("roughness", 0)):
            self.assert_close(
                self.orient(slab, f"--minimize {name}")["criteria"][name], best, 0.004, 1e-5)
        quick = self.orient(slab, "--minimize time")
        self.assert_close(quick["criteria"]["height"], 4, 1e-5)

    def test_weights_trade_one_criterion_for_another(self):
        results = [
            self.orient(BOSSES,
                        f"--minimize support={weight},form={1 - weight} --top 0")["criteria"]
            for weight in (0.01, 0.5, 0.99)
        ]
        for more_form, more_support in zip(results, results[1:]):
            self.assertLess(more_form["form"], more_support["form"])
            self.assertGreater(more_form["support"], more_support["support"])


def prism(profile, depth):
    """Return the mesh of an anticlockwise (x, z) profile, drawn out along Y."""
    return np.array(shapes.to_mesh(shapes.extrude_along_y(profile, 0, depth)))


def area_on_the_bed(path):
    mesh = solids.read_stl(path)
    return solids.area(mesh[mesh[..., 2].max(1) < 0.05])


class Footing(Orienting):
    # Balanced on an edge it needs no support at 45 degrees, and on any face it needs some.
    SPOOL = join(box((0, 0, 0), (40, 40, 5)), box((10, 10, 4), (30, 30, 16)),
                 box((0, 0, 15), (40, 40, 20)))
    LEANING = prism([(0, 0), (10, 0), (40, 60), (30, 60)], 10)

    def supported(self, path):
        report = self.lamvox(f"support {path} --overhang 45 --resolution 120 --report - -o s.lvox")
        return harness.strict_json(report.out)

    def test_every_search_and_criterion_stands_the_part_on_a_face(self):
        for options in ("--printer ded", "--overhang 45", "--printer fdm --overhang 90",
                        *(f"--printer fdm --search {kind}" for kind in ("auto", "hull", "grid")),
                        *(f"--printer fdm --minimize {name}"
                          for name in ("contact", "height", "base", "roughness", "time"))):
            with self.subTest(options):
                report = self.orient(turned(self.SPOOL), f"{options} --top 0 -o out.stl")
                self.assertTrue(report["stable"])
                self.assertGreater(report["footing"], 399)
                self.assert_close(area_on_the_bed("out.stl"), report["footing"], 1e-4)

    def test_powder_needs_no_footing(self):
        report = self.orient(self.SPOOL, "--printer binder --overhang 45 --top 0")
        self.assertEqual((report["footing"], report["criteria"]["support"], report["stable"]),
                         (0, 0, True))

    def test_a_chamfer_is_not_stood_on(self):
        ring = [(2, 0), (38, 0), (40, 2), (40, 38), (38, 40), (2, 40), (0, 38), (0, 2)]
        part = join(prism(ring, 40), inside_out(box((10, 10, 10), (30, 30, 30))))
        self.assertGreater(self.orient(turned(part), "--printer fdm")["footing"], 1400)

    def test_chamfers_at_the_very_angle_stay_free(self):
        part = prism([(5, 0), (35, 0), (40, 5), (40, 10), (20, 30), (0, 10), (0, 5)], 10)
        report = self.orient(part, "--printer fdm")
        self.assertEqual((report["rotation"], report["criteria"]["support"]), ([0, 0, 0], 0))

    def test_toppling_is_counted_and_avoided(self):
        report = self.orient(self.LEANING, "--printer fdm -o out.stl")
        self.assertFalse(report["original"]["stable"])
        self.assertGreater(report["original"]["criteria"]["support"], 0)
        self.assertGreater(self.supported("part.stl")["toppling_volume"], 0)
        self.assertEqual((report["stable"], self.supported("out.stl")["support_volume"]), (True, 0))

    def test_a_prism_topples_when_its_centre_passes_its_foot(self):
        for lean, stable in ((9, True), (11, False), (-9, True), (-11, False)):
            part = prism([(0, 0), (10, 0), (10 + lean, 40), (lean, 40)], 10)
            report = self.orient(turned(part, (0, 0, 1)), "--printer fdm --direction 0,0,1")
            self.assertEqual(report["stable"], stable, lean)

    def test_an_island_is_counted_unless_it_is_buried(self):
        for tip, islands in ((12, 1), (3, 0)):
            spike = np.array(shapes.lathe([(0, tip), (3, 25), (0, 25)], 8))
            part = join(box((-20, -20, 0), (20, 20, 5)), spike)
            report = self.orient(part, "--printer fdm --direction 0,0,1")
            self.assertEqual(report["islands"], islands)
            self.assert_close(report["criteria"]["support"], 2 * 7 * islands, 1e-4)

    def test_a_part_with_no_flat_face_is_not_balanced_on_a_tip(self):
        spindle = np.array(shapes.lathe([(0, -20), (7, -12), (10, 0), (7, 12), (0, 20)], 16))
        options = "--printer fdm --top 0 -o out.stl " + tolerances(("cylinder", (0, 0, 1), 0.1))
        self.orient(spindle, options, says="no flat face")
        self.assertEqual(self.supported("out.stl")["toppling_volume"], 0)

    def test_a_face_is_tilted_well_past_the_overhang_limit(self):
        """The tolerance allows tilts of 2 to 8 degrees, which steepen a face of 42."""
        right, left = (15 / np.tan(np.radians([42, 60]))).tolist()
        part = prism([(0, 0), (30, 0), (30 + right, 15), (-left, 15)], 30)
        axis = (np.sin(np.radians(5)), 0, np.cos(np.radians(5)))
        options = tolerances(("cylinder", axis, 0.2 * np.sin(np.radians(3))))
        x, _, z = self.orient(part, f"--printer fdm --top 0 {options}",
                              says="no flat face")["direction"]
        self.assert_close(abs(np.degrees(np.arctan(x / z))), 6, 0, 0.3)

    def test_a_plate_too_wide_to_lie_flat_stands_on_its_edge(self):
        Path("p.xml").write_text('<printer name="slot" process="extrusion"><support overhang="45"/>'
                                 '<tray x="120" y="60" z="120"/></printer>')
        report = self.orient(turned(box((0, 0, 0), (100, 80, 3))), "--printer p.xml")
        self.assert_close([report["footing"], report["criteria"]["support"]], [300, 0], 1e-4)

    def test_random_assemblies_agree_with_the_support_verb(self):
        rng = np.random.default_rng(3)
        for _ in range(5):
            part = join(*(box(-rng.uniform(2, 20, 3), rng.uniform(2, 20, 3)) for _ in range(4)))
            report = self.orient(turned(part, rng.normal(size=3), rng.uniform(0, 180)),
                                 "--printer fdm --top 0 -o out.stl")
            found = self.supported("out.stl")
            self.assertGreater(area_on_the_bed("out.stl"), 40)
            self.assertEqual(found["toppling_volume"], 0)
            self.assert_close(found["support_volume"], report["criteria"]["support"], 0.1, 100)

    def test_real_parts_stand_from_any_pose(self):
        for name in ("fan_duct", "frame_guide", "idler_with_voids", "motor_bracket",
                     "pipe_fitting", "plate_holes", "spur_gear"):
            self.pipe(["transform --rotate 37,-112,58", self.corpus(f"mesh/clean/{name}.stl")],
                      "orient --printer fdm --top 0 -o out.stl")
            self.assertGreater(area_on_the_bed("out.stl"), 250, name)


class Poses(Orienting):
    def test_the_part_is_written_as_the_rotation_says(self):
        report = self.orient(turned(TABLE), "-o out.stl")
        rotation = ",".join(map(str, report["rotation"]))
        self.lamvox(f"transform part.stl --rotate {rotation} --drop -o same.stl")
        out = solids.read_stl("out.stl")
        self.assert_close(out, solids.read_stl("same.stl"), 0, 1e-5)
        self.assertEqual(out[..., 2].min(), 0)
        self.assert_close(out[..., 2], 12 - TABLE[..., 2], 0, 1e-4)
        self.assertEqual(self.lamvox("orient part.stl").out, Path("out.stl").read_bytes())

    def test_a_tie_keeps_the_present_pose_or_else_takes_the_largest_face(self):
        brick = box((0, 0, 0), (5, 10, 30))
        self.assertEqual(self.orient(brick)["rotation"], [0, 0, 0])
        self.assert_close(self.orient(turned(brick))["criteria"]["height"], 5, 1e-5)

    def test_runners_up_are_distinct_and_in_order(self):
        report = self.orient(harness.BRACKET, "--top 5")
        poses = [report, *report["alternatives"]]
        ups = np.array([each["direction"] for each in poses])
        self.assertEqual(len(poses), 6)
        self.assertLess((ups @ ups.T - np.eye(6)).max(), np.cos(np.radians(14.99)))
        volumes = [each["criteria"]["support"] for each in poses[1:]]
        self.assertEqual(volumes, sorted(volumes))

    def test_the_part_must_fit_the_tray(self):
        Path("p.xml").write_text('<printer name="small"><tray x="40" y="30" z="20"/></printer>')
        for size in ((25, 38, 5), (46, 2, 2), (10, 10, 35)):
            self.orient(box((0, 0, 0), size), "--printer p.xml -o out.stl")
            self.assertTrue(self.json("check out.stl --printer p.xml")["ok"], size)
        self.orient(box((0, 0, 0), (60, 3, 3)), "--printer p.xml", status=1, says="does not fit")

    def test_materials_are_kept(self):
        solids.write_stl("part.stl", TABLE)
        Path("two.obj").write_text("".join(
            f"usemtl {name}\n" + "".join("".join(f"v {x} {y} {z}\n"
                                                 for x, y, z in facet) + "f -3 -2 -1\n"
                                         for facet in body)
            for name, body in (("leg", TABLE[:12]), ("top", TABLE[12:]))))
        info = self.json("info", self.lamvox("orient two.obj").out)
        self.assertEqual([each["name"] for each in info["materials"]], ["leg", "top"])

    def test_threads_change_nothing(self):
        self.assertEqual(*(self.orient(harness.KNOT, f"-j {n} --top 1 --search hull")
                           for n in (1, 3)))

    def test_the_map_shows_the_choice_where_it_is(self):
        report = self.orient(BOSSES, "--map map.png")
        picture = np.asarray(Image.open("map.png").convert("RGB"))[64:604, 70:1150]
        rows, columns = np.nonzero((picture == (0xff, 0x45, 0x45)).all(-1))
        x, y, z = report["direction"]
        self.assert_close([columns.mean() / 3 - 180, rows.mean() / 3],
                          np.degrees([np.arctan2(y, x), np.arccos(z)]), 0, 0.5)

    def test_misuse_is_refused(self):
        for options, pattern in (("--minimize suport",
                                  "did you mean 'support'"), ("--minimize form", "--tolerances"),
                                 ("--minimize height=0", "above 0"), ("--direction 0,0,0",
                                                                      "length"),
                                 ("--step 5", "--search grid"), ("--map out.stl", "both go")):
            self.assert_refused([f"orient -o out.stl {options}", harness.BRACKET], pattern)

    def test_real_parts_from_any_pose(self):
        for name in ("bunny", "frame_guide", "menger_lattice"):
            path = self.corpus(f"mesh/clean/{name}.stl")
            none = 0.005 * self.json(["info", path])["volume"]
            best = self.orient(path, "--top 0 -o out.stl")["criteria"]["support"]
            again = self.orient(turned(solids.read_stl(path)), "--top 0")["criteria"]["support"]
            hull = self.orient(path, "--top 0 --search hull")["criteria"]["support"]
            voxels = self.lamvox("support out.stl --resolution 400 --report - -o /dev/null").out
            self.assert_close(again, best, 0.02, none)
            self.assertLess(best, 1.01 * hull + none)
            self.assert_close(harness.strict_json(voxels)["support_volume"], best, 0.03, none)


if __name__ == "__main__":
    unittest.main()
