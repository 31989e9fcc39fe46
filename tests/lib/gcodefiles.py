"""Small programs in each dialect."""

import math

AREA = math.pi / 4 * 1.75 ** 2
# In each dialect: two layers of 0.5 mm, with beads of 30 and 10 mm, and a dwell of 1.5 s.
PROGRAMS = {
    "gm": """0.00 0.00 G21
0.00 8.00 G90
0.00 8.00 M8
0.00 8.00 G4P1500
0.00 8.00 G1X0.00Y0.00Z0.50F600.000000
700.00 8.00 G1X20.00Y0.00Z0.50F300.000000
700.00 8.00 G1X20.00Y10.00Z0.50F300.000000
0.00 8.00 G1X20.00Y10.00Z1.00F600.000000
700.00 8.00 G1X20.00Y0.00Z1.00F300.000000
0.00 0.00 M9
""",
    "linuxcnc": """%
(a test; of two layers)
n10 g21 g90 g17 g94 g64 p0.01
M68 E0 Q700
G4 P1.5
G0 X0 Y0 Z.5
M62 P0
G1 X2 0 F300 (twenty) ; along X
Y10
M63 P0
G1 Z1 F600
M64 P0
G91 Y-10 F300
M65 P0
%
""",
    "marlin": f"""; a test
M104 S200
M117 Printing (part #1, at last
G92 X0 Y0 Z0.5 E0
G4 P500
G4 S1
N5 G1 X20 E{20 / AREA:.6f} F300*71
G1 Y10 E{30 / AREA:.6f}
G10
G0 Z1 F600
G11
M83
G1 Y0 E{10 / AREA:.6f} F300
M84 X Y E
""",
    "apt": """$$ a test
PARTNO TEST
UNITS/MM
DELAY/1.5
RAPID
GOTO/0,0,0.5
FEDRAT/MMPM,300
GOTO/20,0,0.5,0,0,1
goto / 20, $
  10, .5
SPINDL/OFF
FEDRAT/600,MMPM
GOTO/20,10,1
SPINDL/ON
FEDRAT/300
GOTO/20,0,1
SPINDL/OFF
FINI
""",
}


def ngc(body):
    """Return a program that lays material on all of `body`, from (0, 0, 1)."""
    return f"G21 G90\nG0 X0 Y0 Z1\nM3 S100\n{body}\nM5\nM2\n".encode()


def marlin(body):
    """Return a program with relative extrusion that starts at (0, 0, 0.2)."""
    return f"M83\nG92 X0 Y0 Z0.2\n{body}\nM104 S0\n".encode()
