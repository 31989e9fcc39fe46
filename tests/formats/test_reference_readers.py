"""What we write, as each format's own reader takes it.

Open CASCADE reads STEP in test_skin.py, LinuxCNC G-code in test_programs.py, pngcheck PNG in
test_bitmap.py, and xmllint our own XML in test_documents.py.
"""

import re
import unittest
import zipfile
from pathlib import Path

import numpy as np
from PIL import Image

import lib3mf
import lvox
import packages
import solids
from packages import CUBE, mesh_object, model, package, placed

NEEDLE = np.array([[[0, 0, 0], [0, 0, 0], [1, 0, 0]]])
BALL = solids.sphere(3.3, (0.1, -20, 7))


def voxels():
    """Return three materials with awkward names."""
    values = np.random.default_rng(1).integers(0, 4, (4, 5, 19))
    materials = [lvox.Material('é <a> & "b" \\n', "#102030"),
                 lvox.Material("wax", "#405060", "support"),
                 lvox.Material("thin: =", "#ff0000")]
    return lvox.Voxels(values, (0.5, 0.5, 0.5), (-3, 0.25, 10), materials)


class Lib3mf(packages.TestCase):
    def volumes(self, command, data=None):
        """Return the volumes of the meshes that a command writes, which must be manifold."""
        self.lamvox(f"{command} -q -o out.3mf", data)
        meshes = lib3mf.read("out.3mf")
        self.assertTrue(all(each.manifold for each in meshes))
        return [solids.volume(each.triangles) for each in meshes]

    def test_the_reader_is_strict(self):
        self.lamvox("convert -o good.3mf", solids.binary_stl(CUBE))
        text = model(mesh_object(1, solids.join(CUBE, NEEDLE)))
        with zipfile.ZipFile("good.3mf") as good:
            entries = {name: good.read(name) for name in good.namelist()}
        Path("bad.3mf").write_bytes(packages.zipped({**entries, packages.MODEL: text}))
        with self.assertRaisesRegex(ValueError, "Indices"):
            lib3mf.read("bad.3mf")

    def test_every_verb_that_writes_a_mesh(self):
        stl = solids.binary_stl(solids.join(BALL, NEEDLE))
        for command in ("convert", "repair", "transform --rotate 0,0,30", "orient"):
            with self.subTest(command):
                self.assert_close(self.volumes(command, stl), [solids.volume(BALL)], 1e-5)
        slices = self.lamvox("slice -q --layer 0.2", stl).out
        self.assert_close(self.volumes("skin", slices), [solids.volume(BALL)], 0.02)
        for options in ("", "--passes 3 --simplify 0.1"):
            self.assertEqual(len(self.volumes(f"surface {options}", lvox.encode(voxels()))), 3)

    def test_a_large_shell_is_not_torn(self):
        ball = solids.sphere(9, sides=300)
        self.assert_close(self.volumes("convert", solids.binary_stl(ball)), [solids.volume(ball)],
                          1e-5)

    def test_triangles_that_a_transform_collapses(self):
        stl = solids.binary_stl(solids.join(CUBE, CUBE * 1e-7 - 1e-3))
        self.assert_close(self.volumes("transform --translate 64,64,64", stl), [1])

    def test_solids_that_touch_stay_manifold(self):
        for shift in ((1, 1, 0), (1, 0, 0), (1, 1, 1)):
            with self.subTest(shift):
                row = solids.join(*(CUBE + np.multiply(shift, step) for step in (0, 2, 1)))
                self.assert_close(self.volumes("convert", solids.binary_stl(row)), [3])

    def test_components_supports_and_negative_parts(self):
        resources = (mesh_object(1, solids.join(CUBE * 4, CUBE, CUBE * 2 + 4))
                     + mesh_object(2, CUBE * 3, 'type="solidsupport"'))
        parts = packages.prusa_volumes({}, dict(volume_type="NegativeVolume"), dict(extruder=2))
        data = package(model(resources, placed("item", 1) + placed("item", 2)), parts)
        self.assert_close(self.volumes("convert", data), [64 + 1 + 8, 27])

    def test_an_empty_mesh(self):
        self.assertEqual(self.volumes("convert", solids.binary_stl(NEEDLE)), [])


class Meshes(packages.TestCase):
    def test_admesh_finds_nothing_to_fix(self):
        for to in ("stl", "stl-ascii"):
            for command, data in (("convert", solids.binary_stl(BALL)),
                                  ("surface", lvox.encode(voxels()))):
                self.lamvox(f"{command} -q --to {to} -o out.stl", data)
                report = self.outside("admesh", "out.stl", errors="replace")
                fixes = re.findall(r"^(?:Degenerate|Edges|Facets [ra]|Backwards|Normals).*: +(\d+)",
                                   report, re.M)
                self.assertEqual(fixes, ["0"] * 7, report)
                self.assert_close(float(re.search(r"Volume +: +(\S+)", report)[1]),
                                  self.json("info out.stl")["volume"], 1e-4)

    def test_assimp_reads_the_same_triangles(self):
        for to in ("stl", "3mf", "amf", "obj", "ply"):
            with self.subTest(to):
                # Of an AMF object, assimp 5.2 reads only the first volume.
                part = lvox.Voxels(voxels().values > 1) if to == "amf" else voxels()
                self.lamvox(f"surface -q -o out.{to}", lvox.encode(part))
                self.outside("assimp", "export", f"out.{to}", "back.stl", "-fstlb")
                ours = self.triangles(Path(f"out.{to}").read_bytes(), says="")
                theirs = solids.read_stl("back.stl")
                self.assertEqual(len(theirs), len(ours))
                self.assert_close(solids.volume(theirs), solids.volume(ours.astype(float)), 1e-4)


class Voxels(packages.TestCase):
    def test_teem_reads_nrrd(self):
        grey = lvox.Voxels(voxels().values.astype(int) * 20000, (1, 2, 0.25), (1, 2, 3),
                           grey=dict(scale=0.5, offset=-1000, level=3))
        for each in (voxels(), grey):
            self.lamvox("convert -o out.nrrd", lvox.encode(each))
            text = self.outside("teem-unu", "save", "-f", "nrrd", "-e", "ascii", "-i", "out.nrrd",
                                encoding="utf-8")
            header, _, samples = text.partition("\n\n")
            self.assert_same(np.array(samples.split(), int), each.values.ravel())

            def numbers(field):
                line = re.search(f"^{field}: (.*)", header, re.M)[1]
                return np.array(re.findall(r"[-.\de]+", line), float)

            self.assert_same(numbers("sizes"), each.size)
            self.assert_same(numbers("space directions"), np.diag(each.pitch).ravel())
            self.assert_same(numbers("space origin"), np.add(each.origin, np.divide(each.pitch, 2)))
            self.assertEqual(self.voxels("convert", text.encode()).materials, each.materials)

    def test_libtiff_decodes_every_type_of_pixel(self):
        for options in ("--pixels rgba", "--pixels palette", "--pixels mono", "--bits 2",
                        "--bits 4", "--bits 8"):
            with self.subTest(options):
                self.lamvox(f"bitmap -q --force --to tiff {options} -o out", lvox.encode(voxels()))
                path = "out/slice_0001.tif"
                # Its warnings go to standard error, and do not change its status.
                report = self.outside("sh", "-c", f"tiffinfo -D {path} 2>&1")
                self.assertRegex(report, "Image Width: 19 Image Length: 5")
                self.assertNotRegex(report, "(?i)warning|error")
                self.outside("tiffcp", "-c", "none", path, "plain.tif")
                with Image.open(path) as ours, Image.open("plain.tif") as plain:
                    self.assert_same(np.asarray(plain), np.asarray(ours))


class Containers(packages.TestCase):
    def test_unzip_and_xmllint_take_every_zip(self):
        for command, name in (("surface", "a.3mf"), ("convert", "a.svx"), ("bitmap", "a.zip")):
            with self.subTest(name):
                self.lamvox(f"{command} -q -o {name}", lvox.encode(voxels()))
                self.outside("unzip", "-q", name, "-d", name[2:])
                files = [path for path in Path(name[2:]).rglob("*") if path.is_file()]
                pictures = [path for path in files if path.suffix == ".png"]
                self.outside("xmllint", "--noout", *set(files) - set(pictures))
                if name != "a.3mf":
                    self.outside("pngcheck", "-q", *pictures)


if __name__ == "__main__":
    unittest.main()
