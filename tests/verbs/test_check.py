"""Each fault that check knows is found, counted and placed, and sound parts have none."""

import re
import unittest

import numpy as np

import harness
import lvox
import solids
from solids import box, inside_out, join

CUBE = box((0, 0, 0), (10, 10, 10))


class Check(harness.TestCase):
    def findings(self, mesh, *options):
        """Return the findings on a mesh that has some, by kind."""
        report = self.json(["check", solids.write_stl("part.stl", mesh), *options], status=1)
        self.assertIs(report["ok"], False)
        return {each["kind"]: each for each in report["findings"]}

    def counts(self, mesh, *options):
        return {kind: each["count"] for kind, each in self.findings(mesh, *options).items()}

    def test_a_part_with_a_cavity_and_an_island_is_sound(self):
        solids.write_stl("part.stl", CUBE, inside_out(box((1, 1, 1), (9, 9, 9))),
                         box((4, 4, 4), (5, 5, 5)))
        self.assertEqual(self.json("check part.stl --intersections --printer j750"),
                         {"ok": True, "findings": []})
        self.assertEqual(self.lamvox("check part.stl").text, "part.stl: ok\n")

    def test_each_fault_is_counted(self):
        cases = [(CUBE[1:], {"open_edge": 3}),
                 (join(CUBE[1:], inside_out(CUBE[:1])), {"winding": 3}),
                 (inside_out(CUBE), {"inside_out": 1}),
                 (join(CUBE, inside_out(CUBE) / 2 + 20), {"inside_out": 1}),
                 (join(CUBE, CUBE + (10, 10, 0)), {"non_manifold_edge": 1}),
                 (join(CUBE, CUBE[:1]), {"doubled_facet": 1, "non_manifold_edge": 3}),
                 (join(CUBE, CUBE[:1] + 30, inside_out(CUBE[:1]) + 30),
                  {"doubled_facet": 1, "flat_shell": 1}),
                 (join(CUBE, CUBE[:2, [0, 0, 1]]), {"degenerate_facet": 2}),
                 (join(CUBE, CUBE[:1] * [[1], [1], [np.nan]]), {"non_finite": 1}),
                 (CUBE / 1000, {"units": 1}), (CUBE * 1000, {"units": 1}),
                 (CUBE[:0], {"empty": 1})]
        for mesh, expected in cases:
            with self.subTest(expected):
                self.assertEqual(self.counts(mesh), expected)

    def test_a_finding_has_a_place(self):
        edge = self.findings(join(CUBE, CUBE + (10, 10, 0)))["non_manifold_edge"]
        self.assertEqual(edge["at"], [10, 10, 5])
        self.assertRegex(self.lamvox("check part.stl", status=1).text,
                         r"^part.stl: at 10, 10, 5: 1 edge with more than two facets")

    def test_a_stated_unit_is_believed(self):
        solids.write_stl("part.stl", CUBE / 1000)
        for unit in ("m", "mm"):
            self.assertTrue(self.json(["check part.stl --units", unit])["ok"])

    def test_intersections_are_sought_on_request(self):
        overlapping = join(CUBE, CUBE + (3, 4, 5))
        found = self.findings(overlapping, "--intersections")["self_intersection"]
        self.assertTrue(all(low <= at <= 10 for low, at in zip((3, 4, 5), found["at"])))
        self.assertTrue(self.json("check part.stl")["ok"])

    def test_the_part_must_fit_the_tray(self):
        self.assertEqual(self.counts(box((0, 0, 0), (400, 400, 10)), "--printer", "j750"),
                         {"too_large": 1})
        solids.write_stl("part.stl", box((-900, 0, 0), (-410, 390, 200)))
        self.assertTrue(self.json("check part.stl --printer j750")["ok"])

    def test_voxels_are_read_to_the_end(self):
        whole = lvox.encode([[[1, 0]], [[0, 0]]])
        self.assertTrue(self.json("check", whole)["ok"])
        self.assert_refused("check", "cut short", whole[:-1])
        empty = self.json("check", lvox.encode([[[0, 0]]]), status=1)
        self.assertEqual([each["kind"] for each in empty["findings"]], ["empty"])

    def test_real_meshes_have_their_known_faults(self):
        kinds = {"open_edges": "open_edge", "nonmanifold_edges": "non_manifold_edge",
                 "misoriented_edges": "winding", "duplicate_facets": "doubled_facet"}
        for row in self.corpus("mesh/expected.tsv").read_text().splitlines():
            name = row.split("\t")[0]
            if not name.startswith(("clean/", "broken/")):
                continue
            known = {kinds[key]: int(count) for key, count in re.findall(r"(\w+)=(\d+)", row)
                     if key in kinds}
            with self.subTest(name):
                report = self.json(["check --units mm", self.corpus(f"mesh/{name}")],
                                   status=int(bool(known)))
                self.assertEqual({each["kind"]: each["count"] for each in report["findings"]
                                  if each["kind"] in kinds.values()}, known)


class Reports(harness.TestCase):
    def test_a_report_never_replaces_the_input_or_the_output(self):
        solids.write_stl("part.stl", CUBE)
        self.assert_refused("check part.stl -o ./part.stl", "would replace the input")
        self.assert_refused("repair part.stl -o a.stl --report part.stl", "would replace the input")
        self.assert_refused("repair part.stl -o a.stl --report ./a.stl", "cannot both go")

    def test_output_is_not_named_as_if_it_were_packed(self):
        self.assert_refused(["voxelize -o part.lvox.gz", harness.BRACKET], "pipe it through gzip")


if __name__ == "__main__":
    unittest.main()
