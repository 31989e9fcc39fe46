/* How a job of images meets what is in its folder already.
 *
 * Shards of one job join there. They are of one job if their manifests, which hold its fingerprint,
 * differ only in the range of layers, and the folder's manifest covers the range of them all. So
 * when every shard has come, the folder is what the whole job would have written.
 *
 * Any job checks the folder again under its lock, and keeps that through the commit. So jobs that
 * run at the same time end as if one had run after another. */
#pragma once

#include "base/folder.h"
#include "format/stack/layout.h"

typedef struct {
    lam_folder *folder;
    const lam_header *header;
    const lam_stack_layout *layout;
    bool force;

    lam_stack_files earlier; /* What the folder's manifest lists. */
    bool joins;
    bool other_input; /* It would join, but for the fingerprint. */
    lam_span covered; /* The layers that the new manifest covers. */
} lam_stack_destination;

/* Refuses a folder with other files, unless `force`. Call it before the work, to fail early. */
LAM_CHECKED int lam_stack_check_folder(lam_stack_destination *destination, lam_error *err);

/* Decides `covered`, once the images are written. */
LAM_CHECKED int lam_stack_join_shards(lam_stack_destination *destination, lam_error *err);

/* Puts the files in place, and removes an earlier job: the files that its manifest names, and any
 * other named like one of the new layers. */
LAM_CHECKED int lam_stack_commit(lam_stack_destination *destination, lam_error *err);
