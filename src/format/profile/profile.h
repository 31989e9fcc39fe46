/* Printer profiles as XML, and those that are built in. formats/printer.md is the reference. */
#pragma once

#include "base/buffer.h"
#include "format/syntax/xml.h"
#include "model/printer.h"

LAM_CHECKED int lam_profile_read(lam_input *in, lam_printer *printer, lam_error *err);

/* For a profile inside another document. The first takes each start tag, with the <printer> at
 * depth 0 and a cleared lam_printer as the context; the second follows the last. */
LAM_CHECKED int lam_profile_read_element(void *context, const lam_xml_element *element,
                                         lam_error *err);
LAM_CHECKED int lam_profile_check(const lam_printer *printer, lam_error *err);

/* Writes the <printer> element, each of its lines after `indent`. */
void lam_profile_write(lam_buffer *out, const lam_printer *printer, const char *indent);

typedef struct {
    const char *name;
    lam_bytes text;
} lam_builtin_profile;

/* Each in turn, and NULL after the last. */
const lam_builtin_profile *lam_profile_builtin(size_t index);

/* The one with this name, in any case, or NULL. */
const lam_builtin_profile *lam_profile_find(const char *name);

/* Loads a built-in profile by its name, or else a file by its path. */
LAM_CHECKED int lam_profile_load(const char *name_or_path, lam_printer *printer, lam_error *err);
