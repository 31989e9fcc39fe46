"""lamvox terrain: against closed forms, a plain interpolation in NumPy, and real files."""

import gzip
import json
import unittest
from pathlib import Path

import numpy as np
from PIL import Image

import harness
from dems import VOID, dem, dem_blocks, hills


def expected(voxels, heights, cell):
    """Return the solid under `heights` in mm, of which voids are NaN, by tent-shaped weights."""
    x, y, z = (voxels.origin[axis] + (np.arange(voxels.size[axis]) + 0.5) * voxels.pitch[axis]
               for axis in range(3))
    tents, cells = [], []
    for places, count in (y / cell[1], heights.shape[0]), (x / cell[0], heights.shape[1]):
        tents.append(np.maximum(0, 1 - np.abs(places[:, None] - 0.5 - np.arange(count))))
        cells.append(np.floor(places)[:, None] == np.arange(count))
    valid = 1.0 * ~np.isnan(heights)
    with np.errstate(invalid="ignore"):
        top = tents[0] @ np.nan_to_num(heights) @ tents[1].T / (tents[0] @ valid @ tents[1].T)
    z = z[:, None, None]
    return (cells[0] @ valid @ cells[1].T > 0) & (z >= 0) & (z < top - 1e-10)  # A tie is empty.


class Case(harness.TestCase):
    def terrain(self, options, data=None, **checks):
        """Return the voxels and the report."""
        command = [options] if isinstance(options, str) else options
        voxels = self.voxels([f"terrain --report r.json {command[0]}", *command[1:]], data,
                             **checks)
        return voxels, json.loads(Path("r.json").read_text())


class Shape(Case):
    def test_heights_are_interpolated(self):
        for rows, columns in (9, 7), (1, 5), (6, 1), (6, 2), (1, 1), (330, 3):
            with self.subTest(rows=rows, columns=columns):
                stored = hills(rows, columns)
                voxels, _ = self.terrain(
                    f"--span {3 * columns} --exaggerate 0.7 --base 1.3 --voxel 0.31,0.43,0.0713",
                    dem(stored, spacing=(30, 20, 1)))
                heights = 1.3 + (stored - stored.min()) * 0.07
                self.assert_same(voxels.values, expected(voxels, heights, (3, 2)))

    def test_a_ramp_has_its_volume_and_rises_to_the_north(self):
        voxels, report = self.terrain("--voxel 0.25,0.25,0.237",
                                      dem(np.tile(np.arange(50)[:, None] * 6, 20)))
        self.assert_close(report["size"], (40, 100, 2 + 294 / 15))
        self.assert_close(voxels.values.sum() * 0.237 / 16, 4000 * (2 + 147 / 15), 1e-3)
        self.assertEqual(voxels.values[-1, [0, -1], 0].tolist(), [0, 1])

    def test_a_ragged_edge_and_bounds(self):
        stored = hills(12, 8)
        y, x = np.indices(stored.shape)
        stored[(y < 4 - x) | (y > 15 - x)] = VOID
        heights = np.where(stored == VOID, np.nan, 2 + (stored - stored[stored > 0].min()) / 10)
        for ragged, bounds in (True, ""), (False, "--bounds -2,5,-1,19,40,17"):
            voxels, _ = self.terrain(f"--span 24 --voxel 0.317 {bounds}",
                                     dem(stored, ragged=ragged))
            self.assert_same(voxels.values, expected(voxels, heights, (3, 3)))

    def test_peaks_and_notches_over_many_batches(self):
        stored = hills(6, 9)
        stored[0, ::2] = stored[-1, 1::3] = VOID
        heights = np.where(stored == VOID, np.nan, 2 + (stored - stored[stored > 0].min()) / 10)
        voxels, _ = self.terrain("--span 27 --voxel 0.113,0.71,0.0317", dem(stored))
        self.assert_same(voxels.values, expected(voxels, heights, (3, 3)))

    def test_void_borders_are_dropped(self):
        stored = hills(5, 4)
        voxels, report = self.terrain("--voxel 2", dem(np.pad(stored, 2, constant_values=VOID)))
        self.assertEqual((report["columns"], report["rows"], report["valid"]), (8, 9, 20))
        self.assert_same(voxels.values, self.terrain("--voxel 2", dem(stored))[0].values)

    def test_holes_in_a_plane_are_filled_with_it(self):
        y, x = np.indices((30, 40))
        plane = 7 * x + 3 * y
        holed = plane.copy()
        holed[4:25, 5:20], holed[10:12, 20:36], holed[1, 1] = VOID, -32000, -32768
        voxels, report = self.terrain("--voxel 0.713", dem(holed), says="filled 348 missing")
        self.assertEqual((report["filled"], report["valid"]), (348, 852))
        self.assert_same(voxels.values, self.terrain("--voxel 0.713", dem(plane))[0].values)

    def test_level_ground_at_the_height_of_a_centre_is_even(self):
        voxels, _ = self.terrain("--span 9 --relief 0.7 --base 0.35 --voxel 0.1",
                                 dem(np.array([[0, 37, 37, 37, 37, 37]] * 7)))
        self.assertEqual(set(voxels.values.sum(axis=0)[:, 25:].flat), {10})

    def test_feet_datum_and_step(self):
        stored = np.array([[100000, 999999], [-5, 123456]])
        for ground, height in (1, 1), (1, 2), (2, 1):
            _, report = self.terrain("--resolution 20", dem(stored, spacing=(10, 20, 0.001),
                                                            units=(ground, height), datum=50))
            across, up = (0.3048 if unit == 1 else 1 for unit in (ground, height))
            self.assert_close(report["spacing"], (10 * across, 20 * across))
            self.assert_close([report["min"], report["max"]], (49.995 * up, 1049.999 * up), 1e-6)
            self.assert_close(report["size"], (50, 100, 2 + 1000.004 * up * 2.5 / across), 1e-6)

    def test_angles_shrink_with_the_latitude(self):
        for unit, per_degree in (3, 3600), (0, np.pi / 180):
            for latitude in 60, -60:
                step = per_degree / 1200
                _, report = self.terrain("--resolution 20", dem(
                    hills(11, 11), spacing=(step, step, 1), units=(unit, 2),
                    south=latitude * per_degree - 5 * step))
                self.assert_close(report["spacing"], (46.331, 92.662), 1e-4)

    def test_a_strip_narrower_than_a_voxel(self):
        voxels, _ = self.terrain("--voxel 1", dem(hills(400, 1)))
        self.assertEqual(voxels.size[:2], (1, 100))
        self.assertTrue(voxels.values[0].all())

    def test_nothing_solid(self):
        self.terrain("--base 0 --voxel 5", dem(np.full((3, 3), 7)), says="nothing is solid")

    def test_threads_and_the_printer(self):
        one, five = (self.lamvox(f"terrain -j{n} --span 9 --printer jet", dem(hills(9, 7))).out
                     for n in (1, 5))
        self.assertEqual(one, five)
        self.assertIn(b"\nprinter.name jet\n", one)


class Files(Case):
    def test_however_a_dem_was_saved(self):
        stored = hills(330, 3)
        clean, blocks = dem(stored), dem_blocks(stored)
        forms = [clean + b"\r\n", clean.rstrip(), clean.lower(), gzip.compress(clean),
                 clean[:864] + clean[1024:], clean[:1020] + clean[1024:], b"BM" + clean[2:],
                 clean.replace(b"A HILL", "Á HÖHE".encode()), clean[2:],
                 clean.decode().encode("utf-16"), clean.decode().encode("utf-8-sig")]
        forms += [end.join(block.ljust(width) for block in blocks).encode()
                  for end in ("\n", "\r\n", "\r") for width in (0, 1020, 1024)]
        wanted = self.lamvox("terrain --voxel 0.2", clean).out
        for number, form in enumerate(forms):
            with self.subTest(number):
                self.assertEqual(self.lamvox("terrain --voxel 0.2", form).out, wanted)

    def test_a_dem_that_is_cut_short(self):
        whole = dem(hills(150, 2)).rstrip()
        for size in [*range(0, len(whole), 97), len(whole) - 1]:
            self.assert_refused("terrain -o out.lvox", "cut short|neither|no data", whole[:size])

    def test_refusals(self):
        good = dem(hills(4, 3))
        for data, pattern in (
                (good[:2200] + b"x" + good[2201:], "profile 2, byte 2198: expected a height"),
                (good[:2048] + b" " + good[2048:], "profile 2, byte 2048: expected the start"),
                (good.replace(b"4.000000000000000D+06", b"4.000000000000000D+16", 1), "scattered"),
                (dem(hills(4, 3), spacing=(30, 0, 1)), "spacing of 0 in y"),
                (dem(hills(4, 3), units=(3, 2)), "latitude"),
                (dem(np.full((2, 2), VOID)), "every post is void"),
                (harness.BRACKET.read_bytes(), "neither a USGS")):
            self.assert_refused("terrain -o out.lvox", pattern, data)
        self.assert_refused("terrain --relief 2 --exaggerate 2", "not both", good)
        self.assert_refused("terrain --base -1", "--base", good)
        self.assert_refused("voxelize -o out.lvox", "run 'lamvox terrain'", good)

    def test_pictures(self):
        grey = hills(6, 9) // 2
        small, deep = Image.fromarray(grey.astype("u1")), Image.fromarray((grey + 999).astype("u2"))
        heights = 2 + 5 * (grey[::-1] - grey.min()) / np.ptp(grey)
        for name, picture in (("a.png", small), ("a.bmp", small), ("a.tif", small), ("b.png", deep),
                              ("b.tif", deep), ("c.png", small.convert("RGB")),
                              ("c.bmp", small.convert("RGB")), ("d.png", small.convert("P"))):
            with self.subTest(name):
                picture.save(name)
                voxels, report = self.terrain(f"--span 18 --relief 5 --voxel 0.213 {name}")
                self.assert_same(voxels.values, expected(voxels, heights, (2, 2)))
                self.assertEqual(report["sum"], (grey + 999 * (picture is deep)).sum())
        self.assert_close(self.terrain("--exaggerate 2 --voxel 2 a.png")[1]["size"],
                          (100, 200 / 3, 22))

    def test_transparent_pixels_are_void_and_colours_are_refused(self):
        pixels = np.full((2, 2, 4), 200, "u1")
        pixels[0, 0, 3] = 0
        Image.fromarray(pixels).save("a.png")
        voxels, _ = self.terrain("--span 2 --base 1 --voxel 1 a.png")
        self.assert_same(voxels.values, [[[1, 1], [0, 1]]])
        pixels[1, 0, 2] = 9
        Image.fromarray(pixels).save("a.png")
        self.assert_refused("terrain a.png -o out.lvox", "a.png: column 0, row 1 has a colour")


class Corpus(Case):
    def test_figures_that_gdal_gives(self):
        for name, *figures in (
                ("SainteHelens.dem", 327, 148885, 682, 2543, 192320028),
                ("39079G6_truncated.dem", 2, 225, 325, 385, 79582),
                ("39109h1_truncated.dem", 2, 61, 1687.401, 1716.986, 104240.43),
                ("022gdeme_truncated", 1, 1201, 0, 127, 8973),
                ("usgsdem_with_extra_values_at_end_of_profile.dem", 3, 396, -1, 36, 1662)):
            with self.subTest(name):
                voxels, report = self.terrain(["--resolution 200", self.corpus(f"dem/{name}")])
                found = [report[key] for key in ("columns", "valid", "min", "max", "sum")]
                self.assert_close(found, figures, 0, 0.005)
                self.assertTrue(voxels.values.any())

    def test_voids_that_gdal_counts_as_heights(self):
        _, report = self.terrain(["", self.corpus("dem/4619old_truncated.dem")])
        self.assertEqual((report["valid"] + 800, report["sum"] - 800 * 32000, report["max"]),
                         (2402, -25440736, 120))

    def test_the_summit_is_in_its_place(self):
        voxels, report = self.terrain(["--span 327 --voxel 1,1,0.02 --bounds 0,0,63.5,327,468,64.5",
                                       self.corpus("dem/SainteHelens.dem")])
        tops = voxels.values.sum(axis=0)
        row, column = np.unravel_index(tops.argmax(), tops.shape)
        self.assertEqual(column, 148)
        # GDAL counts 468 rows between the corners, of which the profiles do not reach all.
        self.assertIn(report["rows"] - 1 - row, range(220 - (468 - report["rows"]), 221))


if __name__ == "__main__":
    unittest.main()
