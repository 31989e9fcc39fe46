#include "cli/shared.h"

#include "model/grid.h"

#define MESH_FORMATS "stl|stl-ascii|3mf|amf|obj|ply"
#define VOXEL_FORMATS "lvox|binvox|svx|nrrd|vox"
#define SLICE_FORMATS "slc|slc-stratasys|cli|cli-ascii|plan"

#define AT(member) offsetof(cli_shared, member)

const cli_option cli_shared_options[] = {
    {"printer", "NAME|FILE", cli_path, AT(printer), "printer profile; see 'lamvox printers'",
     .unrecorded = true, .group = CLI_PRINTER},
    {"voxel", "D|DX,DY,DZ", cli_numbers, AT(voxel), "pitch of the grid, in mm", .positive = true,
     .counts = CLI_COUNT(1) | CLI_COUNT(3), .group = CLI_GRID},
    {"dpi", "X[,Y]", cli_numbers, AT(dpi), "pitch across a layer, in dots per inch",
     .positive = true, .counts = CLI_COUNT(1) | CLI_COUNT(2), .group = CLI_GRID},
    {"layer", "H", cli_number, AT(layer), "thickness of a layer, in mm", .positive = true,
     .group = CLI_GRID},
    {"resolution", "N", cli_whole, AT(resolution), "voxels along the longest side [512]",
     .least = 1, .most = LAM_MAX_AXIS, .group = CLI_GRID},
    {"bounds", "X0,Y0,Z0,X1,Y1,Z1", cli_numbers, AT(bounds), "frame of the grid [the input's box]",
     .counts = CLI_COUNT(6), .group = CLI_GRID},
    {"fill", LAM_FILLS, cli_choice, AT(fill), "what is inside where shells overlap [nonzero]",
     .group = CLI_FILL},
    {"units", LAM_UNITS, cli_choice, AT(units), "unit of an input that states none [mm]",
     .first = LAM_UNIT_MM, .group = CLI_UNITS},

    {"series", "N", cli_whole, AT(series), "which DICOM series to read, as listed without it",
     .positive = true, .group = CLI_SERIES},
    {"output", "PATH", cli_path, AT(output), "where to write [standard output]", 'o',
     .unrecorded = true, .group = CLI_OUTPUT},
    {"to", MESH_FORMATS, cli_text, AT(to), "format [by the extension, else stl, or 3mf if needed]",
     .unrecorded = true, .group = CLI_TO_MESH},
    {"to", MESH_FORMATS "|step", cli_text, AT(to), "format [by the extension, else stl]",
     .unrecorded = true, .group = CLI_TO_SOLIDS},
    {"to", VOXEL_FORMATS, cli_text, AT(to), "format [by the extension, else lvox]",
     .unrecorded = true, .group = CLI_TO_VOXELS},
    {"to", SLICE_FORMATS, cli_text, AT(to),
     "format [by the extension, else slc, or plan if needed]", .unrecorded = true,
     .group = CLI_TO_SLICES},
    {"to", "plan|cli|cli-ascii", cli_text, AT(to), "format [by the extension, else plan]",
     .unrecorded = true, .group = CLI_TO_PATHS},
    {"to", MESH_FORMATS "|" VOXEL_FORMATS "|" SLICE_FORMATS, cli_text, AT(to),
     "format [by the extension, else that of a pipe]", .unrecorded = true, .group = CLI_TO_ANY},
    {"force", NULL, cli_flag, AT(force), "replace the job in a folder that has files",
     .unrecorded = true, .group = CLI_OUTPUT},
    {"no-history", NULL, cli_flag, AT(no_history), "do not record this command in the output",
     .unrecorded = true, .group = CLI_HISTORY},
    {"json", NULL, cli_flag, AT(json), "print JSON instead of text", .unrecorded = true,
     .group = CLI_JSON},
    {"report", "FILE", cli_path, AT(report), "also write the figures there, as JSON",
     .unrecorded = true, .group = CLI_REPORT},
    {"jobs", "N", cli_whole, AT(threads), "threads to use [one for each processor]", 'j',
     .positive = true, .unrecorded = true},
    {"quiet", NULL, cli_flag, AT(quiet), "no warnings and no progress", 'q', .unrecorded = true},
    {"help", NULL, cli_flag, AT(help), "show this help", 'h', .unrecorded = true},
    {"version", NULL, cli_flag, AT(version), "show the version", .unrecorded = true},
    {0},
};
