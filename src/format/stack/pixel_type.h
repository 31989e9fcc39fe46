/* Which types of image a printer takes. Both the writer of a stack and its check ask here. */
#pragma once

#include "format/image/bitmap.h"

/* What the printer takes in place of `type`. Where its profile is silent, that is `type`. */
lam_image_type lam_printer_image_type(const lam_printer *printer, lam_image_type type);

bool lam_printer_takes_image(const lam_printer *printer, lam_image_type type);

/* As in "4-bit grey TIFF". */
lam_word lam_image_type_text(lam_image_type type);
