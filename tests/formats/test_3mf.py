"""Reading 3MF: the core, its extensions, and the projects of slicers."""

import gzip
import json
import struct
import unittest
import zipfile
from pathlib import Path

import numpy as np

import packages
import solids
from packages import CUBE, MODEL, SPACES, bases, group, mesh_object, model, package, placed

PLAIN = model(mesh_object(1))


def item(*args, **options):
    return placed("item", *args, **options)


def component(*args, **options):
    return placed("component", *args, **options)


class Core(packages.TestCase):
    def test_units_hold_for_translations_too(self):
        for unit, size in dict(micron=0.001, millimeter=1, centimeter=10, inch=25.4, foot=304.8,
                               meter=1000).items():
            data = package(model(mesh_object(1), item(1, (2, 0, 0)), f'unit="{unit}"'))
            self.assert_close(self.triangles(data), (CUBE + (2, 0, 0)) * size, 2e-7)
        self.assert_bad(package(model("", "", 'unit="ell"')), "unit 'ell'")

    def test_a_component_is_placed_before_its_item(self):
        data = package(model(mesh_object(1) + group(2, component(1, (5, 0, 0))),
                             item(2, (0, 0, 7), "0 2 0 -1 0 0 0 0 1")))
        turn = [[0, 2, 0], [-1, 0, 0], [0, 0, 1]]
        self.assert_same(self.triangles(data), (CUBE + (5, 0, 0)) @ turn + (0, 0, 7))

    def test_mirrored_parts_face_outward(self):
        mirror = "-2 0 0 0 1 0 0 0 1"
        resources = mesh_object(1) + group(2, component(1, turn=mirror))
        for build, volume in ((item(1, turn=mirror), 2), (item(2), 2), (item(2, turn=mirror), 4)):
            self.assert_close(self.info(package(model(resources, build)))["volume"], volume)

    def test_the_later_item_wins_an_overlap(self):
        resources = (bases(9, red="#FF0000", unused="#00FF00", blue="#0000FF80")
                     + mesh_object(1, CUBE * 2, 'pid="9" pindex="0"')
                     + mesh_object(2, CUBE * 2 + (1, 0, 0), face=lambda _: 'pid="9" p1="2"'))
        for build, red, blue in ((item(1) + item(2), 4, 8), (item(2) + item(1), 8, 4)):
            voxels = self.lamvox("voxelize --voxel 0.5", package(model(resources, build))).out
            self.assertEqual(self.materials(voxels),
                             [("red", "#ff0000", red), ("blue", "#0000ff", blue)])

    def test_materials_from_before_the_standard(self):
        early = model('<color id="5" value="#102030"/><material id="6" name="wax" colorid="5"/>'
                      + mesh_object(1, attributes='materialid="6"'))
        self.assertEqual(self.materials(package(early.replace("core/2015/02", "2013/01"))),
                         [("wax", "#102030", 1)])

    def test_surface_colours_get_one_warning(self):
        colors = '<m:colorgroup id="9"><m:color color="#111111"/><m:color color="#222222"/>' \
                 '</m:colorgroup><m:texture2dgroup id="8"/>'
        whole = mesh_object(1, attributes='pid="9" pindex="1"')
        self.assertEqual(self.materials(package(model(colors + whole))), [("model", "#222222", 1)])
        for face in (lambda i: f'pid="9" p1="{i % 2}"', lambda _: 'pid="9" p1="0" p2="1" p3="0"',
                     lambda _: 'pid="8" p1="0"', lambda _: 'paint_color="4"'):
            info = self.info(package(model(colors + mesh_object(1, face=face))),
                             says=r"\A.*surface colours.*\n\Z")
            self.assertEqual([info["bodies"], len(info["materials"])], [1, 1])

    def test_supports_never_displace_the_model(self):
        resources = mesh_object(1) + mesh_object(2, CUBE * 2, 'type="support"')
        data = package(model(resources, item(1) + item(2)))
        voxels = self.lamvox("voxelize --voxel 0.125", data)
        self.assertEqual([(each["role"], each["volume"]) for each in
                          self.info(voxels.out)["materials"]], [("model", 1), ("support", 7)])

    def test_what_is_not_printed_is_left_out_with_a_warning(self):
        for other, attributes, says in [
                (mesh_object(2, CUBE[1:], 'type="support"'), "", "1 part of type support"),
                (mesh_object(2, attributes='type="surface"'), "", "surface or other"),
                (mesh_object(2), 'printable="0"', "not printable")]:
            resources, second = mesh_object(1) + other, item(2, attributes=attributes)
            data = package(model(resources, item(1) + second))
            self.assert_same(self.triangles(data, says), CUBE)
            self.assert_bad(package(model(resources, second)), "places none")

    def test_other_parts_have_their_own_ids_and_no_build(self):
        root = model(mesh_object(1) + group(2, component(1, attributes='p:path="/3D/A%20b.model"')),
                     item(2) + item(1), 'requiredextensions="p m"')
        data = package(root, {"3d/a B.MODEL": model(mesh_object(1, CUBE + 3))}, "Else/where.model")
        self.assert_same(self.triangles(data), solids.join(CUBE + 3, CUBE))
        self.assert_bad(package(root), "lacks its model part '/3D/A%20b.model'")

    def test_extensions_that_we_lack(self):
        space = f'xmlns:b="{SPACES}beamlattice/2017/02" xmlns:s="{SPACES}slice/2015/07"'
        space += ' xmlns:q="q:"'
        beams = mesh_object(1).replace("</mesh>", "<b:beamlattice/></mesh>")
        self.info(package(model(beams, attributes=space)), says="beam lattice extension is left")
        self.info(package(model('<s:slicestack id="5"/>' + mesh_object(1), attributes=space)),
                  says="slice extension is left")
        for prefix, name in (("b", "beam lattice"), ("s", "slice"), ("q", "q:")):
            required = f'{space} requiredextensions="p {prefix}"'
            self.assert_bad(package(model(beams, attributes=required)), f"requires the {name} ext")

    def test_any_spelling_of_the_xml_gives_the_same(self):
        hidden = '<vertex x="9" y="9" z="9"/>'
        for text in (PLAIN.replace('"', "'"), PLAIN.replace("\n", "\r\n\t"), PLAIN.encode("utf-16"),
                     PLAIN.replace('"/>', '"></vertex>', 3).replace('v1="0"', 'v1="&#48;"'),
                     PLAIN.replace("<vertices>", f"<vertices ><!-- <vertices>{hidden} -->"),
                     PLAIN.replace("<mesh>", f"<mesh><![CDATA[<vertices>{hidden}]]>"),
                     PLAIN.replace("<mesh>", f'<vertices xmlns="x:">{hidden}</vertices><mesh>')
                     .replace('<vertices xmlns="x:">', '<a xmlns="x:"><vertices>')
                     .replace("</vertices><mesh>", "</vertices></a><mesh>"),
                     PLAIN.replace("<", "<c:").replace("<c:/", "</c:")
                     .replace("xmlns=", "xmlns:c=")):
            self.assert_same(self.triangles(package(text)), CUBE)

    def test_faults_are_named_with_their_line(self):
        for line, text, pattern in [
                (14, '<triangle v1="0" v2="8" v3="1"/>', "vertex '8', and its mesh has 8"),
                (14, '<triangle v1="0" v2="-1" v3="1"/>', "vertex '-1'"),
                (14, '<triangle v1="0" v2="1" v3="2" pid="4" p1="0"/>', "'4' is not defined"),
                (5, '<vertex x="1,5" y="0" z="0"/>', "with a point"), (5, "<<", "bad XML")]:
            lines = PLAIN.split("\n")
            lines[line - 1] = text
            self.assert_bad(package("\n".join(lines)), f"{MODEL}: line {line}: .*{pattern}")
        self.assert_bad(package(model(mesh_object(1), item(7))), "object 7 .*never defined")
        self.assert_bad(package(model(mesh_object(1) * 2)), "object 1 is defined twice")
        self.assert_bad(package(PLAIN.replace('x="1.0"', 'x="nan"')), "not finite")


class Projects(packages.TestCase):
    BOXES = solids.join(CUBE * 4, CUBE + 1, CUBE + 2, CUBE + (4, 0, 0))

    def assert_cut_and_coloured(self, data):
        voxels = self.lamvox("voxelize --voxel 0.5", data, says=r"\A.*1 part for slicer.*\n\Z").out
        self.assertEqual(self.materials(voxels),
                         [("filament-1", "#aa0000", 63), ("filament-3", "#0000cc", 1)])

    def test_prusa(self):
        volumes = packages.prusa_volumes(
            dict(volume_type="ModelPart", extruder=0), dict(volume_type="NegativeVolume"),
            dict(modifier=1, volume_type="ParameterModifier", extruder=2), dict(extruder=3))
        settings = '; extruder_colour = "";"";#0000CC\n; filament_colour = #AA0000;#00BB00\n'
        root = model(mesh_object(1, self.BOXES))
        self.assert_cut_and_coloured(package(root, {**volumes,
                                                    "Metadata/Slic3r_PE.config": settings}))
        for count in (1, 5):
            self.assert_bad(package(root, packages.prusa_volumes(*[{}] * count)), "do not match")

    def test_bambu(self):
        shapes = model(mesh_object(1, CUBE * 4) + mesh_object(2), "")
        parts = [(1, (0, 0, 0), "normal_part", 0), (2, (1, 1, 1), "negative_part", 0),
                 (2, (2, 2, 2), "support_blocker", 2), (2, (4, 0, 0), "normal_part", 3)]
        root = model(group(3, *(component(number, shift, attributes='p:path="/3D/o.model"')
                                for number, shift, _, _ in parts)), item(3))
        rows = "".join(f'<part id="{number}" subtype="{kind}"><metadata key="extruder" '
                       f'value="{extruder}"/></part>' for number, _, kind, extruder in parts)
        settings = {"default_filament_colour": [""], "extruder_colour": ["#018001"],
                    "filament_colour": ["#AA0000", "#00BB00", "#0000CCFF"]}
        self.assert_cut_and_coloured(package(root, {
            "3D/o.model": shapes, "Metadata/project_settings.config": json.dumps(settings),
            "Metadata/model_settings.config": f'<config><object id="3">{rows}</object></config>'}))

    def test_one_filament_is_no_material(self):
        data = package(PLAIN, packages.prusa_volumes(dict(extruder=2)))
        self.assertEqual(self.info(data), self.info(package(PLAIN)))

    def test_a_negative_part_that_cannot_be_found_is_refused(self):
        listing = '<config><object id="2"><part id="7" subtype="negative_part"/></object></config>'
        self.assert_bad(package(model(mesh_object(1) + group(2, component(1)), item(2)),
                                {"Metadata/model_settings.config": listing}), "do not match")

    def test_hollowing_gets_a_warning(self):
        self.info(package(PLAIN, packages.prusa_volumes(dict(hollowing_enable=1))), "hollowing")

    def test_a_sliced_project_says_so(self):
        self.assert_bad(package(model("", ""), {"Metadata/plate_1.gcode": "G28"}), "sliced project")


class Cura(packages.TestCase):
    def project(self, **settings):
        """Return a cube of 8 mm3 and a larger one with these settings, in both of Cura's forms."""
        new = "".join(f'<metadata name="cura:{key}" type="xs:string">{value}</metadata>'
                      for key, value in settings.items())
        old = "".join(f'<c:setting key="{key}">{value}</c:setting>'
                      for key, value in settings.items())
        for text in (f"<metadatagroup>{new}</metadatagroup>",
                     f'<c:settings xmlns:c="c:">{old}</c:settings>'):
            second = mesh_object(2, CUBE * 3).replace("<mesh>", text + "<mesh>")
            yield package(model(mesh_object(1, CUBE * 2) + second, item(1) + item(2)))

    def test_meshes_for_settings_are_not_printed(self):
        for key in ("anti_overhang_mesh", "cutting_mesh", "infill_mesh"):
            for data in self.project(**{key: "True"}):
                self.assert_same(self.triangles(data, "1 part for slicer settings"), CUBE * 2)
            for data in self.project(**{key: "False"}):
                self.assertEqual(self.info(data)["bodies"], 2)

    def test_support_and_extruders(self):
        for data in self.project(support_mesh="True", extruder_nr=1):
            voxels = self.info(self.lamvox("voxelize --voxel 1", data).out)
            self.assertEqual([(each["name"], each["role"], each["volume"])
                              for each in voxels["materials"]],
                             [("model", "model", 8), ("filament-2", "support", 19)])


class StandIns(packages.TestCase):
    SPACE = f'xmlns:a="{SPACES}production/alternatives/2021/04" xmlns:s="{SPACES}slice/2015/07"'
    LOW = '<a:alternative objectid="3" modelresolution="lowres"/>'

    def package(self, resolution, alternatives=""):
        first = mesh_object(1, CUBE * 9, resolution).replace(
            "</mesh>", f"</mesh><a:alternatives>{alternatives}</a:alternatives>")
        others = mesh_object(2, CUBE * 2) + mesh_object(3, CUBE * 7, 'a:modelresolution="lowres"')
        root = model(others + first + group(4, component(1, (1, 0, 0))), item(4), self.SPACE)
        return package(root, {"3D/full.model": model(mesh_object(1, CUBE * 3), "")})

    def test_the_first_alternative_of_full_resolution_is_printed(self):
        here = '<a:alternative objectid="2"/>'
        there = '<a:alternative objectid="1" path="/3D/full.model" modelresolution="fullres"/>'
        for resolution, alternatives, size in [("lowres", self.LOW + here + there, 2),
                                               ("obfuscated", there + here, 3),
                                               ("fullres", self.LOW + here, 9)]:
            data = self.package(f'a:modelresolution="{resolution}"', alternatives)
            self.assert_same(self.triangles(data), CUBE * size + (1, 0, 0))

    def test_a_stand_in_alone_is_refused(self):
        for resolution in ('a:modelresolution="obfuscated"', 's:meshresolution="lowres"'):
            self.assert_bad(self.package(resolution, self.LOW), "object 1 is only a .* stand-in")
        low = 'a:modelresolution="lowres"'
        self.assert_bad(self.package(low, '<a:alternative objectid="3"/>'), "object 3 is only")
        self.assert_bad(self.package(low, '<a:alternative objectid="4"/>'), "contains itself")


class Solids(packages.TestCase):
    """Voids and negative parts give one solid, whichever verb measures it."""

    SIZE = 12

    def random_box(self, rng, least):
        """Return a box on whole millimetres, and the voxels that it holds."""
        low = rng.integers(0, self.SIZE - least, 3)
        high = rng.integers(low + least, self.SIZE + 1)
        dense = np.zeros([self.SIZE] * 3, int)
        dense[low[2]:high[2], low[1]:high[1], low[0]:high[0]] = 1
        return solids.box(low, high), dense

    def assert_solid(self, data, dense):
        grid = f"--voxel 1 --bounds 0,0,0,{self.SIZE},{self.SIZE},{self.SIZE}"
        for each in (data, self.lamvox("convert -q --to 3mf", data).out):
            self.assert_same(self.voxels(f"voxelize -q {grid}", each).values > 0, dense)
            self.assert_close(self.info(each)["volume"], dense.sum(), 1e-6)
        slices = self.lamvox("slice -q --layer 1", data).out
        self.assert_close(self.info(slices)["volume"], dense.sum(), 1e-6)

    def test_random_components_follow_the_positive_fill_rule(self):
        rng = np.random.default_rng(1)
        for _ in range(12):
            (first, a), (second, b), (other, c) = (self.random_box(rng, 7) for _ in range(3))
            (void, v), (more, w) = self.random_box(rng, 2), self.random_box(rng, 2)
            if not (a & v).any() or not (b & w).any():
                continue
            shapes = [first, second, void[:, ::-1], more[:, ::-1], other]
            resources = "".join(mesh_object(i + 1, shape) for i, shape in enumerate(shapes))
            resources += group(6, *map(component, rng.permutation([1, 2, 3]))) \
                + group(7, component(6), component(4))
            self.assert_solid(package(model(resources, item(7))), a + b - v - w > 0)
            self.assert_solid(package(model(resources, item(7) + item(5))),
                              (a + b - v - w > 0) | (c > 0))

    def test_random_negative_parts(self):
        rng = np.random.default_rng(2)
        kinds = [{}, dict(volume_type="NegativeVolume")] * 2
        for _ in range(10):
            shapes, (a, v, b, w) = zip(*(self.random_box(rng, least) for least in (7, 2, 5, 2)))
            data = package(model(mesh_object(1, solids.join(*shapes))),
                           packages.prusa_volumes(*kinds))
            self.assert_solid(data, (a + b > 0) & (v + w == 0))

    def test_a_void_that_is_larger_than_the_part(self):
        resources = (mesh_object(1, CUBE * 4) + mesh_object(2, solids.inside_out(CUBE * 9 + 2))
                     + group(3, component(1), component(2)))
        dense = np.zeros([self.SIZE] * 3, bool)
        dense[:4, :4, :4] = True
        dense[2:, 2:, 2:] = False
        self.assert_solid(package(model(resources, item(3))), dense)

    def test_a_void_in_map_coordinates(self):
        far = (400000, 5000000, 3000000)
        resources = (mesh_object(1, CUBE * 4) + mesh_object(2, solids.inside_out(CUBE * 2 + 3))
                     + group(3, component(1), component(2)))
        info = self.info(package(model(resources, item(3, far))))
        self.assert_close([info["volume"], *info["min"]], [63, *far])

    def test_a_slanted_cut_and_a_damaged_one(self):
        cut = packages.prusa_volumes({}, dict(volume_type="NegativeVolume"))
        wedge = (CUBE * 9 + (0, -1, 0)) @ [[1, 0, 1], [0, 1, 0], [-1, 0, 1]] + (0, 0, 1)
        data = package(model(mesh_object(1, solids.join(CUBE * 4, wedge))), cut)
        self.assert_close(self.info(data)["volume"], 64 - 4.5 * 4, 1e-5)
        torn = CUBE * 2 + 3
        torn[0] = torn[1]
        data = package(model(mesh_object(1, solids.join(CUBE * 4, torn))), cut)
        self.assert_close(self.info(data)["materials"][0]["volume"], 63, 1e-6)

    def test_a_void_is_cut_from_the_materials_around_it(self):
        def volumes(*parts):
            resources = bases(9, red="#FF0000", blue="#0000FF") + "".join(
                mesh_object(i + 1, shape, f'pid="9" pindex="{index}"' * (index is not None))
                for i, (shape, index) in enumerate(parts))
            data = package(model(resources + group(8, *map(component, (1, 2, 3))), item(8)))
            voxels = self.lamvox("voxelize -q --voxel 1", data).out
            self.assertEqual(self.materials(data), self.materials(voxels))
            return [volume for _, _, volume in self.materials(voxels)]

        void = (CUBE * 2 + 1)[:, ::-1]
        self.assertEqual(volumes((CUBE * 2 + 1, 1), (CUBE * 4, 0), (void, None)), [56, 8])
        self.assertEqual(volumes((CUBE * 4, 0), (void, None), (CUBE + 1, 1)), [56, 1])
        self.assertEqual(volumes((CUBE * 4, 0), (CUBE * 4 + (4, 0, 0), 1), (void + (2, 0, 0), 0)),
                         [60, 60])

    def test_another_fill_rule_gets_a_warning_where_it_matters(self):
        for shift, to_stl, to_3mf in ((1, None, None), (3, "for solid", "for empty")):
            mesh = solids.join(CUBE * 4, (CUBE * 2 + shift)[:, ::-1])
            self.lamvox("convert --to stl", package(model(mesh_object(1, mesh))), says=to_stl)
            self.lamvox("convert --to 3mf", solids.binary_stl(mesh), says=to_3mf)


class Containers(packages.TestCase):
    def test_any_packing(self):
        for data in (packages.zipped({MODEL: PLAIN}, zipfile.ZIP_STORED),
                     gzip.compress(package(PLAIN)), packages.zipped({"3D\\3DModel.model": PLAIN})):
            Path("part").write_bytes(data)
            self.assertEqual(self.json("info part")["format"], "3mf")
            self.assert_same(self.triangles(data), CUBE)

    def test_a_pipe_longer_than_the_memory_of_the_spool(self):
        data = packages.zipped({"a": bytes(41 << 20), MODEL: PLAIN}, zipfile.ZIP_STORED)
        self.assert_same(self.triangles(data), CUBE)

    def test_damage(self):
        stored = packages.zipped({MODEL: PLAIN}, zipfile.ZIP_STORED)
        self.assert_bad(stored.replace(b'x="1.0"', b'x="2.0"'), "zip is damaged: CRC")
        self.assert_bad(stored[:-30], "zip is cut short")
        self.assert_bad(packages.zipped({"part.stl": "solid"}), "holds no 3MF, AMF")

    def test_bombs(self):
        bomb = packages.zipped({MODEL: PLAIN + " " * (64 << 20)})
        self.assert_bad(bomb, "like a bomb")
        true_size = struct.pack("<I", len(PLAIN) + (64 << 20))
        self.assert_bad(bomb.replace(true_size, struct.pack("<I", 9999)), "zip is damaged")
        self.assert_bad(package('<!DOCTYPE model [<!ENTITY a "b">]>' + PLAIN), "entity 'a'")

    def test_cycles_and_nesting(self):
        def nest(levels, copies, leaf=mesh_object(1)):
            groups = (group(n + 1, *[component(n)] * copies) for n in range(1, levels + 1))
            return package(model(leaf + "".join(groups), item(levels + 1)))

        self.assertEqual(self.info(nest(5, 2))["bodies"], 32)
        self.assert_bad(nest(3, 1, group(1, component(4))), "contains itself")
        self.assert_bad(nest(60, 9), "copies come to .* triangles")
        self.assert_bad(nest(19, 2, mesh_object(1, solids.sphere(1))), "copies come to")
        self.assert_bad(nest(60, 2, group(1)), "places .* objects")
        self.assert_bad(nest(5000, 1), "nest past")


if __name__ == "__main__":
    unittest.main()
