"""Parts in map coordinates keep their shape and their place, in every format and verb."""

import re
import unittest
from pathlib import Path

import numpy as np

import harness
import slicefiles
import solids
from meshfiles import amf, double_ply, obj, stl, text_ply, three_mf

FAR = np.array([512345.678, -5012345.321, 40.25])
SIZE = np.array([10.3, 7.1, 2.0])
BLOCK = np.array([[[(0, SIZE[k])[int(c[k] > 0)] for k in range(3)] for c in triangle]
                  for triangle in solids.box((0, 0, 0), (1, 1, 1))], float)
WRITERS = [obj, stl, text_ply, double_ply, amf, three_mf,
           lambda mesh: three_mf(mesh, mesh[0, 0].tolist())]


def corners(text):
    """Return the triangles of ASCII STL, in doubles."""
    return np.array(re.findall(r"vertex (\S+) (\S+) (\S+)", text), float).reshape(-1, 3, 3)


class Origin(harness.TestCase):
    def setUp(self):
        super().setUp()
        Path("far.obj").write_bytes(obj(BLOCK + FAR))
        Path("near.obj").write_bytes(obj(BLOCK))

    def assert_box(self, data, low=FAR, size=SIZE, within=1e-5):
        facts = self.json("info", data)
        self.assert_close(facts["min"], low, 0, within)
        self.assert_close(facts["max"], low + size, 0, within)

    def test_any_format_to_any_other(self):
        rng = np.random.default_rng(15)
        for index, write in enumerate(WRITERS):
            for to in ("stl-ascii", "obj", "ply", "amf", "3mf"):
                place = rng.choice([-1, 1], 3) * 10 ** rng.uniform(1, 9, 3)
                mesh = rng.uniform(0, 10, (6, 3, 3)) + place
                with self.subTest(writer=index, to=to, place=place):
                    data = self.lamvox(["convert --to", to], write(mesh)).out
                    back = corners(self.lamvox("convert --to stl-ascii", data).text)
                    self.assert_close(back, mesh, 0, 2e-4 if abs(place).min() < 3e3 else 5e-6)

    def test_decimals_come_back_as_written(self):
        facts = self.json("info far.obj")
        self.assertEqual(facts["min"], FAR.tolist())
        self.assert_close(facts["volume"], SIZE.prod(), 1e-6)
        self.assertIn("v 512355.978 -5012338.221 42.25\n",
                      self.lamvox("convert --to obj far.obj").text)

    def test_an_item_brings_far_vertices_back(self):
        self.assert_box(three_mf(BLOCK, (-FAR).tolist()), np.zeros(3))

    def test_units(self):
        data = self.lamvox("convert --units m --to ply far.obj").out
        self.assert_box(data, 1000 * FAR, 1000 * SIZE, 2e-3)

    def test_there_and_back(self):
        there = self.lamvox(["transform near.obj", "--translate", tuple(FAR)]).out
        self.assert_box(there)
        self.assert_box(self.lamvox(["transform --translate", tuple(-FAR)], there).out, np.zeros(3))
        turned = self.lamvox("transform --rotate 20,30,40 --drop --to obj", there).out
        self.assertEqual(self.json("info", turned)["min"][2], 0)

    def test_fit(self):
        self.assert_box(self.lamvox("transform --fit 103,103,103 --to obj far.obj").out,
                        10 * FAR, 10 * SIZE, within=10)
        self.lamvox("transform --fit 103,103,103 far.obj -o a.stl", says="moved by")
        self.assert_close(np.ptp(solids.read_stl("a.stl"), axis=(0, 1)), 10 * SIZE, 1e-5)

    def test_floats_get_a_warning(self):
        self.lamvox("convert far.obj -o a.stl", says="move by up to .*--translate -5123")
        self.assert_same(solids.read_stl("a.stl"), (BLOCK + FAR).astype("f4"))
        for to in ("slc", "cli", "cli-ascii"):
            self.lamvox(["slice far.obj --to", to], says="move by up to .*--to plan")
        self.lamvox("transform --translate 3000,0,0 near.obj -o a.stl")

    def test_parts_too_far_apart_for_one_origin(self):
        for write in WRITERS[:-1]:
            for first, second in ((BLOCK, BLOCK + FAR), (BLOCK + FAR, BLOCK)):
                self.lamvox("info", write(np.concatenate([first, second])), says="too far apart")
            self.lamvox("info", write(BLOCK * 54321.123))

    def test_voxels_of_several_files(self):
        Path("next.amf").write_bytes(amf(BLOCK + FAR + (20, 0, 0)))
        facts = self.json("info", self.lamvox("voxelize --voxel 0.1 far.obj next.amf").out)
        self.assertEqual(facts["size"], [303, 71, 20])
        self.assert_close(facts["min"], FAR, 0, 1e-5)
        self.assertEqual([each["voxels"] for each in facts["materials"]], [103 * 71 * 20] * 2)

    def test_repair(self):
        self.assert_box(self.lamvox("repair", obj(BLOCK[1:] + FAR), says="repaired").out)

    def test_slices(self):
        plan = self.lamvox("slice --layer 0.5 far.obj").out
        self.assert_box(plan)
        self.assertEqual(len(slicefiles.read_plan(plan.decode()).layers), 4)
        Path("a.plan").write_bytes(plan)
        self.assertEqual(self.lamvox("slice --heights a.plan far.obj").out, plan)
        self.assert_box(self.lamvox("voxelize --voxel 0.1", plan).out)
        self.assert_box(self.lamvox("raster --width 0.5", plan).out)
        self.assert_box(self.lamvox("skin", plan).out, within=0.05)
        self.assert_box(self.lamvox("skin far.obj").out, within=0.05)
        self.assert_box(self.lamvox("multiaxis far.obj").out, within=0.01)
        self.lamvox("diff far.obj a.plan")

    def test_back_from_voxels(self):
        voxels = self.lamvox("voxelize --voxel 0.1 far.obj").out
        for command in ("surface", "surface --to 3mf", "slice"):
            with self.subTest(command):
                self.assert_box(self.lamvox(command, voxels).out, within=1e-3)

    def test_diff(self):
        Path("same.ply").write_bytes(double_ply(BLOCK + FAR))
        Path("moved.obj").write_bytes(obj(BLOCK + FAR + (1000, 0, 0)))
        self.lamvox("diff far.obj same.ply")
        self.lamvox("diff --align far.obj near.obj")
        for wider, status in ((0.19, 0), (0.21, 1)):
            Path("wide.obj").write_bytes(obj(BLOCK * (1, 1 + wider / SIZE[1], 1) + FAR))
            self.lamvox("diff --tolerance 0.2 far.obj wide.obj", status=status)
        Path("fin.obj").write_bytes(obj(np.concatenate([BLOCK, BLOCK * (1, 1e-3, 3)]) + FAR))
        self.lamvox("diff far.obj fin.obj", status=1)
        self.lamvox("diff --voxel 0.5 far.obj moved.obj", status=1)

    def test_places_in_reports(self):
        def places(command, key, field, **options):
            lists = [self.json(command, obj(mesh), **options)[key]
                     for mesh in (part, part + FAR)]
            self.assertTrue(lists[0])
            near, far = (np.array([each[field] for each in found]) for found in lists)
            self.assert_close(np.sort(far - FAR, axis=0), np.sort(near, axis=0), 0, 1e-2)
        part = BLOCK
        places("features", "planes", "centre")
        part = BLOCK[1:]
        places("check", "findings", "at", status=1)
        part = np.concatenate([BLOCK, BLOCK * (1, 0.001, 1) + (0, 9.02, 0)])
        places("analyze --voxel 0.1", "findings", "min", status=1)

    def test_orient(self):
        Path("tall.obj").write_bytes(obj(BLOCK[:, ::-1, ::-1] + FAR))
        self.lamvox("orient --minimize height tall.obj -o flat.obj")
        facts = self.json("info flat.obj")
        self.assertEqual(facts["min"][2], 0)
        self.assert_close([facts["max"][2], facts["volume"]], [2, SIZE.prod()], 1e-5)

    def test_an_outline_is_drawn_as_near_the_origin(self):
        def outline(name, z):
            text = self.lamvox(["view --to svg", name, "--at", z]).text
            path = re.search(r' d="([^"]*)"', text)[1]
            points = np.array(re.findall(r"-?[\d.]+", path), float).reshape(-1, 2)
            return points.min(axis=0), points.max(axis=0)
        self.assert_close(outline("far.obj", 41.25), outline("near.obj", 1), 0, 0.1)


if __name__ == "__main__":
    unittest.main()
