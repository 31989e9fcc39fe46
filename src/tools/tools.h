/* The verbs, in the order that --help lists them. Each is defined in the file of its name. */
#pragma once

#include "cli/run.h"

#define FOR_EACH_TOOL(DO)                                                                          \
    DO(info)                                                                                       \
    DO(check)                                                                                      \
    DO(convert)                                                                                    \
    DO(diff)                                                                                       \
    DO(view)                                                                                       \
    DO(printers)                                                                                   \
    DO(transform)                                                                                  \
    DO(repair)                                                                                     \
    DO(features)                                                                                   \
    DO(orient)                                                                                     \
    DO(voxelize)                                                                                   \
    DO(resample)                                                                                   \
    DO(combine)                                                                                    \
    DO(mix)                                                                                        \
    DO(support)                                                                                    \
    DO(analyze)                                                                                    \
    DO(estimate)                                                                                   \
    DO(bitmap)                                                                                     \
    DO(implicit)                                                                                   \
    DO(terrain)                                                                                    \
    DO(fem)                                                                                        \
    DO(segment)                                                                                    \
    DO(surface)                                                                                    \
    DO(skin)                                                                                       \
    DO(slice)                                                                                      \
    DO(multiaxis)                                                                                  \
    DO(raster)                                                                                     \
    DO(gcode)

#define DECLARE_TOOL(verb) extern const cli_tool tool_##verb;
FOR_EACH_TOOL(DECLARE_TOOL)
