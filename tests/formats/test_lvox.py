"""The .lvox stream, against another reader and writer. tests/unit has its damage byte by byte."""

import re
import unittest
from dataclasses import replace

import numpy as np

import harness
import lvox

HEADER = ["lvox 1", "size 2 1 2", "pitch 1 1 1", "material 1 model #102030 a"]
LAYERS = [lvox.record(b"LAYR", z, b"\0\0\1\0") for z in range(2)]
END = lvox.record(b"DONE", 2)


class Stream(harness.TestCase):
    def assert_passes_through(self, voxels, rows="shorter"):
        back = self.voxels("voxelize --no-history", lvox.encode(voxels, rows))
        self.assert_same(back.values, voxels.values)
        self.assertEqual(dict(vars(back), values=None), dict(vars(voxels), values=None))

    def test_materials_and_grey_values_in_runs_and_raw_rows(self):
        rng = np.random.default_rng(1)
        for width in (1, 50, 65535, 65536, 200000):
            for grey, end in [(None, 256), ({"scale": 0.1, "offset": -7, "level": 2.5}, 65536)]:
                noise = rng.integers(0, end, (2, width))
                values = np.stack([noise, np.sort(noise) // 100, np.full_like(noise, end - 1)], 1)
                for rows in ("raw", "runs"):
                    with self.subTest(width=width, grey=grey, rows=rows):
                        self.assert_passes_through(lvox.Voxels(values, grey=grey), rows)

    def test_the_example_of_the_specification(self):
        example = (harness.ROOT / "formats/lvox.md").read_text("utf-8").partition("## Example")[2]
        picture, header, records = example.split("```\n")[1::2]
        rows = [[mark == "#" for mark in line.split()[2]] for line in picture.splitlines()]
        stream = header.encode() + bytes.fromhex(re.sub(r"  .*", "", records))
        self.assert_same(lvox.decode(stream).values, [rows[::-1]])
        self.assertEqual(self.lamvox("voxelize --no-history", stream).out, stream)

    def test_rows_are_written_in_their_shorter_form(self):
        values = np.stack([np.arange(1000) % 2, np.arange(1000) // 500])[None]
        stream = self.lamvox("voxelize", lvox.encode(values, rows="runs")).out
        self.assertEqual(stream.partition(b"LAYR")[2], lvox.encode(values).partition(b"LAYR")[2])

    def test_the_header_passes_through_with_keys_that_are_not_known(self):
        voxels = lvox.Voxels(
            np.ones((2, 1, 1)), (25.4 / 600, 1 / 3, 1e-5), (-0.1, 1e9 + 0.5, 5e-324),
            history=["scanner --fast", "lamvox support"],
            keys={"printer.name": "mine", "printer.future.key": "1 2", "lot": "7  é", "bare": ""})
        self.assert_passes_through(voxels)
        self.assert_passes_through(replace(voxels, first_layer=3, total_layers=9))
        self.assertEqual(self.voxels("support", lvox.encode(voxels)).keys, voxels.keys)

    def test_history_has_each_command_without_its_paths_and_threads(self):
        stream = self.pipe(["voxelize -j 2 --voxel=2", harness.BRACKET], "support -q",
                           "support --no-history").out
        self.assertEqual(lvox.decode(stream).history,
                         ["lamvox voxelize --voxel 2", "lamvox support"])

    def test_a_header_that_makes_no_sense_is_refused(self):
        self.lamvox("info", b"".join([lvox.header(HEADER), *LAYERS, END]))
        for place, line, pattern in [
                (0, "lvox 3", "version 3"), (1, "note no size", "needs a size"),
                (1, "size 2 1", "line 2: .*'size'"), (1, "size 2 0 2", "at least one voxel"),
                (1, "size 2 1 4294967298", "'size'"), (1, "size 999999 999999 2", "limit"),
                (1, "size 900000 4000 2", "layer 0 is corrupt"), (2, "pitch 1 -1 1", "pitch"),
                (2, "pitch 1 nan 1", "line 3: .*'pitch'"), (3, "note none", "not declared"),
                (3, "material 2 model #102030 a", "'material'"),
                (3, "material 1 glue #102030 a", "'material'"), (4, "layers 0 3", "outside"),
                (4, "voxel grey", "materials for grey"), (4, "voxel float", "'voxel'")]:
            with self.subTest(line):
                header = lvox.header([*HEADER[:place], line, *HEADER[place + 1:]])
                self.assert_refused("info", f"standard input: .*{pattern}",
                                    b"".join([header, *LAYERS, END]))

    def test_records_that_are_lost_repeated_or_out_of_order_are_refused(self):
        for records in ([LAYERS[0], END], [LAYERS[0], LAYERS[0], END], [*LAYERS[::-1], END],
                        [*LAYERS, LAYERS[1], END], [*LAYERS, lvox.record(b"DONE", 3)]):
            self.assert_refused("info", r"corrupt at byte \d+",
                                b"".join([lvox.header(HEADER), *records]))

    def test_a_stream_copied_as_text_is_told_so(self):
        self.assert_refused("info", "copied as text", lvox.encode([[[1]]]).replace(b"\n", b"\r\n"))


if __name__ == "__main__":
    unittest.main()
