"""The plan document: what it keeps, its defaults, and what it refuses."""

import unittest
from pathlib import Path

import numpy as np

import harness
import slicefiles

FROZEN = harness.ROOT / "tests/frozen/plan-1.xml"
SQUARE = "<contour>0 0 10 0 10 10 0 10</contour>"


def layer(attributes='origin="0 0 1" thickness="1"', inside=SQUARE):
    return f"<layer {attributes}>{inside}</layer>"


def plan(*lines):
    return "\n".join(['<plan version="1">', *lines, "</plan>"]).encode()


class Plans(harness.TestCase):
    def test_version_1_keeps_its_meaning(self):
        info = self.json(["info", FROZEN])
        self.assertEqual([info[key] for key in "kind layers contours paths level support".split()],
                         ["plan", 2, 3, 3, False, True])
        self.assertEqual(info["printer"], "Prüfstand & co")
        self.assert_close(info["volume"], 96 * 0.5 + 20 * 0.35)
        self.assert_close(info["thickness"], [0.25, 0.5])
        self.assert_close(info["path_length"], 36 + 7.1, 1e-6)
        self.assert_close([info["min"], info["max"]], [[-4.27, 0, 0], [10, 10, 4]], 1e-6)

    def test_all_of_it_is_written_again(self):
        for name in "copy.plan", "copy.xml":
            self.lamvox(["convert -o", name, FROZEN])
            self.assertEqual(Path(name).read_bytes(), FROZEN.read_bytes())

    def test_the_schema_takes_what_is_written(self):
        self.lamvox(["convert --printer fdm -o fdm.plan", FROZEN])
        self.assertEqual(slicefiles.read_plan(Path("fdm.plan").read_bytes()).printer, "fdm")
        self.outside("xmllint", "--noout", "--nonet", "--schema", harness.ROOT / "formats/plan.xsd",
                     FROZEN, "fdm.plan")

    def test_defaults_and_directions(self):
        text = plan(layer(),
                    layer('origin="1 2 3" thickness="1" normal="3 0 4"', "<path>1 2</path>"),
                    layer('origin="1 2 3" thickness="1" normal="-2 0 0" tool="0 0 9"'))
        level, tilted, upright = slicefiles.read_plan(self.lamvox("convert", text).out).layers
        self.assertEqual((tilted.id, tilted.section, tilted.parents), (1, 0, []))
        self.assert_same([level.normal, level.xaxis, level.tool], [[0, 0, 1], [1, 0, 0], [0, 0, 1]])
        self.assert_close([tilted.normal, tilted.xaxis, tilted.tool],
                          [[0.6, 0, 0.8], [0.8, 0, -0.6], [0.6, 0, 0.8]])
        self.assert_same([upright.xaxis, upright.tool], [[0, 1, 0], [0, 0, 1]])
        self.assertEqual((tilted.paths[0].role, tilted.paths[0].points.tolist()),
                         ("fill", [[1, 2], [1, 2]]))

    def test_a_long_plan_comes_back_exactly_on_any_threads(self):
        random = np.random.default_rng(1)
        points = (random.normal(size=(300, 60)) * 10.0 ** random.integers(-6, 7, (300, 1)))
        points, frames = points.astype("f4"), random.normal(size=(300, 2, 3))

        def text(values):
            return " ".join(repr(float(value)) for value in values)

        first = self.lamvox("convert -j 1", plan(*(
            layer(f'origin="{text(origin)}" normal="{text(normal)}" thickness="0.1"',
                  f"<path>{text(row)}</path>")
            for row, (origin, normal) in zip(points, frames)))).out
        layers = slicefiles.read_plan(first).layers
        self.assert_same([own.paths[0].points.ravel().astype("f4") for own in layers], points)
        self.assert_same([own.origin for own in layers], frames[:, 0])
        self.assertEqual(self.lamvox("convert -j 5", first).out, first)

    def test_any_encoding(self):
        text = FROZEN.read_text(encoding="utf-8")
        for data in (text.encode("utf-16"), text.replace("\n", "\r\n").encode("utf-8-sig"),
                     text.replace("UTF-8", "ISO-8859-1").encode("latin-1")):
            self.assertEqual(self.lamvox("convert", data).text, text)

    def test_mistakes_are_refused_with_their_line(self):
        level = 'origin="0 0 1" thickness="1"'
        for line, says in [
                (layer(level + ' slop="0 0"'), "did you mean 'slope'"),
                ("<layr/>", "did you mean 'layer'"),
                (layer(inside="<countour/>"), "did you mean 'contour'"),
                (layer(inside='<path widht="1">0 0</path>'), "did you mean 'width'"),
                (layer(inside='<path role="skin">0 0</path>'), "role is 'skin'"),
                (layer(inside="<path/>"), "no points"),
                (layer(inside="<contour>0 0 1 0 1</contour>"), "'1' where a point"),
                (layer(inside="<contour>0,5 0,5 1,5 0,5</contour>"), "point for decimals"),
                (layer(inside="<contour>0 0 1 nan 1 1</contour>"), "not within"),
                (layer(inside="0 0 1 1" + SQUARE), "outside any"),
                (layer('origin="0 0 1"'), "needs an origin and a thickness"),
                (layer('origin="0 1,5" thickness="1"'), "three numbers"),
                (layer('origin="0 0 1" thickness="0"'), "above 0"),
                (layer(level + ' normal="0 0 0"'), "no direction"),
                (layer(level + ' xaxis="1 0 1"'), "not perpendicular"),
                (layer(level + ' parents="1,2"'), "parents is"),
                (layer(level + ' id="-1"'), "id is"),
                (layer() + "<process/>", "before the first"),
                ('<process alpa="1"/>', "did you mean 'alpha'"),
                ("<process><path>0 0</path></process>", "no <path> inside <process>"),
                ('<printer name="a"><tray w="1"/></printer>', "no setting 'w'"),
                ("<printer/>", "needs a name")]:
            with self.subTest(line):
                self.assert_refused("convert -o a.plan", "line 2: .*" + says, plan(line))
        self.assert_refused("info", "up to version 1", b'<plan version="2"/>')

    def test_level_formats_take_only_level_layers(self):
        for to in "slc", "slc-stratasys", "cli", "cli-ascii":
            self.assert_refused(["convert -o a --to", to, FROZEN], "layer 7 is tilted.*--to plan")
        self.assert_refused("convert -o a.slc", "below the top", plan(layer(), layer()))
        turned = plan(layer('origin="5 6 1" xaxis="0 1 0" thickness="1"'))
        slc = slicefiles.read_slc(self.lamvox("convert --to slc", turned).out)
        self.assert_same(slc.layers[0].contours, [[[5, 6], [5, 16], [-5, 16], [-5, 6]]])

    def test_check_wants_each_section_to_rise_and_the_part_to_fit(self):
        def kinds(*lines):
            return [own["kind"] for own in self.json("check", plan(*lines), status=1)["findings"]]

        other = layer('section="1" origin="20 0 1" thickness="1"')
        self.assertEqual(kinds(layer(), layer()), ["height_order"])
        self.assertEqual(kinds('<printer name="a"><tray x="29"/></printer>', layer(), other),
                         ["too_large"])


if __name__ == "__main__":
    unittest.main()
