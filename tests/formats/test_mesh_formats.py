"""What holds for every mesh format: round trips, cut files, bombs, other programs, real parts."""

import csv
import gzip
import re
import unittest
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np

import packages
import solids
from packages import CUBE, mesh_object, model, package, placed

FORMATS = ("stl", "stl-ascii", "3mf", "amf", "obj", "ply")
NAME = "é <b> & \"c\" #1 \\"


def several(support=False):
    """Return a 3MF in which blue overlaps red, and red then overlaps blue."""
    name = escape(NAME, {'"': "&quot;"})
    resources = (packages.bases(9, **{name: "#FF0001", "blue": "#0000FE"})
                 + mesh_object(1, CUBE * 4, 'pid="9" pindex="0"')
                 + mesh_object(2, CUBE * 4 + (2, 0, 0), 'pid="9" pindex="1"')
                 + mesh_object(3, CUBE * 5, 'type="support"'))
    build = placed("item", 1) + placed("item", 2) + placed("item", 1, (5, 0, 0))
    return package(model(resources, build + placed("item", 3) * support))


def with_negative():
    """Return a 3MF of two objects. One has two materials and a cut that spares the other."""
    boxes = solids.join(CUBE * 10, CUBE * 4 + (3, 3, 6), CUBE * 2 + (10, 0, 0))
    volumes = packages.prusa_volumes({}, dict(volume_type="NegativeVolume"), dict(extruder=2))
    resources = mesh_object(1, boxes) + mesh_object(2, CUBE + (4, 4, 6))
    return package(model(resources, placed("item", 1) + placed("item", 2)), volumes)


class Writing(packages.TestCase):
    def test_every_float_survives_with_any_number_of_threads(self):
        rng = np.random.default_rng(1)
        bits = rng.integers(0, 2 ** 32, (3000, 3, 3), np.uint32).view(np.float32)
        usual = rng.normal(size=(9000, 3, 3)) * 10.0 ** rng.integers(-5, 7, (9000, 3, 3))
        tens = np.float32(10.0 ** np.arange(-9, 9)).reshape(2, 3, 3)
        mesh = np.concatenate([usual, np.round(usual[:999], 2), tens, np.nextafter(tens, 0 * tens),
                               np.where(np.isfinite(bits), bits, 0)]).astype(np.float32)
        mesh = mesh[(mesh != np.roll(mesh, 1, axis=1)).any(axis=2).all(axis=1)]  # Not collapsed.
        stl = solids.binary_stl(mesh)
        for name in FORMATS:
            with self.subTest(name):
                data = self.lamvox(f"convert --jobs 1 --to {name}", stl).out
                self.assertEqual(self.lamvox(f"convert --jobs 3 --to {name}", stl).out, data)
                self.assert_same(self.triangles(data), mesh)

    def test_the_extension_chooses_the_format(self):
        for name in set(FORMATS) - {"stl-ascii"}:
            self.lamvox(f"convert -o part.{name.upper()}", solids.binary_stl(CUBE))
            self.assertEqual(self.json(f"info part.{name.upper()}")["format"], name)

    def test_an_empty_mesh_survives(self):
        for name in FORMATS:
            data = self.lamvox(f"convert --to {name}", solids.binary_stl(CUBE[:0])).out
            self.assertEqual(self.info(data)["triangles"], 0)

    def test_collapsed_triangles_are_dropped_with_what_they_leave_empty(self):
        needle = np.array([[[0, 0, 0], [-0.0, 0, 0], [1, 0, 0]], [[1, 1, 1], [0, 1, 1], [1, 1, 1]]])
        rounded = CUBE * 1e-9 + 1
        resources = (packages.bases(9, gone="#FF0000", kept="#0000FF")
                     + mesh_object(1, rounded, 'pid="9" pindex="0"')
                     + mesh_object(2, solids.join(needle, CUBE), 'pid="9" pindex="1"'))
        data = package(model(resources, placed("item", 1) + placed("item", 2)))
        for name in ("3mf", "amf", "obj", "ply"):
            written = self.lamvox(f"convert --to {name}", data, says="dropped 14 triangles").out
            self.assert_same(self.triangles(written, says=""), CUBE)
            self.assertEqual([self.info(written)["bodies"], len(self.materials(written))], [1, 1])

    def test_stl_has_true_normals(self):
        stl = self.lamvox("convert", solids.binary_stl(CUBE * 3)).out
        self.assert_same(np.frombuffer(stl, solids.STL_RECORD, offset=84)["normal"],
                         np.cross(CUBE[:, 1] - CUBE[:, 0], CUBE[:, 2] - CUBE[:, 0]))

    def test_names_colours_roles_and_the_order_of_bodies_survive(self):
        for name in ("3mf", "amf", "obj"):
            with self.subTest(name):
                data = self.lamvox(f"convert --to {name}", several(support=True)).out
                voxels = self.lamvox("voxelize --voxel 1", data).out
                self.assertEqual(self.materials(voxels), [
                    ("support", "#f2a33c", 45), (NAME, "#ff0001", 96), ("blue", "#0000fe", 48)])
                self.assertEqual(self.info(data)["materials"][0]["role"], "support")

    def test_negative_bodies_survive_in_3mf(self):
        data = self.lamvox("convert", with_negative()).out
        self.assertEqual([(name, volume) for name, _, volume in
                          self.materials(self.lamvox("voxelize --voxel 1", data).out)],
                         [("model", 1), ("filament-1", 936), ("filament-2", 8)])
        self.assertEqual(self.lamvox("convert", data).out, data)

    def test_the_zip_is_sound_and_has_no_date(self):
        self.lamvox("convert -o part.3mf", solids.binary_stl(solids.sphere(5, sides=120)))
        with zipfile.ZipFile("part.3mf") as archive:
            self.assertIsNone(archive.testzip())
            self.assertEqual({each.date_time for each in archive.infolist()},
                             {(1980, 1, 1, 0, 0, 0)})


class OtherPrograms(packages.TestCase):
    def test_assimp(self):
        for name in FORMATS:
            path = "part." + name[:3]
            self.lamvox(f"convert -q --to {name} -o {path}", several())
            self.outside("assimp", "export", path, "back.stl", "-fstlb")
            self.assert_close(solids.volume(solids.read_stl("back.stl")), 3 * 64)

    def test_prusaslicer(self):
        for name in set(FORMATS) - {"ply"}:  # It reads no PLY.
            path = "part." + name[:3]
            self.lamvox(f"convert -q --to {name} -o {path}", several())
            volumes = re.findall(r"volume = (\S+)", self.outside("prusa-slicer", "--info", path))
            self.assert_close(sum(map(float, volumes)), 3 * 64, 1e-5)

    def test_prusaslicer_keeps_our_negative_bodies(self):
        self.lamvox("convert -o part.3mf", with_negative())
        self.outside("prusa-slicer", "--export-3mf", "--dont-arrange", "part.3mf", "-o", "back.3mf")
        listing = packages.xml_entry("back.3mf", "Metadata/Slic3r_PE_model.config")
        self.assertEqual([sorted(each.get("value") for each in one.iter("metadata")
                                 if each.get("key") == "volume_type") for one in listing],
                         [["ModelPart", "ModelPart", "NegativeVolume"], ["ModelPart"]])
        # The slicer has dropped the small cube on the bed, which is inside the large one.
        self.assert_close(self.json("info back.3mf")["volume"], 1000 - 64 + 8)


class BadFiles(packages.TestCase):
    def test_cuts_of_our_own_files_are_refused_or_whole(self):
        mesh = np.array([[0, 0, 0], [12, 0, 0], [0, 12, 0], [0, 0, 12]])[
            [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]], :]
        for name in FORMATS:
            data = self.lamvox(f"convert --to {name}", solids.binary_stl(mesh)).out
            for size in {*range(0, len(data), len(data) // 20), *range(len(data) - 12, len(data))}:
                process = self.start("convert -q --to stl")
                out, err = process.communicate(data[:size])
                if process.returncode == 0:
                    records = np.frombuffer(out, solids.STL_RECORD, offset=84)
                    self.assert_same(records["corners"], mesh)
                else:
                    self.assertEqual(process.returncode, 2, (name, size, err))
                    self.assertRegex(err, rb"\Alamvox convert: standard input: .*\n\Z")

    def test_our_own_stl_is_refused_even_if_cut_between_shells(self):
        data = self.lamvox("convert", solids.binary_stl(solids.join(CUBE, CUBE + 2))).out
        self.assert_bad(data[:84 + 50 * 12], "cut short")

    def test_gzip_bombs(self):
        for name, start, filler in [
                ("stl", 84, b"\0"), ("stl-ascii", 99, b" " * 999 + b"\n"), ("amf", -7, b" "),
                ("obj", 15, b" " * 999 + b"\n"), ("ply", None, b"\0"), ("3mf", None, b"\0")]:
            with self.subTest(name):
                data = self.lamvox(f"convert --to {name}", solids.binary_stl(CUBE)).out
                member = gzip.compress(filler * ((1 << 20) // len(filler)))
                self.assert_bad(gzip.compress(data[:start]) + member * 999, "like a bomb")


class Corpus(packages.TestCase):
    def test_every_file_gives_its_figures(self):
        folder = self.corpus("mesh")
        with open(folder / "expected.tsv", encoding="utf-8", newline="") as file:
            rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
        self.assertTrue(rows)
        for row in rows:
            with self.subTest(row["file"]):
                self.check_row(folder / row["file"], row)

    def check_row(self, path, row):
        if "should refuse" in row["note"]:
            self.assert_refused(["info", path], "requires the beam lattice")
            return
        size = [float(row[f"size_{axis}_mm"]) for axis in "xyz"]
        triangles, volume = row["triangles"], row["volume_mm3"]
        if alone := re.search(r"alone is a (\S+) cube, (\d+) triangles, ([.\d]+)", row["note"]):
            size, triangles, volume = [float(alone[1])] * 3, alone[2], alone[3]
        if as_stored := re.search(r"as stored: ([-+.e\d]+)", row["note"]):
            volume = as_stored[1]
        info = self.json(["info", path], says="")
        self.assertEqual(self.info(Path(path).read_bytes(), says=""), info)
        self.assertEqual([info["format"][:3], info["triangles"], info["closed"]],
                         [path.suffix[1:], int(triangles), row["closed"] == "yes"])
        self.assert_close(np.subtract(info["max"], info["min"]), size, 1e-5)
        if volume != "-":
            self.assert_close(info["volume"], float(volume), 1e-5)


if __name__ == "__main__":
    unittest.main()
