"""SLC and CLI files in info, check and convert."""

import struct
import unittest
from pathlib import Path

import numpy as np

import harness
from clifiles import FRAME, GEOMETRY, STRATASYS, binary_cli, text_cli
from slicefiles import read_plan, read_slc, square, write_slc

FORMATS = "slc", "slc-stratasys", "cli", "cli-ascii", "plan"


class Case(harness.TestCase):
    def layers(self, data, **options):
        return read_plan(self.lamvox("convert --to plan", data, **options).out).layers

    def assert_heights(self, data, heights, **options):
        layers = self.layers(data, **options)
        self.assert_close([own.origin[2] for own in layers], heights[1:], 1e-6)
        self.assert_close([own.thickness for own in layers], np.diff(heights), 1e-5)


class Slc(Case):
    def test_info(self):
        info = self.json("info", write_slc([(1, FRAME), (1.5, []), (2, [square(1)])], 2.25))
        self.assertEqual(info, {
            "kind": "slices", "format": "slc", "min": [0, 0, 1], "max": [10, 10, 2.25],
            "volume": 48.25, "layers": 3, "thickness": [0.25, 0.5], "contours": 3, "paths": 0,
            "path_length": 0, "level": True, "support": False, "printer": None})

    def test_a_record_spans_the_layers_of_the_table(self):
        prism = write_slc([(0, FRAME)], 10, [(0, 0.1)])
        self.assert_heights(prism, np.arange(101) / 10)
        self.assert_close(self.json("info", prism)["volume"], 960)
        self.assert_heights(write_slc([(0, FRAME), (3, [])], 3.25, [(0, 1), (2, 0.25)]),
                            [0, 1, 2, 2.25, 2.5, 2.75, 3, 3.25])

    def test_the_last_layer_when_the_end_record_is_no_higher(self):
        records = [(1, FRAME), (1.5, FRAME)]
        self.assert_heights(write_slc(records, 0, [(0, 0.4)]), [1, 1.5, 1.9])
        self.assert_heights(write_slc(records, 1.5, [(0, 0)]), [1, 1.5, 2])
        self.assert_refused("info", "thickness", write_slc(records[:1], 1))

    def test_empty_records_that_only_mark_the_ends(self):
        records = [(1, []), (1, FRAME), (1.5, FRAME), (2, [])]
        self.assert_heights(write_slc(records, 2, [(0, 0.5)]), [1, 1.5, 2])
        self.assert_heights(write_slc(records, 2.5, [(0, 0.5)]), [1, 1.5, 2, 2.5])

    def test_units(self):
        for header, option, says, size in [
                ("-slcver 2.0\n-units inchMade by a-b", "", None, 254),
                ("-SLCVER 2.0", "", "no unit", 10), ("-SLCVER 2.0", "--units cm", None, 100),
                ("-SLCVER 2.0 -UNIT MM", "--units cm", "ignored", 10)]:
            info = self.json(f"info {option}", write_slc([(0, FRAME)], 10, (), header), says=says)
            self.assertEqual(info["max"], [size] * 3)
        self.assert_refused("info", "'FEET'", write_slc([], 0, (), "-SLCVER 2.0 -UNIT FEET"))

    def test_the_lines_of_a_web_are_paths_of_support(self):
        web = write_slc([(0, [square(1)])], 1, (), "-SLCVER 2.0 -UNIT MM -TYPE WEB", close=False)
        self.assert_same(self.layers(web)[0].paths[0].points, square(1))
        self.assertIn(b"-TYPE SUPPORT", self.lamvox("convert", web, says="no paths").out)

    def test_even_layers_have_one_entry_and_gaps_are_filled(self):
        text = "".join(f"Z {z / 10} 0.1\n0 0\n2 0\n2 3\nC\n" for z in [*range(-5, 900), 950])
        slc = read_slc(self.lamvox("convert", f"Slice V0\n{text}END".encode()).out)
        self.assertEqual(slc.header, "-SLCVER 2.0 -UNIT MM -TYPE PART -PACKAGE Lamvox -EXTENTS "
                                     "0.000000,2.000000 0.000000,3.000000 -0.500000,95.100000")
        self.assert_close(slc.table, [[-0.5, 0.1, 0, 0]], 1e-7)
        self.assert_same(slc.heights, (np.arange(-5, 952) / 10).astype("f4"))
        self.assertEqual([own.area for own in slc.layers], [3] * 905 + [0] * 50 + [3])

    def test_thousands_of_thicknesses_survive_every_format(self):
        random = np.random.default_rng(6)
        heights = np.cumsum(random.uniform(0.01, 0.3, 3001)).astype("f4")
        rings = (random.normal(size=(3000, 50, 2)) * 10.0 ** random.integers(-3, 7, (3000, 1, 1)))
        rings = np.where(abs(rings) < 1e-5, 0, rings).astype("f4")
        first = self.lamvox("convert -j 1", write_slc(list(zip(heights, rings[:, None])),
                                                      heights[-1])).out
        slc = read_slc(first)
        self.assert_same(slc.heights, heights)
        self.assert_same([own.contours[0] for own in slc.layers], rings)
        starts = np.searchsorted(heights, [*slc.table[:, 0], heights[-1]])
        self.assertEqual(len(slc.table), 255)
        self.assert_close(np.diff(heights[starts]) / slc.table[:, 1], np.diff(starts), 1e-3)
        for to in FORMATS:
            data = self.lamvox(["convert -j 3 --to", to], first).out
            self.assertTrue(self.lamvox("convert --to slc", data).out == first, to)

    def test_stratasys(self):
        self.assert_heights(STRATASYS.lower().encode("utf-16"), [1, 1.5, 1.75])
        self.assert_close(self.json("info --units inch", STRATASYS.encode())["volume"],
                          2 * 25.4 ** 3, 1e-6)
        self.assertEqual(self.lamvox("convert --to slc-stratasys", STRATASYS.encode()).text,
                         STRATASYS.replace("(a)", "(part)"))
        self.assert_refused("info", "line 6: .*point", STRATASYS.replace("2 0\n", "2,5\n").encode())


class Cli(Case):
    def test_all_forms_agree(self):
        ring, line = [-2, 0, 2, 0, 2, 4, -2, 4, -2, 0], [0, 0, 2, 0, 2, 2]
        hatches = [0, 0, 2, 0, 0, 2, 2, 2]
        short = struct.pack("<39h", 128, 2, 129, 1, 1, 5, *ring, 129, 1, 2, 3, *line, 128, 3,
                            131, 1, 2, *hatches)
        long = (struct.pack("<Hf", 127, 2) + struct.pack("<H3i10f", 130, 1, 1, 5, *ring) +
                struct.pack("<H3i6f", 130, 1, 2, 3, *line) + struct.pack("<Hf", 127, 3) +
                struct.pack("<H2i8f", 132, 1, 2, *hatches))
        untidy = GEOMETRY.lower().replace("\n", " // a note // $$POWER/9").replace(",", ",\r\n")
        for data in (text_cli(), binary_cli(short), binary_cli(long), text_cli(untidy),
                     text_cli().decode().encode("utf-16"),
                     self.lamvox("convert --to cli", text_cli()).out):
            low, high = self.layers(data)
            self.assertEqual((low.origin[2], low.thickness, high.origin[2]), (1, 0.5, 1.5))
            self.assert_same(low.contours, [square(2, -1)])
            self.assertEqual([path.points.ravel().tolist() for path in low.paths + high.paths],
                             [[0, 0, 1, 0, 1, 1], [0, 0, 1, 0], [0, 1, 1, 1]])

    def test_what_is_written(self):
        self.assertEqual(self.lamvox("convert --to cli-ascii", text_cli()).text.split("\n")[5:], [
            "$$DIMENSION/-1,0,0.5,1,2,1.5", "$$LAYERS/2", "$$HEADEREND", "$$GEOMETRYSTART",
            "$$LAYER/1", "$$POLYLINE/1,1,5,-1,0,1,0,1,2,-1,2,-1,0", "$$POLYLINE/1,2,3,0,0,1,0,1,1",
            "$$LAYER/1.5", "$$HATCHES/1,2,0,0,1,0,0,1,1,1", "$$GEOMETRYEND", ""])
        hole = write_slc([(0, [square(2 ** -15)[::-1]])], 1)
        self.assertIn("$$POLYLINE/1,0,5,0,0.0000305",
                      self.lamvox("convert --to cli-ascii", hole).text)

    def test_an_empty_first_record_is_where_the_part_starts(self):
        for header in ("", "$$LAYERS/2\n", "$$LAYERS/3\n"):
            data = text_cli("$$LAYER/0\n" + GEOMETRY, header)
            self.assert_heights(data, [0, 1, 1.5])
            self.assertEqual(self.json("info", data)["volume"], 4)
        self.assert_heights(text_cli("$$LAYER/0\n$$LAYER/1\n" + GEOMETRY), [0, 0.5, 1, 1.5])
        self.assert_heights(binary_cli(struct.pack("<11h", 128, 1, 128, 4, 131, 1, 1, 0, 0, 2, 0)),
                            [0.5, 2])
        ours = "$$LABEL/1,lamvox part\n$$DIMENSION/-1,0,0,1,2,1.5\n"
        self.assert_heights(text_cli("$$LAYER/1\n" + GEOMETRY, ours), [0, 0.5, 1, 1.5])

    def test_others_can_tell_where_our_first_layer_starts(self):
        for records, top in [([(0, FRAME), (0.3, FRAME)], 0.4), ([(2, FRAME)], 2.5),
                             ([(0, []), (1, FRAME)], 2), ([(1, FRAME), (2, FRAME)], 3)]:
            for to in ("cli", "cli-ascii"):
                data = self.lamvox(["convert --to", to], write_slc(records, top)).out
                for labelled in (data, data.replace(b"lamvox", b"others").replace(b"DIMEN", b"X")):
                    self.assert_heights(labelled, [z for z, _ in records] + [top])

    def test_decimal_commas(self):
        text = text_cli("$$LAYER/0.25\n$$POLYLINE/1,1,4,-0.5,0.0,2.05,0.0,2.0,4.5,-0.5,0.0\n"
                        "$$HATCHES/1,1,0.0,0.0,2.5,0.0\n", "$$DIMENSION/0.0,0.0,0.1,2.0,3.0,0.2\n")
        commas = text.replace(b".", b",")
        self.assertEqual(self.json("info", commas), self.json("info", text))
        self.assert_refused("info", "line 8: .*comma", commas.replace(b"2,0,4,5", b"2,4,5"))

    def test_short_coordinates_are_unsigned_in_a_large_box(self):
        geometry = struct.pack("<9H", 128, 2, 131, 1, 1, 0, 0, 40000, 0)
        info = self.json("info", binary_cli(geometry, "$$DIMENSION/0,0,0,20000,0,1\n"))
        self.assertEqual(info["max"], [20000, 0, 1])


class Check(Case):
    def findings(self, data, **options):
        report = self.json("check", data, status=1, **options)
        return [(own["kind"], own["count"], own["at"]) for own in report["findings"]]

    def test_sound_contours_may_nest_and_touch(self):
        rings = [*FRAME, square(1, 4.5, 4.5), square(1, 10, 10), square(1, -1, 3)]
        self.assertEqual(self.json("check", write_slc([(0, rings)], 1)),
                         {"ok": True, "findings": []})

    def test_faults_of_contours(self):
        for rings, finding in [
                ([square(2), square(2, 1, 1)], ("crossing_contour", 2)),
                ([[(0, 0), (2, 2), (2, 0), (0, 2)]], ("crossing_contour", 1)),
                ([[(0, 0), (1, 1), (2, 2), (2, 0), (1, 1), (0, 2)]], ("crossing_contour", 1)),
                ([square(2), square(2, 1)], ("crossing_contour", 1)),
                ([square(2), square(2)], ("crossing_contour", 1)),
                ([square(9), square(2, 1, 1)], ("winding", 1)),
                ([square(9)[::-1], square(2, 1, 1)[::-1]], ("winding", 1)),
                ([[(0, 0), (1, 1), (2, 2)], [(0, 0), (1, 0)]], ("flat_contour", 2))]:
            with self.subTest(rings):
                [(*found, at)] = self.findings(write_slc([(0, FRAME), (1, rings)], 2))
                self.assertEqual(tuple(found), finding)
                self.assertTrue(1 <= at[2] <= 2)

    def test_open_contours_are_found_or_closed_with_a_warning(self):
        data = write_slc([(3, [square(2)])], 4, close=False)
        self.assertEqual(self.findings(data), [("open_contour", 1, [0, 2, 3])])
        self.assertEqual(self.json("info", data, says="1 contour.*did not close")["volume"], 4)
        for data in (text_cli("$$LAYER/2\n$$POLYLINE/1,1,3,0,0,4,0,4,4\n"),
                     STRATASYS.replace("C\n", "").encode()):
            self.assertEqual(self.findings(data)[0][:2], ("open_contour", 1))

    def test_a_direction_that_contradicts_the_points(self):
        data = text_cli(GEOMETRY.replace("/1,1,5", "/1,0,5"))
        self.assertEqual(self.findings(data), [("contour_direction", 1, [-1, 0, 1])])
        self.assertEqual(self.layers(data, says="stated direction")[0].area, 4)

    def test_heights_out_of_order_are_found_or_refused(self):
        for data in (write_slc([(z, FRAME) for z in (0, 2, 1, 3)], 4),
                     write_slc([(1, FRAME), (1, FRAME)], 1),
                     text_cli(GEOMETRY.replace("R/3", "R/2")),
                     STRATASYS.replace("Z 1.5", "Z 1").encode()):
            self.assertEqual(self.findings(data), [("height_order", 1, [0, 0, 1])])
            self.assert_refused("convert -o a.plan", "out of order", data)

    def test_nothing_to_print(self):
        for to in FORMATS:
            data = self.lamvox(["convert --to", to], write_slc([], 0)).out
            self.assertEqual(self.findings(data)[0][0], "empty")


class BadInput(Case):
    def test_other_kinds(self):
        self.assert_refused(["convert -o a.slc", harness.BRACKET], "a mesh.*'lamvox slice'")
        Path("volume.slc").write_bytes(b"11111\n2 2 2\n8\n" + bytes(200))
        self.assert_refused("info volume.slc", "VTK volume")

    def test_counts_that_lie(self):
        slc = write_slc([(0, [square(1)])], 1)
        huge = struct.pack("<I", 0xFFFFFFF0)
        for data, says in [
                (slc[:-56] + huge + slc[-52:], "cut short"), (slc[:-60] + huge + slc[-56:], "cut"),
                (write_slc([(0, FRAME)], 10, [(0, 1e-20)]), "too small"),
                (write_slc([(0, [square(np.nan)])], 1), "not within"),
                (binary_cli(struct.pack("<HfH2I", 127, 1, 132, 1, 0xFFFFFFFF)), "cut short"),
                (binary_cli(struct.pack("<HfH", 127, 1, 133)), "133 is not"),
                (text_cli(GEOMETRY.replace("1,1,5", "1,1,4000000000")), "line 7: .*promises"),
                (text_cli(header="$$LAYERS/4000000000\n"), "promises"),
                (text_cli(GEOMETRY[10:]), "before any layer")]:
            Path("bad").write_bytes(data)
            self.assert_refused("info bad", says)
            self.assert_refused("info", says, data)

    def test_a_file_that_is_cut_short_is_an_error(self):
        whole = write_slc([(0, [square(1)[:3]])], 1)
        for to in FORMATS:
            data = self.lamvox(["convert --to", to], whole).out.removesuffix(b"\n")
            # The last 46 bytes of a binary CLI file are its one polyline.
            for cut in (1, 8, 46, *range(52, len(data), 37)):
                self.lamvox("check", data[:-cut], status=2, says="standard input")


class Corpus(Case):
    def test_slc(self):
        for name, layers, contours, low, high, area in [
                ("cylinder_at_0.5mm", 424, 424, (0, 0.066, 0.5), (150, 212.066, 212.5),
                 5286309.648),
                ("ironman_at_1mm", 105, 272, (-68.4673, -42.4853, 1), (68.4671, 42.5053, 106),
                 367240.855)]:
            path = self.corpus(f"slc/{name}.slc")
            info = self.json(["info", path])
            self.assertEqual((info["layers"], info["contours"]), (layers, contours))
            self.assert_close([info["min"], info["max"]], [low, high], 0, 1e-3)
            self.assert_close(info["volume"], area * (high[2] - low[2]) / layers, 1e-5)
            self.assert_close(sum(own.area for own in self.layers(path.read_bytes())), area, 1e-7)
        self.assert_refused(["info", self.corpus("slc/cube_at_0.2mm.slc")], "no end record")

    def test_cli(self):
        for name, *counts, first, last, across in [
                ("T_supported", 60, 60, 384, 0, 5.9, (-1, 0, 4, 1)),
                ("gyroplane", 94, 136, 0, 0.1, 9.4, (0, 0.01, 9.44, 9.43)),
                ("gyroplane_binary", 94, 136, 0, 0.1, 9.4, (0, 0.01, 9.44, 9.43)),
                ("frustrum_ASCII", 100, 100, 3181, 0.1, 10, (0, 0, 19.92, 19.718)),
                ("s_Cylinder_ex", 8, 233, 0, 0, 1.05, (-4.93, -15.93, 4.94, -6.05)),
                ("Box_support_solid_ascii_with_params", 1011, 0, 910, 0.03, 30.33, None),
                ("modelsection_001_s1_kv", 199, 0, 1313, 1.35, 11.25,
                 (-4.9186, -15.9185, 4.9206, -6.0789)),
                ("Vignale_sup_2", 596, 1450, 0, 3.99, 21.84, (32.2, 39.72, 53.07, 112.97)),
                ("Lanze_bottomdown_20mm_onlyblocksupport_p_s", 82, 0, 730, 0, 3.24,
                 (34.01, 5.96, 36.98, 8.93))]:
            with self.subTest(name):
                data = self.corpus(f"cli/{name}.cli").read_bytes()
                says = "1 contour" if name == "Vignale_sup_2" else None
                info, layers = self.json("info", data, says=says), self.layers(data, says=says)
                self.assertEqual([info["layers"], info["contours"], info["paths"]], counts)
                self.assert_close([layers[0].origin[2], layers[-1].origin[2]], [first, last], 1e-6)
                if across:
                    self.assert_close(info["min"][:2] + info["max"][:2], across, 0, 5e-3)


if __name__ == "__main__":
    unittest.main()
