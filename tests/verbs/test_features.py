"""lamvox features, on shapes whose planes and cylinders are known."""

import math
import subprocess
import sys
import unittest
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

import harness
import solids
from solids import shapes

SAMPLES = harness.ROOT / "samples"
SQUARE = [(-20, -20), (20, -20), (20, 20), (-20, 20)]


def arc(centre, radius, start, end, steps):
    """Return the points of an arc between two angles in degrees."""
    angles = np.radians(np.linspace(start, end, steps + 1))
    return [(centre[0] + radius * math.cos(a), centre[1] + radius * math.sin(a)) for a in angles]


def prism(outline, holes=(), height=10):
    return solids.join(shapes.to_mesh(shapes.extrude(outline, 0, height, holes)))


def loft(rings):
    """Return the solid through convex rings of points, with a fan on each end."""
    rings = np.asarray(rings, float)
    ends = [np.broadcast_to(ring.mean(0), ring.shape)[None] for ring in (rings[0], rings[-1])]
    a = np.concatenate([ends[0], rings, ends[1]])
    b = np.roll(a, -1, 1)
    lower, upper = np.stack([a[:-1], b[:-1], a[1:]], 2), np.stack([b[:-1], b[1:], a[1:]], 2)
    return np.concatenate([lower[1:], upper[:-1]]).reshape(-1, 3, 3)


def convex_prism(outline):
    """Return what `prism` would, far sooner."""
    return loft([[(x, y, z) for x, y in outline] for z in (0, 10)])


def ring(radius, angles, z):
    return np.stack([radius * np.cos(angles), radius * np.sin(angles), z + 0 * angles], -1)


def turns(count):
    return np.arange(count) * math.tau / count


def poses(seed, count):
    """Yield seeded rotations, each with a shift."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        turn = np.linalg.qr(rng.normal(size=(3, 3)))[0]
        yield turn * np.sign(np.linalg.det(turn)), rng.uniform(-200, 200, 3)


def column(features, key):
    return [feature[key] for feature in features]


class Case(harness.TestCase):
    def find(self, mesh, options=""):
        found = self.json(f"features -q {options}", solids.binary_stl(solids.join(mesh)))
        return found["cylinders"], found["planes"]

    def assert_finds(self, mesh, cylinders, planes, count=2):
        """In any pose, a mesh has that many planes, and upright (kind, radius, arc) cylinders."""
        for turn, shift in [(np.eye(3), 0), *poses(1, count)]:
            found, flat = self.find(solids.join(mesh) @ turn.T + shift)
            self.assertEqual((column(found, "kind"), len(flat)), (column(cylinders, 0), planes))
            self.assert_close(column(found, "radius"), column(cylinders, 1), 1e-3)
            self.assert_close(column(found, "arc"), column(cylinders, 2), 0, 0.2)
            for axis in column(found, "axis"):
                self.assertLess(np.linalg.norm(np.cross(axis, turn[:, 2])), math.radians(0.1))


class Samples(Case):
    def test_the_figures_are_those_of_the_design(self):
        cylinders, planes = self.find(solids.read_stl(SAMPLES / "bosses.stl"))
        half_step = math.pi / 72
        for found, axis, length, centre in zip(cylinders, [(1, 0, 0), (0, 0, 1)], [24, 14],
                                               [(68, 14, 16), (40, 30, 37)]):
            self.assert_close([*found["axis"], *found["centre"], found["radius"], found["length"]],
                              [*axis, *centre, 10, length], 0, 1e-5)
            self.assert_close(found["chord"], 10 * (1 - math.cos(half_step)), 0, 1e-5)
            self.assert_close(found["area"], 72 * 20 * math.sin(half_step) * length, 1e-6)
        self.assertEqual((column(cylinders, "kind"), len(planes)), (["boss"] * 2, 9))
        self.assert_close([*planes[3]["normal"], *planes[3]["centre"], planes[3]["area"]],
                          [-0.5 ** 0.5, 0, 0.5 ** 0.5, 11, 22, 19, 44 * 22 * 2 ** 0.5], 0, 1e-5)

    def test_the_same_features_are_found_in_any_pose(self):
        for name in "bosses", "bores", "bracket", "widget":
            mesh = solids.read_stl(SAMPLES / f"{name}.stl")
            before = sum(self.find(mesh, "--min-area 0"), [])
            self.assert_close(sum(column(before, "area")), solids.area(mesh))
            for turn, shift in poses(2, 5):
                after = sum(self.find(mesh @ turn.T + shift, "--min-area 0"), [])
                self.assertEqual(column(after, "name"), column(before, "name"))
                for old in before:
                    place = turn @ old["centre"] + shift
                    new = min(after, key=lambda each: math.dist(each["centre"], place))
                    self.assert_close([*new["centre"], new["area"]], [*place, old["area"]], 0, 0.01)
                    key = "axis" if "axis" in old else "normal"
                    cosine = np.dot(new[key], turn @ old[key])
                    self.assertGreater(abs(cosine) if key == "axis" else cosine,
                                       math.cos(math.radians(0.1)))

    def test_the_callouts_are_on_features_that_the_parts_have(self):
        for name in "bosses", "bores":
            cylinders, planes = self.find(solids.read_stl(SAMPLES / f"{name}.stl"))
            for callout in ElementTree.parse(SAMPLES / f"{name}.xml").getroot():
                wanted = np.array((callout.get("axis") or callout.get("normal")).split(), float)
                cosines = (np.dot(column(planes, "normal"), wanted) if callout.tag == "plane"
                           else abs(np.dot(column(cylinders, "axis"), wanted)))
                self.assertGreater(max(cosines), 0.9999)

    def test_the_scripts_make_the_parts(self):
        for name in "bosses", "bores":
            subprocess.run([sys.executable, "-B", SAMPLES / f"{name}.py", "made.stl"], check=True)
            self.assert_close(solids.volume(solids.read_stl("made.stl")),
                              solids.volume(solids.read_stl(SAMPLES / f"{name}.stl")), 1e-6)


class Cylinders(Case):
    def test_a_polygon_is_round_from_ten_sides_on(self):
        for sides in 4, 6, 8:
            self.assert_finds(prism(SQUARE, [shapes.circle((1, 2), 5, sides)]), [], 6 + sides)
        for sides in 10, 13, 48:
            self.assert_finds(prism(SQUARE, [shapes.circle((1, 2), 5, sides)]),
                              [("hole", 5, 360)], 6)

    def test_very_fine_facets(self):
        for radius, sides in (1, 360), (5, 1000), (40, 3000):
            self.assert_finds(loft([ring(radius, turns(sides), z) for z in (0, 20)]),
                              [("boss", radius, 360)], 2)

    def test_a_slots_ends_are_parted_from_its_sides(self):
        slot = arc((6, 0), 3, -90, 90, 24) + arc((-6, 0), 3, 90, 270, 24)
        self.assert_finds(prism(SQUARE, [slot]), [("hole", 3, 180)] * 2, 8)

    def test_fillets_are_parted_from_planes(self):
        for steps in 3, 5, 32:
            outline = [point for i, centre in enumerate(SQUARE)
                       for point in arc(centre, 4, 180 + 90 * i, 270 + 90 * i, steps)]
            self.assert_finds(convex_prism(outline), [("boss", 4, 90)] * 4, 6)

    def test_arcs_that_run_into_each_other(self):
        outline = arc((0, 0), 12, 0, 90, 16) + arc((0, 7), 5, 90, 180, 16)[1:] + [(-5, 0)]
        self.assert_finds(prism(outline), [("boss", 12, 90), ("boss", 5, 90)], 4)

    def test_the_flat_of_a_shaft(self):
        self.assert_finds(convex_prism(arc((0, 0), 5, 15, 345, 66)), [("boss", 5, 330)], 3)

    def test_rounded_and_chamfered_ends(self):
        rounded = [(0, 0), *arc((8, 2), 2, -90, 0, 12), *arc((8, 10), 2, 0, 90, 12), (0, 12)]
        chamfered = [(0, 0), (9, 0), (10, 2), (10, 10), (9.5, 10.5), (0, 10.5)]
        for profile in rounded, chamfered:
            self.assert_finds(shapes.lathe(profile, 48), [("boss", 10, 360)], 2)

    def test_uneven_facets(self):
        angles = turns(40) + np.random.default_rng(3).uniform(0, 0.14, 40)
        self.assert_finds(loft([ring(6, angles, z) for z in (0, 9)]), [("boss", 6, 360)], 2)

    def test_many_rings_in_line_or_staggered_or_irregular(self):
        rng = np.random.default_rng(4)
        for stagger, jitter in (0, 0), (0.1, 0), (0.1, 0.05):
            rings = [ring(6, turns(32) + stagger * z + rng.uniform(0, jitter, 32), z)
                     for z in range(15)]
            self.assert_finds(loft(rings), [("boss", 6, 360)], 2)

    def test_an_oblique_end_with_corners_on_the_circle_or_on_the_facets(self):
        bottom = ring(6, turns(24), 0)
        halved = np.stack([bottom, (bottom + np.roll(bottom, -1, 0)) / 2], 1).reshape(-1, 3)
        for points in bottom, halved:
            top = points + np.outer(12 + 1.5 * points[:, 0], (0, 0, 1))
            self.assert_finds(loft([points, top]), [("boss", 6, 360)], 2)

    def test_a_hole_that_another_crosses(self):
        angles = turns(48)
        meet = 4 * abs(np.cos(angles))
        rod = loft([ring(4, angles, 15), ring(4, angles, meet)])[:, ::-1]
        # Four rods end on the two planes where they would meet; their inner fans are dropped.
        rod = rod[~np.all(np.isclose(rod[..., :2], 0), 2).any(1) | (rod[..., 2].min(1) > 14)]
        cross = solids.join(*(shapes.rotate(rod, (0, 1, 0), 90 * i) for i in range(4))).round(6)
        cylinders, _ = self.find(solids.join(solids.box((-20,) * 3, (20,) * 3),
                                             solids.inside_out(cross)))
        self.assertEqual(column(cylinders, "kind"), ["hole"] * 4)
        self.assert_close(column(cylinders, "radius"), 4, 1e-5)
        self.assert_close(column(cylinders, "axis"), [(1, 0, 0), (0, 0, 1), (0, 0, 1), (1, 0, 0)],
                          0, 1e-5)

    def test_a_file_with_three_decimals(self):
        mesh = solids.read_stl(SAMPLES / "bores.stl")
        for turn, shift in poses(5, 4):
            cylinders, planes = self.find((mesh @ turn.T + shift).round(3))
            self.assert_close(column(cylinders, "radius"), [6, 8], 1e-4)
            self.assertEqual(len(planes), 8)

    def test_a_mesh_that_is_inside_out(self):
        cylinders, planes = self.find(solids.inside_out(solids.read_stl(SAMPLES / "bores.stl")))
        self.assertEqual(column(cylinders, "kind"), ["hole"] * 2)
        self.assert_close(planes[0]["normal"], (0, 0, -1), 0, 1e-9)


class OtherSurfaces(Case):
    def test_spheres(self):
        for sides in 18, 24, 50, 122:
            self.assert_finds(solids.sphere(10, sides=sides), [], 0, count=1)

    def test_tori(self):
        for around, across in (24, 13), (48, 24), (180, 30):
            self.assert_finds(shapes.lathe(shapes.circle((20, 0), 4, across), around), [], 0, 1)

    def test_cones(self):
        for top, height in (0.01, 15), (9.9, 15), (9, 1):
            self.assert_finds(loft([ring(10, turns(64), 0), ring(top, turns(64), height)]), [],
                              1 + (top > 1))

    def test_ellipses(self):
        for sides in 24, 64, 400:
            rings = [ring(10, turns(sides), z) * (1.5, 1, 1) for z in (0, 9)]
            self.assert_finds(loft(rings), [], 2)

    def test_a_bent_pipe_with_flat_ends(self):
        section = ring(4, turns(48), 0)[:, [0, 2, 1]][::-1] + (30, 0, 0)
        for steps in 8, 45, 180:
            rings = [shapes.rotate([section], (0, 0, 1), angle)[0]
                     for angle in np.linspace(0, 90, steps + 1)]
            self.assert_finds(loft(rings), [], 2, count=1)

    def test_a_rough_scan_of_a_rod(self):
        rng = np.random.default_rng(6)
        rings = [ring(rng.normal(6, 0.03, 40), turns(40), z) for z in range(20)]
        self.assert_finds(loft(rings), [], 2)

    def test_the_knot(self):
        result = self.lamvox(["features", harness.KNOT], says="found no plane or cylinder")
        self.assertEqual(len(ElementTree.fromstring(result.out)), 0)


class Document(Case):
    def written(self, options=""):
        return ElementTree.fromstring(self.lamvox([f"features {options}", harness.BRACKET]).out)

    def test_names_order_and_weights(self):
        root = self.written()
        self.assertEqual([each.get("name") for each in root],
                         ["C1", *(f"F{i}" for i in range(1, 22))])
        areas, weights = (np.array([each.get(key) for each in root], float)
                          for key in ("area", "weight"))
        self.assert_same(areas[1:], sorted(areas[1:], reverse=True))
        self.assert_close(weights.sum(), 1)
        self.assert_close(weights, areas / areas.sum(), 1e-4, 1e-6)

    def test_tolerances_are_written_only_when_asked_for(self):
        for options, plane, cylinder in [("", None, None), ("--flatness 0.05", "0.05", None),
                                         ("--flatness 0 --cylindricity 0.08", "0", "0.08")]:
            self.assertEqual({(each.tag, each.get("tolerance")) for each in self.written(options)},
                             {("plane", plane), ("cylinder", cylinder)})
        self.assert_refused(["features --flatness -1", harness.BRACKET], "--flatness")

    def test_min_area(self):
        large = [each.get("centre") for each in self.written() if float(each.get("area")) > 70]
        self.assertEqual([each.get("centre") for each in self.written("--min-area 70")], large)

    def test_the_order_of_the_triangles_changes_nothing(self):
        mesh = np.random.default_rng(7).permutation(solids.read_stl(harness.BRACKET))
        self.assertEqual(self.lamvox("features", solids.binary_stl(mesh)).text,
                         self.lamvox(["features", harness.BRACKET]).text)

    def test_the_schema(self):
        self.lamvox(["features -o plain.xml --report report.json", harness.BRACKET])
        self.lamvox(["features -o full.xml --flatness 1e-5 --cylindricity 0.1", harness.BRACKET])
        self.lamvox(["features -q -o empty.xml", harness.KNOT])
        self.assertEqual(harness.strict_json(Path("report.json").read_bytes()),
                         self.json(["features", harness.BRACKET]))
        self.outside("xmllint", "--noout", "--nonet", "--schema",
                     harness.ROOT / "formats/tolerances.xsd", *Path().glob("*.xml"),
                     *SAMPLES.glob("*.xml"), harness.ROOT / "tests/frozen/tolerances-1.xml")


class Corpus(Case):
    def test_a_plate_with_five_holes_of_which_one_is_counterbored(self):
        found = self.json(["features", self.corpus("mesh/clean/plate_holes.stl")])
        holes = [each for each in found["cylinders"] if each["kind"] == "hole"]
        self.assert_close(column(holes, "radius"), [5.5563] + [3.3782] * 5, 1e-4)
        self.assert_close(column(holes, "axis"), [(0, 0, 1)] * 6, 0, 1e-4)
        self.assertEqual(len({tuple(np.round(each["centre"][:2], 1)) for each in holes}), 5)
        self.assertEqual((len(found["cylinders"]), len(found["planes"])), (14, 7))

    def test_pipes_that_meet(self):
        found = self.json(["features", self.corpus("mesh/clean/pipe_fitting.stl")])
        self.assert_close(sorted(column(found["cylinders"], "radius")),
                          [19.05] * 4 + [25.4] * 4 + [28.575], 1e-4)
        self.assertLessEqual(len(found["planes"]), 4)

    def test_free_forms_have_no_features(self):
        for name in "bunny", "arch":
            found = self.json(["features -q --min-area 0", self.corpus(f"mesh/clean/{name}.stl")])
            self.assertEqual(found, {"cylinders": [], "planes": []})


if __name__ == "__main__":
    unittest.main()
