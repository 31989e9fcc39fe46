"""Writers of CLI files, and a sample of Stratasys SLC."""

from slicefiles import square

FRAME = [square(10), square(2, 4, 4)[::-1]]
STRATASYS = "Slice V0\nFILE(a)\nSLICES()\nZ 1 0.5\n0 0\n2 0\n2 2\n0 2\nC\nZ 1.5 0.25\nEND\n"
GEOMETRY = ("$$LAYER/2\n$$POLYLINE/1,1,5,-2,0,2,0,2,4,-2,4,-2,0\n$$POLYLINE/1,2,3,0,0,2,0,2,2\n"
            "$$LAYER/3\n$$HATCHES/1,2,0,0,2,0,0,2,2,2\n")


def text_cli(geometry=GEOMETRY, header=""):
    return (f"$$HEADERSTART\n$$ASCII\n$$UNITS/0.5\n{header}$$HEADEREND\n$$GEOMETRYSTART\n"
            f"{geometry}$$GEOMETRYEND\n").encode()


def binary_cli(geometry, header=""):
    return f"$$HEADERSTART\n$$BINARY\n$$UNITS/0.5\n{header}$$HEADEREND".encode() + geometry
