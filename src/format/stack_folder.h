/* How a job of pictures meets what is in its folder already.
 *
 * Shares of one job join there. They are of one job if their manifests differ only in the range of
 * layers, and the folder's manifest covers the range of them all. So when every share has come, the
 * folder is what the whole job would have written. */
#pragma once

#include "base/folder.h"
#include "format/stack_layout.h"

typedef struct {
    lam_folder *folder;
    const lam_header *header;
    const lam_stack_layout *layout;
    bool force;

    lam_stack_files earlier; /* What the folder's manifest lists. */
    bool joins;
    lam_span covered; /* What the new manifest shall. */
} lam_stack_arrival;

/* Refuses a folder with other files, unless `force`. Call it before the work, to fail early. */
int lam_stack_look_ahead(lam_stack_arrival *arrival, lam_error *err);

/* Looks again once the pictures are written, and keeps other shares out until the commit. */
int lam_stack_arrive(lam_stack_arrival *arrival, lam_error *err);

/* What to commit with. It removes an earlier job: the files that its manifest names, and any other
 * named like one of the new layers. */
lam_handover lam_stack_handover(const lam_stack_arrival *arrival);
