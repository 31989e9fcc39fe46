/* A stack of layer images, as it is found. formats/stacks.md is the reference. */
#pragma once

#include "format/image/loader.h"
#include "format/stack/names.h"
#include "format/syntax/archive_read.h"
#include "model/findings.h"
#include "model/voxels.h"

/* All zero but the archive is one that has not been looked at. */
typedef struct {
    lam_archive archive;
    lam_header header; /* What the job's own files state. A size or a pitch may be 0. */
    bool flip_x, flip_y;

    /* A series of images for each material, or one for all. */
    uint32_t series;
    char prefix[LAM_MAX_MATERIALS][LAM_PREFIX_SIZE];
    bool split;
    uint32_t first, count; /* Of the images' numbers. */
    uint32_t stated_count; /* The count in a Connex job, which is not always right. */
    int *files;            /* In the archive, by layer and then by series; -1 if missing. */
    size_t unlisted, first_unlisted; /* Images that are numbered outside the job's range. */

    bool with_gaps; /* Set it to read missing images as empty, and not to refuse them. */

    /* The pixel of each material and of empty space: a grey value, or else a colour. */
    bool has_legend, by_grey, connex;
    uint32_t legend[LAM_MAX_MATERIALS + 1];
} lam_stack;

/* Whether a zip has numbered images. */
bool lam_stack_detect(lam_zip *zip);

/* Reads the job's own files, and finds the images. */
LAM_CHECKED int lam_stack_find(lam_stack *stack, lam_error *err);
void lam_stack_free(lam_stack *stack);
void lam_stack_close(lam_stack *stack); /* Also frees the struct itself. Takes NULL. */

/* The first of those steps. */
LAM_CHECKED int lam_stack_read_job(lam_stack *stack, lam_error *err);

static inline uint32_t lam_stack_pixel(const lam_stack *stack, const lam_bitmap *bitmap,
                                       uint32_t stored)
{
    return stack->by_grey ? lam_bitmap_grey(bitmap, stored) : lam_bitmap_color(bitmap, stored);
}

/* The material that a pixel stands for in the legend, 0 for empty space, or -1. */
int lam_stack_look_up(const lam_stack *stack, uint32_t pixel);

/* Takes the pitch from `pitch` on the axes where the stack states none. Where that is LAM_UNSET
 * too it takes 1 mm, and returns false. */
bool lam_stack_complete_pitch(lam_stack *stack, lam_vec pitch);

/* A hash of the bytes of every image, and of what their pixels mean. None is decoded. */
LAM_CHECKED int lam_stack_digest(const lam_stack *stack, uint64_t *hash, lam_error *err);

/* The voxels of a found stack, which must outlive them. */
lam_voxels *lam_stack_voxels(lam_stack *stack, lam_error *err);

/* The same for an opened stack, which is closed with the voxels, or at once on failure. */
lam_voxels *lam_stack_into_voxels(lam_stack *stack, lam_error *err);

/* The stack that these voxels come straight from, or NULL. */
const lam_stack *lam_stack_of(const lam_voxels *voxels);

/* Checks a found stack on its own and against the printer in its header, and decides its size. */
LAM_CHECKED int lam_stack_check(lam_stack *stack, lam_findings *findings, lam_error *err);

/* The claim of a source whose layers are made each by itself. */
LAM_CHECKED int lam_claim_one_layer(lam_voxels *voxels, void *state, lam_span *batch,
                                    lam_error *err);
