/* The options that several tools have, with one meaning in all. */
#pragma once

#include "cli/option.h"
#include "geom/fill.h"
#include "model/units.h"

/* Groups of them. Every tool has -j, -q, --help and --version. */
enum {
    CLI_OUTPUT = 1 << 0,
    CLI_JSON = 1 << 1,
    CLI_REPORT = 1 << 2,
    CLI_UNITS = 1 << 3,
    CLI_PRINTER = 1 << 4,
    CLI_GRID = 1 << 5,
    CLI_HISTORY = 1 << 6,
    CLI_TO_MESH = 1 << 7,
    CLI_TO_VOXELS = 1 << 8,
    CLI_TO_ANY = 1 << 9,
    CLI_TO_SLICES = 1 << 10,
    CLI_FILL = 1 << 11,
    CLI_TO_PATHS = 1 << 12,
    CLI_TO_SOLIDS = 1 << 13,
    CLI_SERIES = 1 << 14,

    CLI_HAS_TO =
        CLI_TO_MESH | CLI_TO_SOLIDS | CLI_TO_VOXELS | CLI_TO_SLICES | CLI_TO_PATHS | CLI_TO_ANY,
    CLI_READS_VOXELS = CLI_UNITS | CLI_SERIES | CLI_PRINTER | CLI_GRID | CLI_FILL,
    CLI_WRITES_MESH = CLI_OUTPUT | CLI_TO_MESH,
    CLI_WRITES_VOXELS = CLI_OUTPUT | CLI_HISTORY | CLI_TO_VOXELS,
    CLI_WRITES_SLICES = CLI_OUTPUT | CLI_TO_SLICES,
    CLI_WRITES_ANY = CLI_OUTPUT | CLI_HISTORY | CLI_TO_ANY,
};

/* What was not given is zero. */
typedef struct {
    const char *output, *to, *report, *printer;
    bool force, json, no_history, quiet, help, version;
    uint32_t threads, resolution, series;
    lam_unit units;
    cli_list voxel, dpi, bounds;
    double layer;
    lam_fill fill;
} cli_shared;

/* Ends with a row of zeros. */
extern const cli_option cli_shared_options[];
