/* Files on their way into a folder, a zip or a tar. Any thread wraps them into parcels, and the
 * parcels are then delivered one at a time, in the order that the archive shall have. */
#pragma once

#include "base/folder.h"
#include "format/syntax/zip_write.h"

typedef enum { LAM_BUNDLE_FOLDER, LAM_BUNDLE_ZIP, LAM_BUNDLE_TAR } lam_bundle_kind;

/* Set the kind, and `folder` or `out`. Leave the rest zero. */
typedef struct {
    lam_bundle_kind kind;
    lam_folder *folder;
    lam_output *out;
    lam_zip_writer zip;
} lam_bundle;

typedef struct {
    const char *name;
    lam_bytes content;
    bool packed; /* So a zip need not deflate it. */
} lam_bundle_file;

/* Adds a file to a parcel. A folder takes it at once, and its parcels stay empty. */
int lam_bundle_wrap(const lam_bundle *bundle, lam_bundle_file file, lam_buffer *parcel,
                    lam_error *err);
int lam_bundle_deliver(lam_bundle *bundle, lam_bytes parcel, lam_error *err);

/* Ends an archive, whose output the caller then commits. Not for a folder. */
int lam_bundle_finish(lam_bundle *bundle, lam_error *err);

void lam_bundle_free(lam_bundle *bundle); /* Leaves the folder and the output alone. */
