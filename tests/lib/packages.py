"""Zips and 3MF packages made from text, and checks that the tests of the mesh formats share."""

import io
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

import harness
import solids

SPACES = "http://schemas.microsoft.com/3dmanufacturing/"
CORE = SPACES + "core/2015/02"
MODEL = "3D/3dmodel.model"
CUBE = solids.box((0, 0, 0), (1, 1, 1))


def indexed(mesh):
    """Return the vertices and the faces of a mesh, as lists."""
    points, corners = np.unique(mesh.reshape(-1, 3), axis=0, return_inverse=True)
    return points.tolist(), corners.reshape(-1, 3).tolist()


def zipped(entries, method=zipfile.ZIP_DEFLATED):
    """Return the bytes of a zip that has these entries, by name."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return data.getvalue()


def mesh_object(number, mesh=CUBE, attributes="", face=lambda index: ""):
    """Return the XML of a 3MF object. `face` gives further attributes of each triangle."""
    points, faces = indexed(mesh)
    return "\n".join([
        f'<object id="{number}" {attributes}><mesh><vertices>',
        *(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in points), "</vertices><triangles>",
        *(f'<triangle v1="{a}" v2="{b}" v3="{c}" {face(i)}/>' for i, (a, b, c) in enumerate(faces)),
        "</triangles></mesh></object>"])


def placed(tag, number, shift=(0, 0, 0), turn="1 0 0 0 1 0 0 0 1", attributes=""):
    """Return the XML of an item or a component."""
    numbers = " ".join(map(str, shift))
    return f'<{tag} objectid="{number}" transform="{turn} {numbers}" {attributes}/>'


def group(number, *components):
    """Return the XML of an object made of components."""
    return f'<object id="{number}"><components>{"".join(components)}</components></object>'


def model(resources, build='<item objectid="1"/>', attributes=""):
    """Return the XML of a model part."""
    return (f'<model xmlns="{CORE}" xmlns:m="{SPACES}material/2015/02" '
            f'xmlns:p="{SPACES}production/2015/06" {attributes}>'
            f"<resources>{resources}</resources><build>{build}</build></model>")


def package(root, more=None, target=MODEL):
    """Return the bytes of a 3MF with this root model, and more entries by name."""
    relationships = ('<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/'
                     f'relationships"><Relationship Id="a" Target="/{target}" '
                     f'Type="{SPACES}2013/01/3dmodel"/></Relationships>')
    return zipped({"_rels/.rels": relationships, target: root, **(more or {})})


def bases(number, **colors):
    """Return the XML of base materials, with their colours by name."""
    rows = "".join(f'<base name="{name}" displaycolor="{color}"/>'
                   for name, color in colors.items())
    return f'<basematerials id="{number}">{rows}</basematerials>'


def prusa_volumes(*volumes, number=1):
    """Return PrusaSlicer's entry for an object of boxes, given the metadata of each."""
    rows = "".join(
        f'<volume firstid="{12 * i}" lastid="{12 * i + 11}">'
        + "".join(f'<metadata type="volume" key="{key}" value="{value}"/>'
                  for key, value in volume.items()) + "</volume>"
        for i, volume in enumerate(volumes))
    return {"Metadata/Slic3r_PE_model.config":
            f'<config><object id="{number}">{rows}</object></config>'}


def xml_entry(path, name):
    """Return the root element of an entry in a zip."""
    with zipfile.ZipFile(path) as archive:
        return ElementTree.fromstring(archive.read(name))


class TestCase(harness.TestCase):
    def triangles(self, data, says=None):
        """Return the triangles that a file, text or bytes, gives through a pipe."""
        data = data.encode() if isinstance(data, str) else data
        stl = self.lamvox("convert --to stl", data, says=says).out
        return np.frombuffer(stl, solids.STL_RECORD, offset=84)["corners"]

    def info(self, data, says=None):
        """Return what info tells of a file, text or bytes."""
        return self.json("info", data.encode() if isinstance(data, str) else data, says=says)

    def materials(self, data, says=None):
        """Return the name, colour and volume of each material of a file."""
        return [(each["name"], each["color"], round(each["volume"], 6))
                for each in self.info(data, says)["materials"]]

    def assert_bad(self, data, pattern):
        """A file, text or bytes, is refused in a message that names it."""
        Path("bad").write_bytes(data.encode() if isinstance(data, str) else data)
        self.assert_refused("convert bad -o out.stl", f"bad: .*{pattern}")
