/* Loads the images of a folder, a zip or a tar, and reuses its memory from one to the next. */
#pragma once

#include "format/image/bitmap.h"
#include "format/syntax/archive_read.h"

/* One for each thread. All zero is a new one. */
typedef struct {
    lam_buffer file;
    lam_bitmap bitmap;
} lam_image_loader;

/* Reads a file, and decodes it into the loader's bitmap. Threads may share the archive. */
LAM_CHECKED int lam_image_load(const lam_archive *archive, size_t index, lam_image_loader *loader,
                               lam_error *err);
void lam_image_loader_free(lam_image_loader *loader);
