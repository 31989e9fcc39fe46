/* A table of element and density, as spreadsheets, scripts and people write one. */
#pragma once

#include "base/lines.h"

/* Takes one row, while its line is the latest. */
typedef int lam_density_sink(void *context, double element, double density, lam_error *err);

LAM_CHECKED int lam_density_table_read(lam_lines *lines, lam_density_sink *sink, void *context,
                                       lam_error *err);
