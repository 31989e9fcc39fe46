"""lamvox info."""

import unittest

import numpy as np

import harness
import lvox
import solids


class Meshes(harness.TestCase):
    def test_box(self):
        solids.write_stl("box.stl", solids.box((-1, 0.1, 2), (3, 2.1, 7)))
        info = self.json("info box.stl")
        self.assert_close([info.pop("volume"), info.pop("area")], [40, 76], 1e-6)
        material, = info.pop("materials")
        self.assert_close(material["volume"], 40, 1e-6)
        self.assertEqual(info, {"kind": "mesh", "format": "stl", "triangles": 12, "shells": 1,
                                "bodies": 1,
                                "closed": True, "min": [-1, 0.1, 2], "max": [3, 2.1, 7]})

    def test_text_gives_figures_with_their_units(self):
        text = self.lamvox("info", solids.binary_stl(solids.box((0, 0, 0), (2, 3, 4)))).text
        for line in ("extent +2 x 3 x 4 mm", "volume +24 mm3", "area +52 mm2", "closed +yes"):
            self.assertRegex(text, f"(?m)^{line}$")

    def test_volume_is_the_signed_sum_over_shells(self):
        solids.write_stl("part.stl", solids.box((0, 0, 0), (4, 4, 4)),
                         solids.inside_out(solids.box((1, 1, 1), (2, 2, 2))),
                         solids.box((3, 3, 3), (5, 5, 5)))
        info = self.json("info part.stl")
        self.assertEqual((info["shells"], info["closed"]), (3, True))
        self.assert_close(info["volume"], 64 - 1 + 8)

    def test_curved_part(self):
        mesh, info = solids.read_stl(harness.KNOT), self.json(["info", harness.KNOT])
        self.assert_close([info["volume"], info["area"]], [solids.volume(mesh), solids.area(mesh)])

    def test_a_hole_shows(self):
        self.assertFalse(self.json("info", solids.binary_stl(solids.sphere(1)[1:]))["closed"])

    def test_units(self):
        cube = solids.binary_stl(solids.box((0, 0, 0), (1, 1, 1)))
        for unit, mm in {"mm": 1, "cm": 10, "m": 1000, "inch": 25.4, "micron": 0.001}.items():
            self.assertEqual(self.json(f"info --units {unit}", cube)["max"], [mm] * 3)


class Voxels(harness.TestCase):
    def test_materials(self):
        values = np.random.default_rng(1).integers(0, 3, (40, 5, 6))
        materials = [lvox.Material("hard", "#102030"), lvox.Material("gel", "#ffee00", "support"),
                     lvox.Material("unused", "#ff0000", "mark")]
        lvox.write("part.lvox", lvox.Voxels(values, (0.5, 1, 0.25), (-1, 2, 3), materials))
        counts = [int((values == number).sum()) for number in (1, 2, 3)]
        self.assertEqual(self.json("info part.lvox"), {
            "kind": "voxels", "format": "lvox", "size": [6, 5, 40], "pitch": [0.5, 1, 0.25],
            "min": [-1, 2, 3], "max": [2, 7, 13], "printer": None, "volume": sum(counts) / 8,
            "materials": [dict(material._asdict(), voxels=count, volume=count / 8)
                          for material, count in zip(materials, counts)]})

    def test_grey(self):
        stored = np.random.default_rng(2).integers(0, 65536, (4, 5, 6))
        grey = {"scale": 0.5, "offset": -1000, "level": 9000}
        info = self.json("info", lvox.encode(lvox.Voxels(stored, grey=grey)))
        values = stored * 0.5 - 1000
        self.assertEqual([info["range"], info["sum"], info["volume"], info["materials"]],
                         [[values.min(), values.max()], values.sum(), (values >= 9000).sum(), []])


if __name__ == "__main__":
    unittest.main()
