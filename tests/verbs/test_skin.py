"""lamvox skin, against closed forms and Open CASCADE."""

import json
import re
import unittest
from pathlib import Path

import numpy as np

import slicefiles
import solids
from harness import ROOT, TestCase

BOX = slicefiles.square(20, -10, -10)


def circle(radius, x=0, y=0, sides=120, start=0):
    """The radius may be one for each corner."""
    angles = start + np.arange(sides) * 2 * np.pi / sides
    return np.c_[x + radius * np.cos(angles), y + radius * np.sin(angles)]


def hole(*args, **options):
    return circle(*args, **options)[::-1]


def turned(ring, degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return ring @ [[cos, sin], [-sin, cos]]


def stack(layers, thickness=2):
    records = [(i * thickness, contours) for i, contours in enumerate(layers)]
    return slicefiles.write_slc(records, len(layers) * thickness)


def sampled(section, height):
    """Return 2 mm layers, each with the section at its middle."""
    return stack([section(z) for z in range(1, height, 2)])


def integral(area, height):
    return area((np.arange(10000) + 0.5) * height / 10000).mean() * height


def vase_radius(z):
    return 14 + 5 * np.sin(z / 6)


def vase(wall):
    rng = np.random.default_rng(1)
    data = sampled(lambda z: [circle(vase_radius(z), start=rng.uniform(0, 7))]
                   + [hole(vase_radius(z) - wall, start=rng.uniform(0, 7))] * (z > 2), 40)
    return data, integral(
        lambda z: np.pi * (vase_radius(z) ** 2 - (z > 2) * (vase_radius(z) - wall) ** 2), 40)


def tube():
    return stack([[circle(10), hole(8)]] * 15), np.pi * 36 * 30


def y_branch():
    """Two discs of radius 6 that start to part at z = 10."""
    def apart(z):
        return np.maximum(z - 10, 0) * 0.55

    def area(z):
        half = np.minimum(apart(z), 6)
        return 72 * (np.pi - np.arccos(half / 6)) + 2 * half * np.sqrt(36 - half ** 2)

    return sampled(lambda z: [circle(6, -apart(z)), circle(6, apart(z))], 36), integral(area, 36)


def nested():
    """A cavity, and loose in it an island with a cavity of its own."""
    rings = [circle(20), hole(15), circle(10), hole(4)]
    return stack([rings[:count] for count in (1, 2, 3, 4, 3, 2, 1)]), 2 * np.pi * (
        7 * 400 - 5 * 225 + 3 * 100 - 16)


def table():
    """Legs that are flush with their top, which has a bore through it and one leg."""
    legs = [slicefiles.square(6, -10, -10), slicefiles.square(6, 4, 4)]
    bore = [hole(2, 7, 7)]
    return stack([legs + bore] * 3 + [[BOX] + bore] * 2), 6 * 72 + 4 * 400 - 40 * np.pi


def random_discs(seed):
    """Drifting discs and holes, which begin, end, split, merge and make islands."""
    rng = np.random.default_rng(seed)
    places, drifts = rng.uniform(-7, 7, (6, 2)), rng.uniform(-1.2, 1.2, (6, 2))
    radii, signs = rng.uniform(2, 6, 6), [1, 1, 1, 1, -1, -1]
    return stack([[circle(r, *(p + d * i), sides=40)[::sign]
                   for p, d, r, sign in zip(places, drifts, radii, signs) if rng.random() < 0.9]
                  for i in range(5)])


class Skin(TestCase):
    def skin(self, data, options=""):
        """Return the mesh and the report, having checked that they are sound and agree."""
        self.lamvox(f"skin {options} -o out.stl --report out.json", data)
        self.assertEqual(self.json("check --intersections out.stl")["findings"], [])
        mesh, report = solids.read_stl("out.stl"), json.loads(Path("out.json").read_text())
        self.assert_close(report["volume"], solids.volume(mesh), 1e-5)
        self.assertEqual(self.json("info out.stl")["shells"], report["solids"] + report["cavities"])
        return mesh, report

    def assert_figures(self, report, **wanted):
        self.assertEqual({key: report[key] for key in wanted}, wanted)


class Shapes(Skin):
    def test_a_vase_a_tube_and_a_y_keep_their_volume(self):
        for (data, volume), branches in (vase(2), 2), (tube(), 2), (y_branch(), 3):
            _, report = self.skin(data)
            self.assert_close(report["volume"], volume, 0.005)
            self.assert_figures(report, branches=branches, solids=1, cavities=0)

    def test_the_surface_follows_the_shape_between_contours(self):
        data = sampled(lambda z: [circle(vase_radius(z))], 40)
        misses = []
        for degree in 1, 2, 3, 5:
            x, y, z = self.skin(data, f"--degree 3,{degree}")[0].mean(axis=1).T
            misses.append(abs(np.hypot(x, y) - vase_radius(z))[(z > 2) & (z < 38)].mean())
        self.assertLess(max(misses[1:]), min(misses[0] * 0.7, 0.025))

    def test_thin_walls_do_not_cross(self):
        data, volume = vase(0.1)
        _, report = self.skin(data, "--tolerance 0.2")
        self.assert_close(report["volume"], volume, 0.02)
        self.assert_figures(report, solids=1)

    def test_a_box_stays_a_box(self):
        data = stack([[np.roll(BOX, i, axis=0)] for i in range(5)])
        for options in "", "--passes 5", "--degree 1", "--degree 2,5":
            mesh, report = self.skin(data, options)
            self.assert_close(report["volume"], 4000, 1e-4)
            self.assert_close(abs(mesh[..., :2]).max(axis=2), 10, 0, 0.005)
            self.assertEqual((mesh[..., 2].min(), mesh[..., 2].max()), (0, 10))

    def test_a_change_of_width_does_not_overshoot(self):
        for narrow, branches in (4, 2), (9, 1):
            mesh, report = self.skin(stack([[circle(10)]] * 4 + [[circle(narrow)]] * 4))
            radii = np.hypot(mesh[..., 0], mesh[..., 1])
            self.assert_close([radii.min(), radii.max()], [narrow, 10], 0, 0.02)
            self.assert_close(report["volume"], 8 * np.pi * (100 + narrow ** 2), 0.003)
            self.assert_figures(report, branches=branches, solids=1)

    def test_a_shape_that_turns_is_followed(self):
        mesh, report = self.skin(sampled(lambda z: [turned(BOX, 6 * z)], 20))
        self.assert_figures(report, branches=1)
        corners = np.unique(mesh.reshape(-1, 3), axis=0)
        back = np.array([turned(p[:2], -6 * p[2]) for p in corners if 3 <= p[2] <= 17])
        self.assert_close(abs(back).max(axis=1), 10, 0, 0.03)

    def test_a_gear_is_not_turned_by_a_tooth(self):
        gear = circle(np.tile([20, 22, 22, 20], 30))
        mesh, _ = self.skin(stack([[np.roll(gear, 7 * i, axis=0) * (1 + i / 200)]
                                   for i in range(4)]))
        for z in 2, 4, 6:
            self.lamvox(f"slice --layer {2 * z} out.stl -o cut.slc")
            area = slicefiles.read_slc(Path("cut.slc").read_bytes()).layers[0].area
            self.assert_close(area, slicefiles.area(gear) * (1 + (z - 1) / 400) ** 2, 1e-3)
        self.assertLess(solids.area(mesh), 4900)

    def test_islands_and_cavities(self):
        data, volume = nested()
        _, report = self.skin(data)
        self.assert_close(report["volume"], volume, 0.002)
        self.assert_figures(report, branches=4, solids=2, cavities=2)

    def test_flush_branches_are_one_solid(self):
        data, volume = table()
        _, report = self.skin(data)
        self.assert_close(report["volume"], volume, 0.001)
        self.assert_figures(report, branches=4, solids=1)

    def test_contours_that_touch_are_parted(self):
        _, report = self.skin(stack([[slicefiles.square(5), slicefiles.square(5, 5, 5)]]))
        self.assert_close(report["volume"], 100, 0.001)
        self.assert_figures(report, solids=2)

    def test_uneven_layers_and_a_gap(self):
        records = [(1, [BOX]), (1.5, [BOX]), (4, []), (7, [BOX])]
        mesh, report = self.skin(slicefiles.write_slc(records, 7.25))
        self.assertEqual(np.unique(mesh[..., 2])[[0, -3, -2, -1]].tolist(), [1, 4, 7, 7.25])
        self.assert_close(report["volume"], 400 * 3.25, 1e-5)
        self.assert_figures(report, layers=3, solids=2)

    def test_min_overlap(self):
        data = stack([[BOX + (12 * i, 0)] for i in range(4)])  # Each shares 0.4 with the next.
        for fraction, branches in (0.39, 1), (0.41, 4):
            _, report = self.skin(data, f"--min-overlap {fraction}")
            self.assert_close(report["volume"], 3200, 0.001)
            self.assert_figures(report, branches=branches, solids=1)

    def test_passes_take_away_noise_but_no_volume(self):
        rng = np.random.default_rng(2)
        data = stack([[circle(rng.normal(10, 0.1, 120))] for _ in range(6)])
        spreads = []
        for passes in 0, 2, 10:
            mesh, report = self.skin(data, f"--passes {passes}")
            self.assert_close(report["volume"], 1200 * np.pi, 0.005)
            spreads.append(np.hypot(mesh[..., 0], mesh[..., 1]).std())
        self.assertLess(spreads[1], spreads[0] * 0.7)
        self.assertLess(spreads[2], spreads[1] * 0.8)

    def test_random_parts_hold_their_slices(self):
        for seed in 4, 6, 9:
            data = random_discs(seed)
            self.skin(data, "--tolerance 0.05")
            self.lamvox("slice --layer 2 out.stl -o cut.slc")
            given = self.lamvox("voxelize --voxel 0.05,0.05,2", data).out
            self.assert_close(self.json("info cut.slc")["volume"],
                              self.json("info", given)["volume"], 0.01)


class Inputs(Skin):
    def test_other_kinds(self):
        ball = solids.sphere(10, sides=48)
        stl = solids.binary_stl(ball)
        slices = self.lamvox("slice --layer 1", stl).out
        for data, options in ((stl, "--layer 1"),
                              (self.lamvox("voxelize --voxel 0.5", stl).out, ""),
                              (self.lamvox("convert --to cli", slices).out, ""),
                              (self.lamvox("convert --to plan", slices).out, "")):
            _, report = self.skin(data, options)
            self.assert_close(report["volume"], solids.volume(ball), 0.01)
            self.assert_figures(report, solids=1)

    def test_refusals(self):
        Path("in.slc").write_bytes(stack([[BOX]]))
        Path("empty.slc").write_bytes(stack([[]]))
        self.lamvox(["multiaxis --max-layer 4 --min-layer 1 -q -o bent.xml",
                     ROOT / "samples/elbow.stl"])
        for command, pattern in (("in.slc --degree 6", "--degree"),
                                 ("in.slc --degree 2.5,3", "whole numbers"),
                                 ("in.slc --min-overlap 2", "--min-overlap"),
                                 ("in.slc --layer 1", "in.slc: these are slices already"),
                                 ("empty.slc", "empty.slc: there are no closed contours"),
                                 ("bent.xml", r"bent.xml: layer \d+ is not horizontal")):
            self.assert_refused(f"skin {command} -o out.step", pattern)
        self.assert_refused(["convert -o out.step", ROOT / "samples/elbow.stl"], "not write step")

    def test_threads_change_nothing(self):
        data = random_discs(5)
        for to in "stl", "step":
            one, many = (self.lamvox(f"skin --tolerance 0.1 --to {to} -j {jobs}", data).out
                         for jobs in (1, 5))
            self.assertTrue(one == many)


class Step(Skin):
    def test_open_cascade_reads_valid_solids(self):
        cases = [(shape[0], "") for shape in (vase(2), tube(), y_branch(), nested(), table())]
        twisted = sampled(lambda z: [turned(BOX, 6 * z), hole(3 + z / 4)], 8)
        cases += [(twisted, f"--degree {degree}") for degree in ("1,1", "2,2", "5,4")]
        cases += [(random_discs(5), "--tolerance 0.1")]
        script, reports = ["pload MODELING XSDRAW"], []
        for i, (data, options) in enumerate(cases):
            self.lamvox(f"skin {options} -o {i}.stp --report out.json", data)
            reports.append(json.loads(Path("out.json").read_text()))
            script += ["puts CASE", f"testreadstep {i}.stp s", "puts [checkshape s]",
                       "puts [vprops s]", "puts [nbshapes s]", "puts [tolerance s]"]
        answers = self.outside("occt-draw", "-b", "-c", "; ".join(script)).split("CASE")[1:]
        self.assertEqual(len(answers), len(cases))
        for answer, report in zip(answers, reports):
            def figure(name, text=answer):
                return float(re.search(name + r"\s*[:=]\s*(\S+)", text)[1])
            self.assertIn("This shape seems to be valid", answer)
            self.assertEqual(figure("SOLID"), report["solids"])
            self.assertEqual(figure("SHELL"), report["solids"] + report["cavities"])
            self.assert_close(figure("Mass"), report["volume"], 0.01)
            self.assertLess(figure("MAX"), 1e-4)  # The reader did not have to bridge any gap.

    def test_each_edge_is_used_once_each_way(self):
        text = self.lamvox("skin --to step --degree 4,2", y_branch()[0]).text
        edges = re.findall(r"(#\d+)=EDGE_CURVE", text)
        self.assertEqual(sorted(re.findall(r"ORIENTED_EDGE\('',\*,\*,(#\d+),\.(.)", text)),
                         sorted((edge, way) for edge in edges for way in "FT"))
        self.assertEqual(set(re.findall(r"SURFACE_WITH_KNOTS\('',(\d,\d)", text)), {"4,2", "1,1"})

    def test_the_name_stays_text(self):
        name = "it's \\ \u00e9\U0001f600.slc"
        Path(name).write_bytes(stack([[BOX]]))
        text = self.lamvox(["skin --to step", name]).out.decode("ascii")
        self.assertIn(r"PRODUCT('it''s \\ \X2\00E9\X0\\X4\0001F600\X0\',", text)


if __name__ == "__main__":
    unittest.main()
