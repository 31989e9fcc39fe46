"""fem: decks and densities in all their forms, and the voxels that elements make."""

import gzip
import itertools
import unittest
from pathlib import Path

import numpy as np

import harness
from decks import CUBE, block, cards, deck, fixed, free, lines

FACES = ((0, 1, 2, 3), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7))
SAMPLE = harness.ROOT / "samples/cantilever"


def centres(voxels):
    """Return the centre of each voxel, indexed [z, y, x, axis]."""
    places = np.moveaxis(np.indices(voxels.values.shape)[::-1], 0, -1)
    return voxels.origin + (places + 0.5) * voxels.pitch


def inside_hexahedron(corners, points):
    """Brute force: the tetrahedra on the middles of the solid and of its faces."""
    found = np.zeros(points.shape[:-1], bool)
    middle = corners.mean(axis=0)
    for ring in corners[np.array(FACES)]:
        for i in range(4):
            shares = (points - middle) @ np.linalg.inv(
                np.array([ring[i - 1], ring[i], ring.mean(axis=0)]) - middle)
            found |= (shares >= 0).all(axis=-1) & (shares.sum(axis=-1) <= 1)
    return found


class Fem(harness.TestCase):
    def run_deck(self, text, options="--voxel 0.25", **how):
        """Return the voxels of a deck, and keep its report."""
        Path("a.fem").write_bytes(text.encode() if isinstance(text, str) else text)
        voxels = self.voxels(f"fem a.fem --report r.json {options}", **how)
        self.report = harness.strict_json(Path("r.json").read_bytes())
        return voxels

    def graded(self, points, elements, options):
        """Return the voxels of elements whose stored values are 6 times their numbers."""
        Path("d.csv").write_text("".join(f"{n},{n / 1e4}\n" for n, _ in enumerate(elements, 1)))
        return self.run_deck(deck(cards(points, elements)), f"--densities d.csv {options}")

    def refused(self, text, pattern):
        self.assert_refused("fem", pattern, text.encode())


class Geometry(Fem):
    def test_warped_bricks_against_brute_force(self):
        random = np.random.default_rng(1)
        points, bricks = block(3, 2, 3)
        points = (points + random.uniform(-0.2, 0.2, points.shape)) @ np.linalg.qr(
            random.normal(size=(3, 3)))[0]
        orders = ([0, 1, 2, 3, 4, 5, 6, 7], [4, 5, 6, 7, 0, 1, 2, 3], [1, 5, 6, 2, 0, 4, 7, 3])
        bricks = [brick[orders[n % 3]] for n, brick in enumerate(bricks)]
        for options in ("--voxel 0.13,0.11,0.17", "--voxel 0.07 --bounds -1,-1,-1,1.5,1,1.3"):
            voxels = self.graded(points, bricks, options)
            self.assertGreater(np.count_nonzero(voxels.values), 1000)
            self.assert_same(voxels.values, sum(
                6 * n * inside_hexahedron(points[brick], centres(voxels))
                for n, brick in enumerate(bricks, 1)))

    def test_centres_on_faces_edges_and_nodes_fall_to_just_one_element(self):
        points, bricks = block(4, 4, 4)
        inner = (points > 0) & (points < 4)
        for seed in range(4):
            moved = points + inner * np.random.default_rng(seed).integers(-1, 2, points.shape) / 5
            voxels = self.graded(moved, bricks,
                                 "--voxel 0.1 --bounds -.15,-.15,-.15,4.15,4.15,4.15")
            self.assert_same(voxels.values > 0, np.pad(np.ones((40,) * 3, bool), (1, 2)))
            self.assert_close(self.report["volume"], 64)

    def test_a_box_holds_its_low_faces(self):
        points, bricks = block(3, 1, 1)
        voxels = self.graded(points * (0.35, 0.1, 0.1), bricks, "--voxel 0.1")
        self.assert_same(voxels.values, [[[6] * 3 + [12] * 4 + [18] * 3]])

    def test_each_kind_and_its_collapsed_brick_tile_a_cube(self):
        pyramids = [(0, 3, 7, 4, 6), (0, 1, 5, 4, 6), (0, 1, 2, 3, 6)]
        tetrahedra = [(0, *pair, 6) for pair in ((1, 2), (2, 3), (3, 7), (7, 4), (4, 5), (5, 1))]
        for kind, elements, collapse in (
                ("wedge", [(0, 1, 2, 4, 5, 6), (0, 3, 2, 4, 7, 6)], [0, 1, 2, 2, 3, 4, 5, 5]),
                ("pyramid", pyramids, [0, 1, 2, 3, 4, 4, 4, 4]),
                ("tetrahedron", tetrahedra, [0, 1, 2, 2, 3, 3, 3, 3])):
            with self.subTest(kind):
                voxels = self.graded(CUBE, elements, "--voxel 0.1")
                self.assertTrue(voxels.values.all())
                self.assertEqual(self.report["kinds"][kind]["elements"], len(elements))
                self.assert_close(self.report["kinds"][kind]["volume"], 1)
                x, y, z = np.moveaxis(centres(voxels) + (1e-3, 1e-6, 1e-9), -1, 0)
                self.assert_same(voxels.values == 6, {"wedge": x > y, "pyramid": (x < y) & (x < z),
                                                      "tetrahedron": (x > y) & (y > z)}[kind])
                collapsed = self.graded(CUBE, np.array(elements)[:, collapse], "--voxel 0.1")
                self.assert_same(collapsed.values, voxels.values)
                self.assert_close(self.report["kinds"]["hexahedron"]["volume"], 1)

    def test_a_twisted_brick_has_its_trilinear_volume(self):
        points = [*(CUBE[:4] * 2 - (1, 1, 0)), (0, -1, 1), (1, 0, 1), (0, 1, 1), (-1, 0, 1)]
        voxels = self.run_deck(deck(cards(points, [range(8)])), "--voxel 0.0101")
        simpson = (4 + 4 * 2.5 + 2) / 6
        self.assert_close(self.report["volume"], simpson)
        self.assert_close(np.count_nonzero(voxels.values) * 0.0101 ** 3, simpson, 2e-3)

    def test_the_densest_of_overlapping_elements_counts(self):
        Path("d.csv").write_text("1,0.5\n2,0.25\n")
        text = deck(cards([*CUBE, *(CUBE + (0.5, 0, 0))], [range(8), range(8, 16)]))
        voxels = self.run_deck(text, "--voxel 0.5 --densities d.csv", says="overlap in 4 voxels")
        self.assert_same(voxels.values, [[[30000, 30000, 15000]] * 2] * 2)

    def test_curved_edges_and_folded_elements_are_warned_of(self):
        text = deck(cards([*CUBE, (0.5, -0.2, 0)], [range(8)])[:-1])
        self.run_deck(text + "CHEXA,1,1,3,10,17,24,31,38,45,52,59\n", says="up to 0.2 mm")
        self.assert_close(self.report["volume"], 1)
        self.run_deck(deck(cards(CUBE, [(0, 1, 3, 2, 4, 5, 7, 6)])), says="line 9: element 1 folds")

    def test_units_and_printer(self):
        voxels = self.run_deck(deck(cards(CUBE / 100, [range(8)])), "--units inch --printer jet")
        self.assert_same(voxels.size, (6, 3, 8))
        self.assertEqual(voxels.keys["printer.name"], "jet")
        self.assert_close(self.report["volume"], 0.254 ** 3)


class Decks(Fem):
    POINTS, BRICKS = block(2, 1, 1)
    POINTS = POINTS @ [[1, 0, 0.125], [0.25, 1, 0], [0, 0.5, 1]] - 1.03125
    CARDS = cards(POINTS, BRICKS)
    TEXT = deck(CARDS)

    def assert_plain(self, text):
        voxels = self.run_deck(text)
        self.assert_close([self.report["min"], self.report["max"]],
                          [self.POINTS.min(axis=0), self.POINTS.max(axis=0)])
        self.assert_same(voxels.values, self.run_deck(self.TEXT).values)

    def test_forms(self):
        forms = [free, fixed, lambda card: fixed(card, align="<", mark=""),
                 lambda card: fixed(card, 16), lambda card: free(card, " , ", "+"),
                 lambda card: free(card, "\t"), lambda card: ",".join(map(str, card)),
                 lambda card: free(card, mark="+A1").replace("\n", ",+A1 $ more\n\n$ here\n"),
                 lambda card: free(card).replace("\n,", ",\n  "), lambda card: "  " + free(card),
                 lambda card: "\t" + free(card),
                 lambda card: free(card).replace("\n", ",,,\n") + ",,,",
                 lambda card: "\n".join(map(",".join, lines(card, 4, "*", "*"))),
                 lambda card: fixed(card, align="<").replace("GRID    ", "GRID\t")]
        for number, form in enumerate(forms):
            with self.subTest(number):
                self.assert_plain(deck(self.CARDS, form))
        self.assert_plain(self.TEXT + "+,CORDM,1\n")
        turns = itertools.cycle(forms)
        self.assert_plain(deck(self.CARDS[::-1], lambda card: next(turns)(card)))

    def test_ways_of_saving(self):
        whole = ("SOL 101\nCEND\nTITLE = GRID, été\nSET 1 = 1,2,\n 3\nBEGIN BULK\n// a\n# b\n"
                 f"DRESP1,1,x\n,GRID,3\n{self.TEXT}{self.TEXT}ENDDATA\nGRID,3,,9.,9.,9.\n")
        for data in (whole, whole.lower(), whole.replace("\n", "\r"), whole.encode("cp1252"),
                     whole.replace("\n", "\r\n").encode("utf-16"), self.TEXT.encode("utf-8-sig"),
                     gzip.compress(whole.encode())):
            self.assert_plain(data)

    def test_reals(self):
        for real, value in (("-7.11-1", -0.711), ("1.+1", 10), (".5", 0.5), ("2.5D+0", 2.5),
                            ("+3.e-1", 0.3), ("4", 4)):
            text = f"GRID,1\nGRID,2,,{real}\nGRID,3,,,1.\nGRID,4,,,,6.\nCTETRA,1,1,1,2,3,4\n"
            self.run_deck(text, "--resolution 100")
            self.assert_close(self.report["volume"], abs(value))

    def test_includes(self):
        Path("sub dir").mkdir()
        Path("sub dir/nodes.bdf").write_text("include more.bdf\nINCLUDE 'last.bdf'\n")
        Path("sub dir/more.bdf").write_bytes(deck(self.CARDS[:5], fixed).encode("utf-16"))
        Path("last.bdf").write_text(deck(self.CARDS[5:-1]))
        self.assert_plain("INCLUDE 'sub dir\\\n   nodes.bdf' $ x\n" + deck(self.CARDS[-1:]))
        Path("last.bdf").write_text("\nINCLUDE 'sub dir/nodes.bdf'\n")
        self.refused("INCLUDE last.bdf", "nodes.bdf: line 2: INCLUDE: last.bdf includes itself")
        self.refused("\nINCLUDE 'absent'", "line 2: INCLUDE: .*absent")
        for depth in range(40):
            Path(f"{depth}.bdf").write_text(f"INCLUDE {depth + 1}.bdf\n")
        self.refused("INCLUDE 0.bdf", "limit of 32")
        Path("end.bdf").write_text(self.TEXT + "ENDDATA\n")
        self.run_deck("INCLUDE end.bdf\nGRID,1\n", says="line 2: an included file has ENDDATA")

    def test_coordinate_systems(self):
        outer = ["CORD2R", 5, "", 1., 2., 3., 2., 2., 3., 1., 9., 3.]  # Its X, Y, Z are Y, Z, X.
        x, y, z = ((self.POINTS - (1, 2, 3))[:, [1, 2, 0]] - (0, 0, 1)).T
        around, radius = np.degrees(np.arctan2(y, x)), np.hypot(x, y)
        down = np.degrees(np.arctan2(radius, z))
        for form, local in (("R", (x, y, z)), ("C", (radius, around, z)),
                            ("S", (np.hypot(radius, z), down, around))):
            systems = [["CORD2" + form, 6, 5, 0., 0., 1., 0., 0., 4., 2., 0., 7.], outer]
            self.assert_plain(deck(cards(np.transpose(local), self.BRICKS, 6) + systems))
            self.assert_plain(deck(cards(np.transpose(local), self.BRICKS) + systems) + "GRDSET,,6")
        self.assert_plain(deck(cards(self.POINTS, self.BRICKS, 0)) + "GRDSET,,6\nCORD1R,6,3,10,17")

    def test_refusals(self):
        local = deck(cards(self.POINTS, self.BRICKS, 6))
        for text, pattern in (
                (deck(self.CARDS[1:]), "line 12: element 1 has node 3, which no GRID defines"),
                (self.TEXT + "GRID,3,,1.", "line 17: GRID 3 is defined otherwise on line 1 "),
                (self.TEXT + "CTETRA,2,1,3,10,17,24", "element 2 is defined otherwise on line 15"),
                (self.TEXT.rpartition("\n,")[0], "line 15: CHEXA 2 lacks corner 7"),
                ("BEGIN BULK\n" + self.TEXT, "no ENDDATA"),
                ("GRID,1,,1.x", "line 1: GRID has '1.x' for a coordinate"),
                ("GRID,1,,1.+999", "not a number"), ("GRID,1,1.,2.,3.", "coordinate system"),
                ("GRID 1 0 1. 2. 3.", "neither separated by commas nor in columns"),
                ("GRID,1\n=,*1,=,*1.", "line 2: replication"), ("CHEXA1,1", "CHEXA1 is not read"),
                ("BEGIN SUPER=1", "SUPER=1 starts a part"), ("", "no solid elements"),
                ("CQUAD4,1,1,1,2,3,4", "no solid elements, only 1 shell "),
                (local, "line 1: GRID 3: coordinate system 6 is not defined"),
                (local + "CORD1C,5,1,2,3,6,1,2,3", "CORD1C 6, on line 17 .* is not read"),
                (local + "CORD2R,6,6,,,,,,1.,1.", "rests on itself"),
                (local + "CORD2R,6,,,,,,,1.", "in one line")):
            with self.subTest(pattern):
                self.refused(text, pattern)

    def test_no_cut_of_a_whole_deck_is_read(self):
        text = f"BEGIN BULK\n{deck(self.CARDS, fixed)}ENDDATA"
        for size in range(0, len(text), 23):
            self.refused(text[:size], "standard input: ")

    def test_other_verbs_name_this_one(self):
        for start in ("", "$$ a banner\n", "BEGIN BULK\n"):
            self.assert_refused("info", "run 'lamvox fem'", (start + self.TEXT).encode())


class Densities(Fem):
    RESTART = ("2019.1\n 3 25 0 0 3 0 1.5E-02 1\n 3 1\n 7.52500E-01\n 1 1\n 1.00000E-01\n"
               " 2 1\n 0.00000E+00\n individual move limits\n 4 1\n 0.5\n")

    def setUp(self):
        super().setUp()
        Path("a.fem").write_text(deck(cards(*block(4, 1, 1))) + "CTRIA3,9,1,3,10,17\n")

    def test_tables_and_restart_files(self):
        plain = "3,0.7525\n1,0.1\n2,0\n"
        continental = plain.replace(",", ";").replace(".", ",")
        for table in (
                plain, plain + "9,0.5", "\ufeffElement ID,Density\r\n" + plain, "a,b\n" + plain,
                "Result of iteration 25\n\n# note\nelement,density\n,[-]\n" + plain + ",\n$ end",
                "sep=;\nElement;Dichte\n" + continental, continental.replace(";", "\t"),
                continental.replace(";", "  "), plain.replace(",", "\t\t"),
                plain.replace(",", ", "),
                'note,element,density\n"a\nb",3,0.7525\n5" web,1,0.1\n6" web,2,0',
                "note,element,density\na &amp; b,3,0.7525\n,1,0.1\n,2,0",
                plain.replace("\n", " # a, b\n"), plain.replace("\n", ",,\n"),
                '"3","0,7525"\n"1","0,1"\n"2","0"', "3,75.25%\n1,10 %\n2,0%",
                "density,element\n0.7525,3\n.1,1\n-1e-9,2", "# rho eid\n0.7525 3.0e0\n.1 1.\n0 2",
                "Density  Element ID\n0.7525 3\n.1 1\n0 2",
                ',Note,Density [-],id,Element\n0,"a, ""b""",0.7525,1,3\n1,,0.1,2,1\n2,c,0,4,2',
                "note\telement\tx\tdensity\n\t3\t\t0.7525\na b\t1\t1\t0.1\n\t2\t\t0",
                self.RESTART, self.RESTART.replace(" 1\n ", " 1 ").replace("02 1 ", "02 1\n")):
            for encoding in ("utf-8", "utf-16"):
                with self.subTest(table):
                    voxels = self.voxels("fem a.fem --voxel 1 --densities -",
                                         table.encode(encoding), says="left out 1 shell element;")
                    self.assert_same(voxels.values, [[[6000, 0, 45150, 60000]]])

    def test_refusals(self):
        for table, pattern in (
                ("1,0.5\n2,1.2", "line 2: element 2 has the density 1.2, which is not between"),
                ("1,-0.1", "not between"), ("1,0.5\n\n1,0.5", "line 3: .* already, on line 1"),
                ("5,0.5", "line 1: the deck has no element 5"), ("0.5,1", "0.5 is not the id"),
                ("1,nan\n2,1", "'nan' is not a number"), ("1.000;0,5", "thousands"),
                ("part,density,element\nweb,n/a,1\nweb,1,2", "line 2: .* not a number"),
                ("1,\n2,1", "line 1: the density is missing"),
                ("E1,0.5\n2,1", "line 1: the element 'E1'"), ("1,0,5", "3 columns, and no header"),
                ("element,density\n1,0,5", "decimal commas"), ("element,density\n", "no density"),
                ("eid,dens1,dens2\n1,0,1", "several columns"), ('1,"0.5', "quote"),
                ("Node ID,Density\n1,0.5", "of nodes"),
                (self.RESTART[:60], "ends before"), ("PK\3\4", "save the table as CSV"),
                (self.RESTART.replace(" 1 1\n", " 1 2\n"), "line 5: element 1 has 2 materials")):
            with self.subTest(table):
                self.assert_refused("fem a.fem --densities -", pattern, table.encode())
        Path("d.csv").write_text("1,1\n")
        self.assert_refused("fem a.fem --densities d.csv --report d.csv", "replace the input")
        self.assert_refused("fem --densities -", "both", b"")

    def test_no_density_crosses_a_decimal_threshold(self):
        voxels = self.voxels("fem -q a.fem --voxel 1 --densities -", b"1,0.4999999\n2,0.5\n3,0.3")
        values = voxels.values[0, 0] * voxels.grey["scale"]
        self.assert_same(values >= voxels.grey["level"], (0, 1, 0, 1))
        self.assert_same(values[1:], (0.5, 0.3, 1))


class RealParts(Fem):
    def test_the_sample_through_other_verbs(self):
        densities = np.loadtxt(SAMPLE.with_suffix(".csv"), delimiter=",", skiprows=1)[:, 1]
        command = ["fem --voxel 0.5", SAMPLE.with_suffix(".fem"), "--densities",
                   SAMPLE.with_suffix(".csv")]
        stream = self.lamvox([*command, "-j1"]).out
        self.assertEqual(self.lamvox([*command, "-j5"]).out, stream)
        facts = self.json("info", stream)
        self.assert_close(facts["volume"], 8 * np.sum(densities >= 0.5))
        self.assert_close(facts["sum"], 64 * densities.sum())
        mixed = self.lamvox("mix --material 'hard:v>=0.9' --material 'soft:v<0.9'", stream).out
        self.assert_close(self.json("info", mixed)["materials"][0]["volume"],
                          8 * np.sum(densities >= 0.9))

    def test_corpus(self):
        for name, nodes, bricks, wedges, shells, volume, tolerance in (
                ("nx_ogstr.bdf", 253, 100, 0, 50, 25000, 1e-9),
                ("cantilevered_plate_3D.bdf", 312, 125, 0, 0, 5e7, 1e-9),
                ("chexa.bdf", 8, 1, 0, 0, 2, 1e-9),
                ("s200tpgdsobj2e.dat", 823, 90, 20, 0, 18000, 1e-9),
                ("s200tpgext1.dat", 832, 576, 0, 0, 5464700, 1e-4)):
            with self.subTest(name):
                text = self.corpus(f"fem/{name}").read_bytes()
                self.run_deck(text, "-q --resolution 8")
                pitch = np.subtract(self.report["max"], self.report["min"]) / (150, 150, 20)
                voxels = self.run_deck(text, "--voxel " + ",".join(map(str, pitch)),
                                       says="50 shell" if shells else None)
                found, kinds = self.report, self.report["kinds"]
                self.assertEqual((found["nodes"], kinds["hexahedron"]["elements"],
                                  kinds["wedge"]["elements"], found["shells"]),
                                 (nodes, bricks, wedges, shells))
                self.assert_close(kinds["hexahedron"]["volume"], volume, tolerance)
                self.assert_close(np.count_nonzero(voxels.values) * pitch.prod(), found["volume"],
                                  2e-3)
        self.assert_refused(["fem", self.corpus("fem/composite_plate_2022.fem")], "only 100 shells")


if __name__ == "__main__":
    unittest.main()
