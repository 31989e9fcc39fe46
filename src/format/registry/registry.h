/* The formats that lamvox knows: finding one by content, by name, or by what it must hold. */
#pragma once

#include "format/core/format.h"

/* Looks ahead in an input, and leaves it ready for the format's reader. From then on, an input
 * that holds a mesh refuses decompression bombs. */
const lam_format *lam_format_detect(lam_input *in, lam_error *err);

const lam_format *lam_format_detect_folder(const char *path, lam_error *err);

/* Each gives NULL if there is none. */
const lam_format *lam_format_named(const char *name);
const lam_format *lam_format_of_path(const char *path);

/* The format of a pipe for this kind of data. A mesh that needs more has the next function. */
const lam_format *lam_format_default(lam_kind kind);

typedef struct {
    bool bodies;  /* It has materials or negative bodies to keep. */
    bool doubles; /* Floats would not keep its shape. */
} lam_mesh_needs;

/* The simplest format of a pipe that meets these needs. */
const lam_format *lam_format_default_for_mesh(lam_mesh_needs needs);
