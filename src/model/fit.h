/* Whether a part's size makes sense, and suits a printer. Each adds findings. */
#pragma once

#include "model/findings.h"
#include "model/printer.h"

/* For a part whose file states no unit. */
int lam_check_unit(lam_box box, lam_findings *findings, lam_error *err);

/* The part may be moved but not turned. It may be `slack` larger than the tray on each axis. */
int lam_check_tray(lam_box box, lam_vec slack, const lam_printer *printer, lam_findings *findings,
                   lam_error *err);
