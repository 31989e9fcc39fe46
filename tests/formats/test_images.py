"""PNG, BMP and TIFF as other programs write them, read as layers and as height maps."""

import itertools
import json
import shutil
import unittest
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

import harness
import lvox
from images import RLE4, RLE8, tiff
from voxelfiles import real

RNG = np.random.default_rng(15)
GREY = np.repeat(RNG.integers(0, 256, (21, 13)), 3, 1)[:, :37].astype("u1")
DEEP = RNG.integers(1, 65535, GREY.shape).astype("u2")
GDAL_NODATA = 42113


class Case(harness.TestCase):
    def layer(self, path):
        """Return the voxels of a stack of one image."""
        shutil.rmtree("stack", ignore_errors=True)
        Path("stack").mkdir()
        shutil.copy(path, f"stack/s0{Path(path).suffix}")
        return self.voxels("convert --voxel 1 stack")

    def shown(self, path):
        """Return the greys that a layer shows, from the top."""
        voxels = self.layer(path)
        if voxels.grey is not None:
            return real(voxels)[0, ::-1]
        greys = np.array([0] + [int(each.color[1:3], 16) for each in voxels.materials])
        return greys[voxels.values[0, ::-1]]

    def assert_heights(self, path, wanted):
        """The report has the figures of `wanted`, and each column of voxels its height."""
        low, high = np.nanmin(wanted), np.nanmax(wanted)
        voxels = self.voxels(f"terrain {path} --report r.json --span {wanted.shape[1]} --relief 20 "
                             "--voxel 1,1,0.5")
        report = json.loads(Path("r.json").read_text())
        self.assert_close([report[key] for key in ("valid", "min", "max", "sum")],
                          [np.isfinite(wanted).sum(), low, high, np.nansum(wanted, dtype=float)],
                          1e-6)
        self.assert_close(voxels.values.sum(0)[::-1] / 2,
                          np.nan_to_num(2 + 20.0 * (wanted - low) / (high - low)), 0, 0.26)


class Layers(Case):
    def test_run_length_codes(self):
        for data, rows in ((RLE4, [[0, 0, 0, 10, 11], [9, 0, 0, 0, 0], [3, 4, 5, 6, 7],
                                   [1, 2, 1, 0, 0]]),
                           (RLE8, [[0] * 5, [0, 0, 0, 0, 6], [7, 8, 9, 200, 200]])):
            Path("a.bmp").write_bytes(data)
            self.assert_same(self.shown("a.bmp"), rows)
            self.assert_refused("terrain -o a.lvox", "cut short", data[:-1])

    def test_orientations(self):
        for turn in range(1, 9):
            Path("a.tif").write_bytes(tiff(GREY, {274: turn}))
            picture = Image.fromarray(GREY)
            picture.getexif()[274] = turn
            self.assert_same(self.shown("a.tif"), ImageOps.exif_transpose(picture))

    def test_white_is_zero(self):
        for pixels in GREY, DEEP:
            Path("a.tif").write_bytes(tiff(~pixels, photometric=0))
            self.assert_same(self.shown("a.tif"), pixels)
            self.assert_heights("a.tif", pixels)

    def test_our_own_layers_keep_their_drops(self):
        part = lvox.Voxels(GREY[None] > 99)
        self.lamvox("bitmap --to tiff -o job", lvox.encode(part))
        layer, = Path("job").glob("*.tif")
        self.assert_same(self.layer(layer).values, part.values)
        self.outside("tiffcp", "-c", "g4", "-t", "stack/s0.tif", str(layer))
        self.assert_same(self.voxels("convert job").values, part.values)

    def test_what_tiffcp_writes(self):
        colors = np.array([(0, 0, 0), (9, 200, 30), (250, 1, 2)], "u1")[GREY % 3]
        tiles = "-t -w 16 -l 16"
        for pixels, more in ((GREY, ["-8", f"{tiles} -c lzw:2"]), (DEEP, [f"{tiles} -B -c zip"]),
                             (GREY > 99, [f"{tiles} -c g4", "-c g3:2d -f lsb2msb"]),
                             (colors, ["-p separate -r 4", f"-p separate {tiles}"])):
            Image.fromarray(pixels).save("plain.tif")
            wanted = self.layer("plain.tif")
            for options in ["-t", tiles] + more:
                with self.subTest(options, type=pixels.dtype):
                    self.outside("tiffcp", *options.split(), "plain.tif", "a.tif")
                    got = self.layer("a.tif")
                    self.assert_same(got.values, wanted.values)
                    self.assertEqual(got.materials, wanted.materials)

    def test_what_imagemagick_writes(self):
        few = GREY // 64 * 85
        tiles = "-define tiff:tile-geometry=16x16"
        for pixels, options, name in (
                (few, "-type Palette -compress RLE", "BMP3:a.bmp"), (few, "", "BMP2:a.bmp"),
                (few, "-type Palette -compress None", "BMP2:a.bmp"), (GREY, "", "a.bmp"),
                (few, "-type TrueColorAlpha", "a.bmp"),
                (GREY // 8 * 8, f"-type Palette {tiles}", "a.tif"),
                (few, "-type PaletteAlpha", "a.tif"), (few, "-type GrayscaleAlpha", "a.tif"),
                (few, "-type TrueColorAlpha -interlace Plane", "a.tif"),
                (GREY, f"{tiles} -define tiff:endian=msb", "TIFF64:a.tif"),
                (few // 255 * 255, "-compress Group4", "a.tif"),
                (few // 255 * 255, "-compress Fax", "a.tif"), (GREY, "-interlace PNG", "a.png")):
            with self.subTest(options, name=name):
                Image.fromarray(pixels).save("plain.png")
                self.outside("convert", "plain.png", *options.split(), name)
                self.assert_same(self.shown(name[-5:]), pixels)

    def test_a_shape_on_a_transparent_ground(self):
        Image.fromarray(np.where(GREY > 99, 40, 255).astype("u1")).save("a.png", transparency=255)
        self.assert_same(self.layer("a.png").values[0, ::-1], GREY > 99)

    def test_overviews_are_no_pages(self):
        Path("a.tif").write_bytes(tiff(GREY))
        Path("small.tif").write_bytes(tiff(GREY[::2, ::2], {254: 1}))
        self.outside("tiffcp", "a.tif", "small.tif", "both.tif")
        self.assert_same(self.shown("both.tif"), GREY)
        self.outside("tiffcp", "a.tif", "a.tif", "two.tif")
        self.assert_refused("terrain two.tif -o a.lvox", "several pages")


class Heights(Case):
    VOID = np.add(*np.indices(GREY.shape)) < 6  # A corner.

    def marked(self, pixels, mark):
        return np.where(self.VOID, mark, pixels).astype(pixels.dtype)

    def assert_void(self, path, pixels):
        self.assert_heights(path, np.where(self.VOID, np.nan, pixels))

    def test_transparency_of_every_png_type(self):
        grey = GREY % 200
        plain, opacity = Image.fromarray(self.marked(grey, 255)), self.marked(grey | 1, 0)
        for picture, key in ((plain, 255), (plain.convert("RGB"), (255,) * 3),
                             (plain.convert("P"), 255),
                             (Image.fromarray(np.dstack([grey, opacity])), None),
                             (Image.fromarray(np.dstack([grey] * 3 + [opacity])), None)):
            with self.subTest(picture.mode):
                picture.save("a.png", **({} if key is None else {"transparency": key}))
                self.assert_void("a.png", grey)
        for key in 0, 65535:
            Image.fromarray(self.marked(DEEP, key).astype("i4")).save("a.png", transparency=key)
            self.assert_void("a.png", DEEP)

    def test_alpha_costs_no_bits(self):
        Path("a.tif").write_bytes(tiff(np.dstack([DEEP, self.marked(DEEP, 0)]), {338: 2}))
        self.assert_void("a.tif", DEEP)
        for kind in 4, 6:
            self.outside("convert", "a.tif", "-define", f"png:color-type={kind}", "a.png")
            self.assert_void("a.png", DEEP)

    def test_no_data_in_every_tiff_type(self):
        cases = [("u1", 255, "255"), ("u2", 0, "0"), ("u4", 2 ** 32 - 1, "4294967295"),
                 ("i1", -128, "-128"), ("i2", -9999, "-9999"), ("i2", -32768, None),
                 ("i4", -5000, "-5000"), ("f2", np.nan, None), ("f4", np.nan, "nan"),
                 ("f4", -999.9, "-999.9"), ("f4", -3.4028234e38, "-3.40282e+38"),
                 ("f8", -9999, "-9999.0"), ("f8", -np.inf, None)]
        for (kind, mark, text), turn in itertools.product(cases, (1, 3)):
            with self.subTest(kind, mark=mark, turn=turn):
                pixels = (GREY % 100 + (1 if kind[0] == "u" else -50.25)).astype(kind)
                stored = np.rot90(self.marked(pixels, mark), turn - 1)
                tags = {274: turn, **({GDAL_NODATA: text} if text else {})}
                Path("a.tif").write_bytes(tiff(stored, tags))
                self.assert_void("a.tif", pixels.astype(float))

    def test_an_unstated_mark_is_pointed_out(self):
        self.lamvox("terrain --voxel 5", tiff(self.marked(GREY.astype("i2"), -9999)),
                    says="-9999 is taken as a height")

    def test_odd_depths(self):
        for bits in 10, 12, 24, 32:
            Image.fromarray(GREY // 128 * 255).save("plain.png")
            self.outside("convert", "plain.png", "-depth", str(bits), "-type", "Grayscale", "a.tif")
            self.assert_heights("a.tif", GREY // 128 * float(2 ** bits - 1))


if __name__ == "__main__":
    unittest.main()
