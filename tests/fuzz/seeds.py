"""Small sound files for every target, made by lamvox itself and by the writers of the tests."""

import gzip
import io
import struct
import subprocess
import sys
import tarfile
import tempfile
import zipfile
import zlib
from pathlib import Path

import numpy as np
from PIL import Image

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "lib"))

import amffiles  # noqa: E402
import clifiles  # noqa: E402
import decks  # noqa: E402
import dems  # noqa: E402
import gcodefiles  # noqa: E402
import harness  # noqa: E402
import images  # noqa: E402
import packages  # noqa: E402
import scans  # noqa: E402
import slicefiles  # noqa: E402
import solids  # noqa: E402
import voxelfiles  # noqa: E402

FROZEN = harness.ROOT / "tests/frozen"
LEDGE = (harness.ROOT / "samples/ledge.stl").read_bytes()
CORNERS = np.array([(0, 0, 0), (4, 0, 0), (0, 4, 0), (0, 0, 4)], float)
TETRAHEDRON = CORNERS[[(0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)], :]
STL = solids.binary_stl(TETRAHEDRON, b"solid ")
NOISE = np.random.default_rng(1).integers(0, 3, (2, 3, 5))


def frozen(name):
    return (FROZEN / name).read_bytes()


def encoded(data):
    return data.encode() if isinstance(data, str) else data


def lamvox(command, data=b""):
    return subprocess.run(harness.words(f"{command} -q -j1"), input=data, stdout=subprocess.PIPE,
                          check=True).stdout


def convert(data, form):
    return lamvox(f"convert --no-history --to {form}", data)


def bundle(files):
    """Return files, by name, as the harness takes them: see bundle.h."""
    return b"\n".join(b"==> %s\n%s" % (name.encode(), encoded(data))
                      for name, data in files.items())


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def pictures(options):
    """Return the files that bitmap writes of a small grid, by name."""
    with tempfile.TemporaryDirectory() as folder:
        lamvox(f"bitmap --with-marks {options} -o {folder}/job", frozen("materials-1.lvox"))
        job = Path(folder, "job")
        return unzipped(job.read_bytes()) if job.is_file() else harness.snapshot(job)


def tarred(content, form):
    """Return a tar of two layers with long names, of which the second is a link to the first."""
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w", format=form) as tar:
        first, second = (tarfile.TarInfo("./a/" * 30 + f"{n}.bmp") for n in range(2))
        first.size = len(content)
        second.type, second.linkname = tarfile.LNKTYPE, first.name
        tar.addfile(first, io.BytesIO(content))
        tar.addfile(second)
        size = tar.offset + 512
    return data.getvalue()[:size]


def picture(mode, form, **options):
    data = io.BytesIO()
    grey = Image.fromarray((NOISE[0] * 100).astype("u1"))
    (grey.quantize(4) if mode == "P" else grey.convert(mode)).save(data, form, **options)
    return data.getvalue()


def interlaced_png():
    def chunk(tag, data):
        return struct.pack(">I", len(data)) + tag + data + struct.pack(">I", zlib.crc32(tag + data))
    return (b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">2I5B", 2, 2, 8, 0, 0, 0, 1))
            + chunk(b"IDAT", zlib.compress(b"\0a\0b\0cd", 0)) + chunk(b"IEND", b""))


def packages_3mf():
    def part(number, attributes="", **options):
        return packages.mesh_object(number, TETRAHEDRON, attributes, **options)

    colours = '<m:colorgroup id="8"><m:color color="#102030"/></m:colorgroup>'
    nested = packages.model(
        packages.bases(9, a="#ff0000", b="#00ff0080") + colours + part(1, 'pid="9" pindex="1"')
        + part(2, 'type="support"', face=lambda index: 'pid="8" p1="0"')
        + packages.group(3, packages.placed("component", 1, (9, 0, 0)),
                         packages.placed("component", 2)),
        packages.placed("item", 3), 'unit="inch"')
    outer = packages.model(packages.group(2, packages.placed(
        "component", 1, attributes='p:path="/3D/a.model"')), packages.placed("item", 2))
    parts = ('<config><object id="2"><metadata key="extruder" value="2"/>'
             '<part id="1" subtype="normal_part"><metadata key="extruder" value="1"/></part>'
             '</object></config>')
    two = solids.join(packages.CUBE, packages.CUBE + 0.5)
    early = packages.model(
        '<color id="7" value="#102030"/><material id="6" name="a" colorid="7"/>'
        + part(1, face=lambda index: 'materialid="6"') + '<slicestack id="5"/>',
        '<item objectid="1"/><item objectid="1" printable="0"/>', 'requiredextensions="p m"')
    made = {
        "early": packages.package("<!DOCTYPE model [<!ELEMENT a ANY>]>" + early),
        "ours": convert(STL, "3mf"), "nested": packages.package(nested),
        "bambu": packages.package(outer, {
            "3D/a.model": packages.model(part(1), ""), "Metadata/model_settings.config": parts,
            "Metadata/project_settings.config": '{"filament_colour": ["#010203", "#040506"]}'}),
        "prusa": packages.package(packages.model(packages.mesh_object(1, two)), {
            **packages.prusa_volumes({"extruder": 2}, {"volume_type": "NegativeVolume"}),
            "Metadata/Slic3r_PE.config": '; extruder_colour = "";#112233\n'
                                         "; filament_colour = #445566;#778899\n"})}
    plain = unzipped(packages.package(packages.model(part(1))))
    return {"plain": bundle(plain), **{name: bundle(unzipped(made[name])) for name in made}}


def meshes():
    amf = amffiles.amf(
        '<material id="5">' + amffiles.metadata("name", "a")
        + "<color><r>1</r><g>0</g><b>0.5</b></color></material>",
        amffiles.amf_object(1, (TETRAHEDRON, 'materialid="5"', "")),
        amffiles.constellation(2, amffiles.instance(1, deltax=3, rz=90)),
        amffiles.constellation(3, amffiles.instance(2), amffiles.instance(1, rx=30)), unit="inch")
    points = "0 0 0\n4 0 0\n4 4 0\n1 1 0\n0 4 0\n"
    ply = ("ply\nformat {} 1.0\ncomment a\nelement vertex 5\nproperty float x\nproperty double y\n"
           "property short z\nelement edge 1\nproperty list uchar int a\nelement face 1\n"
           "property list uchar int vertex_indices\nproperty uchar red\nend_header\n")
    big = b"".join(struct.pack(">fdh", *map(int, line.split())) for line in points.splitlines())
    obj = convert(STL, "obj")
    return {
        "stl": {"binary": STL, "ledge": LEDGE},
        "stl-ascii": {"plain": solids.ascii_stl(TETRAHEDRON), "two": convert(STL, "stl-ascii") * 2},
        "obj": {"ours": obj,
                "polygon": "".join(f"v {line}\n" for line in points.splitlines())
                + "vn 0 0 1\ng a\nf 1//1 2/1/1 \\\n 3 -2 -1\n",
                "materials": bundle({
                    "a": b"mtllib a.mtl b\nusemtl a\n" + obj + b"usemtl b\nf 1 2 3\nf 3 2 1\n",
                    "a.mtl": "newmtl a\nKd 1 0 0.5 # red\nnewmtl b\nKd 0.2\n"})},
        "ply": {"ours": convert(STL, "ply"),
                "ascii": ply.format("ascii") + points + "1 7\n5 0 1 2 3 4 9\n",
                "big": ply.format("binary_big_endian").encode() + big
                + struct.pack(">BiB5iB", 1, 7, 5, *range(5), 9)},
        "3mf": packages_3mf(),
        "amf": {"plain": amffiles.amf(amffiles.amf_object(1, (TETRAHEDRON, "", ""))), "nested": amf,
                "zipped": bundle({"a.amf": amf})},
    }


def voxels():
    materials, grey = frozen("materials-1.lvox"), frozen("grey-1.lvox")
    cubes = lamvox("voxelize --no-history --voxel 1", STL)
    nrrd, chunk = voxelfiles.nrrd, voxelfiles.chunk
    space = ("space: left-posterior-superior\nspace directions: (2,0,0) (0,-1,0) (0,0,3)\n"
             'space origin: (1,2,3)\nspace units: "mm" "mm" "mm"')
    model = voxelfiles.model((2, 3, 2), (0, 0, 0, 1), (1, 2, 1, 7))
    svx = unzipped(convert(cubes, "svx"))
    return {
        "lvox": {"packed": frozen("packed-2.lvox"),
                 "materials": materials, "grey": grey, "printer": lamvox(
            "voxelize --printer jet --voxel 2", STL)},
        "binvox": {"ours": convert(cubes, "binvox")},
        "vox": {"frozen": frozen("materials-1.vox"), "plain": voxelfiles.vox(model),
                "roles": frozen("roles-1.vox"), "scene": voxelfiles.vox(
                    model, voxelfiles.transform(0, 1, {"_r": "17", "_t": "1 -2 3"}),
                    voxelfiles.group(1, 2, 3), voxelfiles.shape(3, 0),
                    voxelfiles.transform(2, 3, {"_t": "4 0 0"}, _hidden="0")),
                "two": voxelfiles.vox(chunk(b"PACK", b"\2\0\0\0"), model, model)},
        "nrrd": {"materials": frozen("materials-1.nrrd"), "grey": frozen("grey-1.nrrd"),
                 "raw": nrrd(NOISE.astype(">i2"), "type: short\nendian: big\n" + space),
                 "float": nrrd(NOISE.astype("<f4"), "type: float\nendian: little", "gzip"),
                 "ascii": nrrd(NOISE, "type: double\nspacings: 1 2 3", "ascii")},
        "svx": {"ours": bundle(svx), "materials": bundle(unzipped(convert(
                    lamvox("resample --voxel 1", materials), "svx"))),
                **{axis: bundle({
                    "a0.png": picture("L", "png", compress_level=0),
                    "manifest.xml": f'<grid gridSizeX="{x}" gridSizeY="{y}" gridSizeZ="3" '
                    f'voxelSize="0.001" slicesOrientation="{axis}"><channels><channel '
                    'type="DENSITY" slices="a%d.png"/></channels></grid>'})
                   for axis, x, y in (("X", 1, 5), ("Y", 5, 1))}},
    }


def stacks():
    layers = {f"a{n}.png": picture("L", "png", compress_level=0) for n in range(2)}
    sl1 = ("display_width = 5\ndisplay_height = 3\ndisplay_pixels_x = 5\ndisplay_pixels_y = 3\n"
           "layer_height = 0.05\ndisplay_mirror_x = 1\ndisplay_orientation = landscape\n")
    jobs = {"frozen": harness.snapshot(FROZEN / "stack-1"), "gcvf": pictures("--to gcvf"),
            "split": pictures("--split --to tiff"), "grey": pictures("--pixels grey --bits 4"),
            "bare": layers, "sl1": {**layers, "prusaslicer.ini": sl1},
            "connex": {"a0000.bmp": picture("1", "bmp"), "job.txt": "[Build]\n"
                       "Layer thickness = 0.03\nNumber of slices = 1\nResin = C:\\a\\axxxx.bmp\n"}}
    return {
        "stack": {**{name: bundle(files) for name, files in jobs.items()},
                  "manifest": frozen("stack-1/manifest.xml"),
                  "split-manifest": jobs["split"]["manifest.xml"]},
        "bmp": {"rle4": images.RLE4, "rle8": images.RLE8,
                **{mode: picture(mode, "bmp") for mode in ("1", "L", "P", "RGB", "RGBA")}},
        "png-tiff": {
            "tiff-turned": images.tiff(NOISE[0].astype("u2"), {274: 6, 42113: "1"}, 0),
            "tiff-planes": images.tiff(NOISE[0].astype("u1"), {274: 3, 284: 2}),
            "png-interlaced": interlaced_png(), "png-frozen": frozen("stack-1/slice_0001.png"),
            **{f"png-{mode}": picture(mode, "png", compress_level=0)
               for mode in ("1", "L", "I", "P", "LA", "RGB", "RGBA")},
            **{f"tiff-{mode}": picture(mode, "tiff", compression=packing) for mode, packing in (
                ("1", "group4"), ("L", "raw"), ("I;16", "tiff_lzw"), ("P", "packbits"),
                ("RGB", "tiff_adobe_deflate"), ("RGBA", "raw"))}},
    }


def dicom():
    def scan(*positions, **more):
        return scans.scan(lambda x, y, z: x + 3 * y - z, positions, (2, 3), **more)

    def files(images):
        return bundle({f"IM{n}": scans.encode(each) for n, each in enumerate(images)})

    level = scan((0, 0, 0), (0, 0, 1), slope=2, intercept=-5, padding=4)
    frames = scans.enhanced(level)
    dose = scans.image(NOISE.astype("u1"), offsets=(0, 2), private=[{"unknown": [{"rows": 1}]}])
    names = "implicit", "explicit", "big", "deflated", "rle"
    return {"dicom": {
        **{name: scans.encode(frames, syntax, marks=name == "rle")
           for name, syntax in zip(names, scans.SYNTAXES)},
        "bare": scans.encode(dose, scans.IMPLICIT, preamble=False, marks=True),
        "series": files(level), "uneven": files(scan((0, 0, 0), (0, 1, 1), (0, 3, 3))),
        "mirrored": files(scan((0, 0, 0), (0, 0, 1), along=(-1, 0, 0))),
        "sagittal": files(scan((0, 0, 0), (1, 0, 0), along=(0, 1, 0), down=(0, 0, -1))),
        "oblique": files(scan((0, 0, 0), (1, 0, 0), along=(0, 0.6, 0.8), down=(0, -0.8, 0.6)))}}


def slices():
    cut = lamvox("slice --layer 2 --to plan", STL)
    paths = lamvox("raster --printer fdm", lamvox("slice --layer 2", STL))
    frame = clifiles.FRAME
    short = struct.pack("<2H4H8H3H4H", 128, 2, 129, 1, 1, 4, 0, 0, 4, 0, 4, 4, 0, 0, 131, 1, 1,
                        0, 0, 2, 2)
    programs = gcodefiles.PROGRAMS
    arcs = "G2 X2 Y0 I1 J0 F99\nG18 G3 X4 Z1 R1\nG17 G93 G1 X5 A10 C20 F2\nG94 G20 G92 X0"
    return {
        "slc": {"ours": convert(cut, "slc"), "table": slicefiles.write_slc(
            [(0, frame), (1, frame[:1])], 2, [(0, 0.5), (1, 0.25)])},
        "slc-stratasys": {"ours": convert(cut, "slc-stratasys"),
                          "plain": clifiles.STRATASYS},
        "cli": {"binary": convert(paths, "cli"), "ascii": convert(cut, "cli-ascii"),
                "hatches": clifiles.text_cli(),
                "short": clifiles.binary_cli(short, "$$LAYERS/1\n")},
        "plan": {"frozen": frozen("plan-1.xml"), "paths": paths},
        "gcode": {"arcs": gcodefiles.ngc(arcs),
                  "priming": gcodefiles.marlin(
                      "Tx\nG90\nG1 Y9 A1 F600\nG0 X20\nG1 X30 A2,5\nG0 Z0.4\nG1 X20 A4"),
                  "limits": gcodefiles.marlin(
                      ";LAYER:0\n;TYPE:FILL\n;WIDTH:0.4\nM204 P500 T900\nM203 X99\nM221 S90\n"
                      "M200 D1.75\nG28 X\nG2 X2 I1 E1 F600\nSET_VELOCITY_LIMIT ACCEL=9"),
                  **{name: programs[name] for name in ("gm", "linuxcnc", "marlin")},
                  **{f"our-{name}": lamvox(f"gcode --to {name}", paths)
                     for name in ("gm", "linuxcnc", "marlin")}},
        "apt": {"plain": programs["apt"], "ours": lamvox("gcode --to apt", paths)},
    }


def others():
    hill = dems.hills(3, 2)
    ragged = np.where(np.eye(3, 2), dems.VOID, hill)
    solid = decks.cards(CORNERS, [range(4)])
    system = [["CORD2C", 1, 0, 0., 0., 0., 0., 0., 1., 1., 0., 0.], ["GRDSET", "", 1],
              ["CTRIA3", 7, 1, 3, 10, 17], ["CROD", 8, 1, 3, 10]]
    cube = decks.cards(*decks.block(1, 1, 1)) + system
    deck = decks.deck
    return {
        "dem": {"blocks": dems.dem(hill), "picture": picture("L", "bmp"),
                "lines": "\n".join(dems.dem_blocks(ragged, ragged=True)) + "\n",
                "degrees": dems.dem(hill, units=(3, 1), south=1e5)},
        "bulk": {"free": f"$ a\nBEGIN BULK\n{deck(solid)}ENDDATA\n",
                 "short": deck(cube, decks.fixed),
                 "long": deck(solid, lambda card: decks.fixed(card, 16)),
                 "tabs": deck(cube, lambda card: decks.free(card, "\t")),
                 "include": bundle({"a": "INCLUDE 'b\n.fem'\n" + deck(solid[4:]),
                                    "b.fem": deck(solid[:4])})},
        "densities": {"plain": "element,density\n1,0.985\n2,0.013\n5,1\n",
                      "sheet": 'A title\n"Element ID";x;"Density [%]"\r\n'
                               '1;"a\nb";75%\r\n2;;0,5\r\n',
                      "blanks": "# eid rho\n1 1e-1\n3\t.5\n",
                      "restart": "2019.1\n2 0 0 0 0 0\n1 1\n0.5\n2 1\n0.25\n"},
        "profile": {"frozen": frozen("printer-1.xml"),
                    **{name: lamvox(f"printers {name}") for name in ("j750", "fdm", "ded")}},
        "tolerances": {"frozen": frozen("tolerances-1.xml"), "ours": lamvox("features", STL)},
        "formula": {"ball": "hypot(x, y)^2 + z*z - 1e1", "choice": "x >= 1 && y != pi ? "
                    "clamp(mod(z, 2), 0, 1) : min(sin(x), floor(y), -3)"},
    }


def wrappers(seeds):
    """Return files in gzip, in real zips, and in other encodings."""
    stl, profile = encoded(seeds["stl-ascii"]["plain"]), frozen("plan-1.xml").decode()
    named = solids.ascii_stl(TETRAHEDRON[:1], "\u00e9\u20ac\U0001f600")
    amf = packages.zipped({"a.amf": seeds["amf"]["plain"]})
    return {"gzip": gzip.compress(STL), "gzip-lvox": gzip.compress(seeds["lvox"]["grey"]),
            "members": gzip.compress(stl[:99], 0) + gzip.compress(stl[99:]),
            "3mf": convert(STL, "3mf"), "amf": amf, "gzip-amf": gzip.compress(amf),
            "stack": packages.zipped({"a/0.bmp": seeds["bmp"]["1"]}),
            "tar-gnu": tarred(seeds["bmp"]["1"], tarfile.GNU_FORMAT),
            "tar-pax": tarred(seeds["bmp"]["1"], tarfile.PAX_FORMAT),
            "dicom": packages.zipped({"a": seeds["dicom"]["rle"]}),
            "xml-16": profile.replace("UTF-8", "UTF-16").encode("utf-16"),
            "xml-latin": profile.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
            **{code: named.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")}}


def make():
    """Return the seeds of each target, as bytes by name."""
    seeds = {**meshes(), **voxels(), **stacks(), **dicom(), **slices(), **others()}
    seeds["wrappers"] = wrappers(seeds)
    return {target: {name: encoded(data) for name, data in files.items()}
            for target, files in seeds.items()}
