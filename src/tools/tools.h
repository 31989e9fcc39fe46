/* The verbs, grouped by job as --help lists them. Each is defined in the file of its name. */
#pragma once

#include "cli/run.h"

#define FOR_EACH_TOOL(HEADING, TOOL)                                                               \
    HEADING("Prepare a mesh")                                                                      \
    TOOL(repair)                                                                                   \
    TOOL(transform)                                                                                \
    TOOL(features)                                                                                 \
    TOOL(orient)                                                                                   \
    HEADING("Make layer images for voxel printing")                                                \
    TOOL(voxelize)                                                                                 \
    TOOL(resample)                                                                                 \
    TOOL(combine)                                                                                  \
    TOOL(mix)                                                                                      \
    TOOL(support)                                                                                  \
    TOOL(bitmap)                                                                                   \
    HEADING("Make a solid from other data")                                                        \
    TOOL(segment)                                                                                  \
    TOOL(implicit)                                                                                 \
    TOOL(terrain)                                                                                  \
    TOOL(fem)                                                                                      \
    TOOL(surface)                                                                                  \
    TOOL(skin)                                                                                     \
    HEADING("Make contours, tool paths and machine code")                                          \
    TOOL(slice)                                                                                    \
    TOOL(multiaxis)                                                                                \
    TOOL(raster)                                                                                   \
    TOOL(gcode)                                                                                    \
    HEADING("Check a job before printing")                                                         \
    TOOL(check)                                                                                    \
    TOOL(analyze)                                                                                  \
    TOOL(diff)                                                                                     \
    TOOL(estimate)                                                                                 \
    HEADING("Look at files, and convert them")                                                     \
    TOOL(info)                                                                                     \
    TOOL(view)                                                                                     \
    TOOL(convert)                                                                                  \
    TOOL(printers)

#define SKIP_HEADING(text)
#define DECLARE_TOOL(verb) extern const cli_tool tool_##verb;
FOR_EACH_TOOL(SKIP_HEADING, DECLARE_TOOL)
