/* Voxels to images, one for each layer, and the files that describe them. */
#pragma once

#include "format/stack/layout.h"
#include "format/syntax/archive_write.h"
#include "model/voxels.h"

/* Reads `voxels` to the end, fills the archive and finishes it. format/stack/folder.h tells what
 * becomes of the files in a folder. */
LAM_CHECKED int lam_stack_write(lam_archive_writer *archive, lam_voxels *voxels,
                                const lam_stack_layout *layout, bool force, lam_error *err);
