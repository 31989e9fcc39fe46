"""The cheapest input that goes just past each limit, and the commands that can meet it.

A case is a function that writes its files in the working folder and returns commands. Its `row` is
the first cell of its row in LIMITS of lamvox(1). test_limits.py checks the refusals, and
bench/job_limits.py times them.
"""

import gzip
import os
import re
import resource
import struct
import subprocess
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import numpy as np

import lvox
import packages
import scans
import slicefiles
import solids

CAP = 1 << 30
MIB = 1 << 20

# Each verb as it reads {0}, by what it can read.
ANY = ["info {0}", "check {0}", "view {0} --to png", "diff {0} {0}"]
GRID = ["convert {0} --to lvox", "combine {0} {0} --op union", "mix {0} --material a:1",
        "support {0}", "analyze {0}", "estimate {0} --printer jet", "bitmap {0}", "segment {0}",
        "surface {0}"]
VOXELS = ANY + GRID + ["resample {0}", "slice {0}", "skin {0}"]
SLICES = ANY + GRID + ["voxelize {0}", "raster {0} --width 1", "gcode {0}", "skin {0}"]
MESH = ANY + GRID + ["transform {0} --drop", "repair {0}", "features {0}", "orient {0}",
                     "voxelize {0}", "slice {0}", "multiaxis {0}", "skin {0}"]
TERRAIN = ["terrain {0} --span 1 --relief 1 --base 0"]


@dataclass
class Case:
    row: str
    says: str  # A pattern for the message.
    make: Callable
    once: bool  # To stay short, the test runs only the first command. The benchmark runs all.
    heavy: str  # Why it cannot be refused at once. Only the benchmark runs such a case.

    @property
    def name(self):
        return self.make.__name__


CASES = []


def case(row, says, once=False, heavy=""):
    return lambda make: CASES.append(Case(row, says, make, once, heavy))


def cap_memory():
    """For Popen's preexec_fn: `ulimit -v 1048576`."""
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))


def stated_rows(page):
    """Return the first cell of each row in the tables under LIMITS of a manual page."""
    section = Path(page).read_text().partition(".Sh LIMITS\n")[2].partition("\n.Sh ")[0]
    return re.findall(r"^\.It (?!Sy )(.*?) Ta ", section, re.M)


def on(verbs, name, data=None, options=""):
    """Write a file, if there is data, and return the commands that read it."""
    if data is not None:
        Path(name).write_bytes(data.encode() if isinstance(data, str) else data)
    return [f"{verb.format(name)} {options}".strip() for verb in verbs]


def cube(side=1):
    return solids.write_stl("cube.stl", solids.box((0, 0, 0), (side,) * 3))


def packed(start, piece, count):
    """Return gzip of `start` and `count` times `piece`, which is packed only once."""
    return gzip.compress(start) + gzip.compress(piece) * count


def fifo(name, script):
    """Return a named pipe that gives, once, what a shell script prints: too much for a disk."""
    os.mkfifo(name)
    subprocess.run(f"({script}) > {name} 2> /dev/null &", shell=True, check=True)
    return name


def stream(*lines):
    """Return the header of a .lvox stream, in which these lines overrule the usual ones."""
    return lvox.header(["lvox 1", "size 1 1 1", "pitch 1 1 1", *lines])


def png(width, height):
    """Return a grey PNG that stops after its header."""
    chunks = [b"IHDR" + struct.pack(">2I5B", width, height, 8, 0, 0, 0, 0), b"IDAT", b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(each) - 4) + each + struct.pack(">I", zlib.crc32(each))
        for each in chunks)


def dem(datum=0):
    """Return a DEM of 2 x 2 posts."""
    head = ("A HILL".ljust(528) + f"{2:6}{2:6}{4:6}".ljust(288) + f"{1:12.5E}" * 3 + f"{1:6}{2:6}")
    profiles = [f"{1:6}{number:6}{2:6}{1:6}"
                + "".join(f"{value:24.15E}" for value in (0, 0, datum, 0, 0))
                + f"{0:6}{1:6}" for number in (1, 2)]
    return "".join(block.ljust(1024) for block in (head, *profiles))


def scan(**more):
    return scans.encode(scans.image(np.ones((2, 2), "<u2"), **more), marks=True)


def nest(*counts, mesh=packages.CUBE):
    """Return a 3MF in which each object holds so many copies of the one before."""
    groups = [packages.group(number + 1, f'<component objectid="{number}"/>' * count)
              for number, count in enumerate(counts, 1)]
    return packages.package(packages.model(packages.mesh_object(1, mesh) + "".join(groups),
                                           f'<item objectid="{len(counts) + 1}"/>'))


def tolerances(count, name="F"):
    rows = "".join(f'<plane name="{name}{n or ""}" normal="0 0 1"/>' for n in range(count))
    return f'<tolerances version="1">{rows}</tolerances>'


def square_slc(side):
    return slicefiles.write_slc([(0, [slicefiles.square(side)])], 1)


# Grids

def on_every_grid(options):
    """Return a command for each verb that has grid options, on a part of 1 mm each way."""
    lvox.write("one.lvox", np.ones((1, 1, 1), "u1"))
    corners = enumerate(("0,0,0", "1,0,0", "0,1,0", "0,0,1"), 1)
    deck = "".join(f"GRID,{number},,{point}\n" for number, point in corners)
    return [*on([*GRID, *ANY[2:], "voxelize {0}"], cube(), None, options),
            *on(["voxelize {0}"], "square.slc", square_slc(1), options),
            *on(["fem {0}"], "tet.fem", deck + "CTETRA,1,1,1,2,3,4\n", options),
            *on(TERRAIN, "hill.dem", dem(), options),
            f"resample one.lvox {options}", f"implicit x --bounds 0,0,0,1,1,1 {options}"]


def claimed_grids(x, y, z):
    nrrd = f"NRRD0004\ntype: uchar\ndimension: 3\nsizes: {x} {y} {z}\nencoding: raw\n\n\0"
    return [*on(VOXELS, "big.lvox", stream(f"size {x} {y} {z}")), *on(ANY, "big.nrrd", nrrd)]


@case("Voxels along an axis", "limit of 1000000 along an axis|sizes from 1 to 1000000")
def axis():
    return on_every_grid("--voxel 1,1,4.99e-7") + claimed_grids(1000001, 1, 1)


@case("Voxels along an axis", "limit of 1000000 along an axis")
def wide_picture():
    Path("layers").mkdir()
    return on(TERRAIN, "layers/0.png", png(1000001, 1)) + on(ANY, "layers")


@case("Voxels in a layer", "limit of 4000000000 in a layer")
def layer():
    return on_every_grid("--resolution 63246") + claimed_grids(63246, 63246, 1)


@case("Voxels in a layer", "limit of 4000000000 in a layer", once=True)
def large_picture():
    Path("layers").mkdir()
    Path("layers/0.png").write_bytes(png(63246, 63246))
    return on(VOXELS, "layers")


@case("Voxels in all", r"limit of 1e\+13 in all")
def volume():
    return on_every_grid("--voxel 4e-5,4e-5,3e-5") + claimed_grids(21545, 21545, 21545)


@case("Pitch", "between 1e-12 and 1e12")
def pitch():
    return (on(VOXELS, "fine.lvox", stream("pitch 1 1 9e-13"))
            + on(["voxelize {0} --voxel 1.1e12"], cube()))


@case("Origin of a grid, on each axis", "more than 1e15 mm", once=True)
def origin():
    return on(VOXELS, "far.lvox", stream("origin 0 -1.1e15 0"))


@case("Distance of a mesh from the grid's origin", r"limit (is|of) 2\^30")
def reach():
    options = "--voxel 9.3e-10 --bounds 0,0,0,1e-8,1e-8,1e-8"
    return (on([*GRID, "voxelize {0}"], cube(), None, options)
            + on(["voxelize {0}"], "square.slc", square_slc(1), options))


# Slices and paths

@case("Layers of slice", "1000001 layers are past the limit of 1000000")
def sliced_layers():
    lvox.write("one.lvox", np.ones((1, 1, 1), "u1"))
    return [f"{verb} {part} --layer 9.99999e-7"
            for verb in ("slice", "skin") for part in (cube(), "one.lvox")]


@case("Layers of a file of slices, or of a plan", "limit of 10000000")
def sampled_layers():
    data = slicefiles.write_slc([(0, [slicefiles.square(1)])], 10.00001, [(0, 1e-6)])
    return on(SLICES, "thin.slc", data)


@case("Layers of a file of slices, or of a plan", "limit of 10000000", once=True)
def claimed_layers():
    return on(SLICES, "many.cli", "$$HEADERSTART\n$$ASCII\n$$UNITS/1\n$$LAYERS/10000001\n"
              "$$HEADEREND\n$$GEOMETRYSTART\n$$LAYER/1\n$$LAYER/2\n$$GEOMETRYEND\n")


@case("Layers of a file of slices, or of a plan", "limit of 10000000",
      heavy="SLC states no count, so the layers within the limit are read first")
def stored_layers():
    records = np.zeros((10000001, 2), "<f4")
    records[:, 0] = np.arange(len(records)) / 1024
    empty = slicefiles.write_slc([], len(records) / 1024)
    return on(ANY[:2], "tall.slc", empty[:-8] + records.tobytes() + empty[-8:])


@case("Thickest layers across a part, in multiaxis", "limit of 20000 layers")
def turning_layers():
    return [f"multiaxis {cube(20.01)} --min-layer 0.001 --max-layer 0.001"]


@case("Beads across a layer", "limit of 1000000 beads")
def beads():
    return on(["raster {0} --angle 0", "raster {0} --angle pso"], "wide.slc", square_slc(708),
              "--width 0.001")


@case("Beads across a layer, for the optimal angle", "limit of 100000 beads")
def searched_beads():
    return on(["raster {0}", "raster {0} --whole-part"], "wide.slc", square_slc(70.8),
              "--width 0.001")


# Meshes

@case("Triangles", "triangles than the limit of 500000000")
def triangles():
    count = 500000001
    commands = on(MESH, "sparse.stl", bytes(80) + struct.pack("<I", count))
    os.truncate("sparse.stl", 84 + 50 * count)
    return commands


@case("Triangles", "triangles than the limit of 500000000",
      heavy="a pipe has no size and STL's count may be wrong, so it is read until memory ends")
def piped_triangles():
    Path("head").write_bytes(bytes(80) + struct.pack("<I", 500000001))
    return on(ANY[:1], fifo("piped.stl", "cat head; head -c 25000000050 /dev/zero"))


@case("Triangles after instancing", "triangles, past the limit of 20[0-9]{6} ", once=True)
def copies():
    return on(MESH, "copies.3mf", nest(120, 120, 120))


@case("Bodies of a mesh", "bodies than the limit of 1000000", once=True)
def bodies():
    return on(MESH, "bodies.3mf", nest(101, 9901))


@case("Placed objects and volumes", "limit of 4000000", once=True)
def placements():
    return on(MESH, "placed.3mf", nest(126, 126, 126, mesh=packages.CUBE[:4]))


@case("Nesting of components or constellations", "limit of 100 deep", once=True)
def components():
    return on(MESH, "deep.3mf", nest(*[1] * 100))


@case("Corners of a face", "limit of 65535")
def corners():
    return on(MESH[:4], "face.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf" + " 1 2" * 32768 + "\n")


@case("Elements and properties of a PLY file", "limit of 10000")
def declarations():
    return on(MESH[:4], "many.ply", "ply\nformat ascii 1.0\nelement vertex 1\n"
              + "property float w\n" * 10000 + "property float x\nend_header\n")


@case("Decompressed mesh, scan or height map", "over 200 times", once=True)
def gzip_growth():
    start = b"solid a\nfacet normal 0 0 1\n"
    return (on(MESH, "blank.stl.gz", packed(start, b" " * (MIB - 1) + b"\n", 1000))
            + on(TERRAIN, "blank.dem.gz", packed(dem().encode(), b" " * MIB, 1000)))


@case("Decompressed mesh, scan or height map", "over 200 times", once=True)
def zip_growth():
    return on(MESH, "blank.3mf", packages.package(packages.model(" " * (42 * MIB))))


# Materials and names

@case("Materials, with support", "limit of 255")
def materials():
    bases = packages.bases(999, **{f"m{n}": f"#{n + 1:06x}" for n in range(256)})
    objects = "".join(packages.mesh_object(n + 1, attributes=f'pid="999" pindex="{n}"')
                      for n in range(256))
    items = "".join(packages.placed("item", n + 1, (2 * n, 0, 0)) for n in range(256))
    lines = [f"material {n} model #{n:06x} m{n}" for n in range(1, 257)]
    ledge = np.array([[[1, 0]], [[1, 1]]], "u1")
    lvox.write("full.lvox", lvox.Voxels(ledge, materials=lvox.some_materials(255)))
    return [*on(MESH, "many.3mf", packages.package(packages.model(bases + objects, items))),
            *on(VOXELS, "many.lvox", stream(*lines)), "support full.lvox",
            "mix full.lvox" + "".join(f" --material m{n}:1" for n in range(256))]


@case("Features with tolerances", "limit of 10000")
def features():
    return on([f"orient {cube()} --tolerances {{0}}"], "many.xml", tolerances(10001))


@case("Name of a material or a printer", "255 bytes")
def names():
    name = "n" * 256
    return [f"voxelize {cube()} --material {name}", f"mix cube.stl --material {name}:1",
            *on(["printers {0}", "bitmap cube.stl --printer {0}"], "long.xml",
                f'<printer version="1" name="{name}"/>')]


@case("Prefix of a layer's file", "under 200 bytes")
def prefix():
    return [f"bitmap {cube()} --prefix {'p' * 200}"]


# Scans, decks and heights

@case("Frames of a DICOM file", "limit of 100000")
def frames():
    return on(VOXELS, "frames.dcm", scan(frames=100001))


@case("Depth of DICOM sequences", "limit of 32", once=True)
def sequences():
    inner = {}
    for _ in range(33):
        inner = {"private": [inner]}
    return on(VOXELS, "deep.dcm", scan(**inner))


@case("Files in a DICOM folder", "files than the limit of 1000000", once=True)
def files():
    Path("disc").mkdir()
    Path("study").mkdir()
    Path("IM").write_bytes(scan())
    for n in range(1000):  # Links to one folder stand in for a thousand like it.
        os.link("IM", f"study/{n}")
        os.symlink("../study", f"disc/{n}")
    return on(ANY[:2], "disc")


@case("Depth of a DICOM folder", "limit of 16", once=True)
def folders():
    folder = Path("disc", *"d" * 17)
    folder.mkdir(parents=True)
    (folder / "IM").write_bytes(scan())
    return on(VOXELS, "disc")


@case("Series in a DICOM input", "series than the limit of 10000", once=True)
def series():
    first = scan(series_uid="1.2.400000")
    entries = {f"IM{n}": first.replace(b"1.2.400000", b"1.2.4%05d" % n) for n in range(10001)}
    return on(VOXELS, "series.zip", packages.zipped(entries, method=0))


@case("Nodes, or solid elements, of a deck", "limit of 500000000",
      heavy="a deck states no count, and the nodes within the limit outgrow the cap")
def nodes():
    return on(["fem {0}"], fifo("many.fem", "seq 500000001 | sed 's/.*/GRID,&,,0,0,0/'"))


@case("Files that a deck includes", "limit of 10000")
def includes():
    Path("empty.fem").write_text("$\n")
    return on(["fem {0}"], "many.fem", "BEGIN BULK\n" + "INCLUDE 'empty.fem'\n" * 10001)


@case("Files that a deck includes", "limit of 32")
def nested_includes():
    for n in range(34):
        Path(f"{n}.fem").write_text(f"INCLUDE '{n + 1}.fem'\n")
    return ["fem 0.fem"]


@case("Samples in a height map", "limit of 1000000000")
def posts():
    return on(TERRAIN, "large.png", png(31623, 31623))


@case("A height in a DEM", "under 1e9 m")
def heights():
    return on(TERRAIN, "high.dem", dem(datum=1e9))


# Files

@case("Image file of one layer", "limit of 2 GB")
def picture():
    return [f"bitmap {cube()} --voxel 3.73e-5,3.73e-5,1 --to bmp --pixels rgba"]


@case("Voxels along an axis of binvox", "at most 4096")
def binvox():
    return on(["voxelize {0}", "convert {0}"], cube(), None, "--resolution 4097 --to binvox")


@case("Header of a .lvox stream", "limit of 1 MB", once=True)
def header():
    return on(VOXELS, "long.lvox", stream("note " + "n" * MIB))


@case("Line of a text file", "limit of 64 MB", once=True)
def line():
    return [*on(ANY, "long.gcode.gz", packed(b"G21\nG90\nG1 X1 Y1 Z1 E1\n;", b"x" * MIB, 64)),
            *on(["fem {0}"], "long.fem.gz", packed(b"BEGIN BULK\n$", b"x" * MIB, 64)),
            *on(MESH, "long.obj", b"v 0 0 0\n#" + b"x" * (64 * MIB))]


@case("Text of an XML element", "limit of 256 MB", once=True)
def text():
    start = (b'<plan version="1"><layer id="0" section="0" origin="0 0 1" normal="0 0 1" '
             b'xaxis="1 0 0" thickness="1"><contour>')
    return [*on(SLICES, "long.xml.gz", packed(start, b"0 " * (MIB // 2), 257)),
            *on(["info {0}"], "comment.xml.gz", packed(start + b"<!--", b"x" * MIB, 257))]


@case("Depth of XML elements", "limit of 256")
def depth():
    deep = "<a>" * 256 + "</a>" * 256
    return [*on(MESH, "deep.amf", f"<amf>{deep}</amf>"),
            *on(MESH[:1], "deep.3mf", packages.package(packages.model(deep)))]


# Options

@case("Thickness of a coat; diff's tolerance or bead", "limit of 2000")
def balls():
    lvox.write("rod.lvox", np.ones((1, 1, 2001), "u1"))
    Path("line.gcode").write_text("G21\nG90\nM83\nG1 X0 Y0 Z1 F600\nG1 X1 E1\n")
    return [f"support {cube()} --voxel 0.1 --coat 200.1", "diff rod.lvox rod.lvox --tolerance 2001",
            "diff cube.stl line.gcode --voxel 0.04 --width 80.1"]


@case("Depth in mix; distance in segment", "limit of 30000 layers")
def distances():
    lvox.write("pile.lvox", lvox.Voxels(np.ones((60010, 1, 1), "u1"), pitch=(1e6, 1e6, 1)))
    return ["mix pile.lvox --dither none --material a:d --material b:1e5-d"]


@case("Nesting of an expression", "limit of 200")
def nesting():
    return [f"implicit --bounds 0,0,0,1,1,1 '{'(' * 200}x{')' * 200}'"]


@case("Operations in a run's expressions", "limit of 20000")
def operations_of_expressions():
    return [f"implicit --bounds 0,0,0,1,1,1 {'+'.join('x' * 20001)}"]


@case("Radius of an operation of segment", "the limit is 500")
def operations():
    return [f"segment {cube()} --voxel 0.1 --{name} 50.1"
            for name in ("median", "smooth", "open", "close", "dilate", "erode")]


@case("Voxels in the ball of a median", "at most 65535")
def median():
    return on(["segment {0} --above 1 --median 25.1"], "one.dcm", scan())


@case("Steps of transform or segment", "at most 64")
def steps():
    return [f"transform {cube()}" + " --drop" * 65, "segment cube.stl" + " --dilate 1" * 65]


@case("Side of view's image", "16 to 4096")
def size():
    return [f"view {cube()} --to png --size 4097x16"]


@case("Step of orient's grid", "from 0.25")
def step():
    return [f"orient {cube()} --search grid --step 0.24"]
