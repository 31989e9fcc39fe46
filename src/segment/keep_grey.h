/* Grey voxels whose level tells a chosen solid. */
#pragma once

#include "segment/threshold.h"
#include "voxel/volume.h"

/* What a threshold chose, before the solid's shape was changed. */
typedef struct {
    lam_grey_band band;
    lam_span ranks; /* Those in the band. */
    uint32_t min;   /* The rank of the scan's background. */
} lam_grey_selection;

/* The level at which just the ranks from `first` up are solid: `wanted`, but for rounding. */
double lam_level_at(const lam_grey *grey, uint32_t first, double wanted);

/* Keeps the values under `mask`, and sets the level and the offset of `grey` and the other values
 * so that those voxels, and only they, are solid. The level is the band's low end if the solid has
 * no value below that. Next to the solid, values put the surface where the old ones left the band,
 * or else midway.
 *
 * A solid that spans the whole scale leaves no value to be empty: its least rises by one step. */
const lam_volume *lam_keep_grey(lam_scope *scope, const lam_volume *values, const lam_volume *mask,
                                const lam_grey_selection *choice, lam_grey *grey);
