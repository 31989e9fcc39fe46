/* Whether a part's size makes sense, and suits a printer. */
#pragma once

#include "model/findings.h"
#include "model/printer.h"

/* Warns of a part that is only a few steps long. A step is a "voxel" or a "layer" of size `pitch`.
 * With `has_unit`, its file or an option stated a unit. */
void lam_warn_if_tiny(lam_box box, bool has_unit, lam_vec pitch, const char *step,
                      const lam_error *err);

/* The rest add findings. This is for a part whose file states no unit. */
LAM_CHECKED int lam_check_unit(lam_box box, lam_findings *findings, lam_error *err);

/* The part may be moved but not turned. It may be `slack` larger than the tray on each axis. */
LAM_CHECKED int lam_check_tray(lam_box box, lam_vec slack, const lam_printer *printer,
                               lam_findings *findings, lam_error *err);
