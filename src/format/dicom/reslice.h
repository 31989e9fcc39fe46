/* Horizontal layers from DICOM slices that are vertical, oblique or unevenly spaced. The slices
 * wait in a spool as small square tiles, and a batch of layers reads only the tiles that it cuts.
 */
#pragma once

#include "format/dicom/layout.h"

enum { LAM_DICOM_BATCH = 16 }; /* Layers that share the tiles that they read. */

typedef struct {
    const lam_dicom_layout *layout;
    const lam_dicom_slices *slices;
    lam_spool *spool;
    size_t across, per_slice; /* Tiles. */
} lam_dicom_tiles;

/* Set `layout` and `slices` first, and free the spool whatever the result. */
LAM_CHECKED int lam_dicom_tiles_fill(lam_dicom_tiles *tiles, const lam_dicom_files *files,
                                     const lam_grey *grey, lam_error *err);

/* The tiles that a thread has at hand. All zero is a new one. */
typedef struct {
    uint32_t *places; /* For each tile: 1 + its place among those held, or 0. */
    LAM_ARRAY(size_t) held;
    lam_buffer pixels, scratch;
} lam_dicom_cache;

void lam_dicom_cache_clear(lam_dicom_cache *cache);
void lam_dicom_cache_free(lam_dicom_cache *cache);

/* Makes layer z, row after row. What lies outside the scan is grey 0. */
LAM_CHECKED int lam_dicom_reslice(const lam_dicom_tiles *tiles, lam_dicom_cache *cache, uint32_t z,
                                  uint16_t *dense, lam_error *err);
