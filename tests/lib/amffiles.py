"""Writers of AMF documents."""

import packages
import solids


def amf_object(number, *volumes):
    """Return the XML of an object. Each volume is a mesh, its attributes and its first children."""
    points, faces = packages.indexed(solids.join(*(mesh for mesh, _, _ in volumes)))
    lines = [f'<object id="{number}"><mesh><vertices>']
    lines += [f"<vertex><coordinates><x>{x}</x><y>{y}</y><z>{z}</z></coordinates></vertex>"
              for x, y, z in points] + ["</vertices>"]
    for mesh, attributes, children in volumes:
        own, faces = faces[:len(mesh)], faces[len(mesh):]
        lines += [f"<volume {attributes}>{children}"]
        lines += [f"<triangle><v1>{a}</v1><v2>{b}</v2><v3>{c}</v3></triangle>" for a, b, c in own]
        lines += ["</volume>"]
    return "\n".join([*lines, "</mesh></object>"])


def instance(number, **numbers):
    children = "".join(f"<{name}>{value}</{name}>" for name, value in numbers.items())
    return f'<instance objectid="{number}">{children}</instance>'


def constellation(number, *instances):
    return f'<constellation id="{number}">{"".join(instances)}</constellation>'


def metadata(kind, text):
    return f'<metadata type="{kind}">{text}</metadata>'


def amf(*children, unit="millimeter"):
    return f'<amf unit="{unit}">{"".join(children)}</amf>'
