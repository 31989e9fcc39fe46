/* A mixed layer as compact bytes: the layer as it was, and a few bits for each choice. */
#pragma once

#include "model/layer_codec.h"
#include "model/material.h"

typedef struct {
    lam_layer_shape packing;                /* Of the layers as they were, which hold materials. */
    uint32_t choices;                       /* The largest. */
    bool mixed[LAM_MAX_MATERIALS + 1];      /* Whether the voxels of each material have choices. */
    uint32_t number[LAM_MAX_MATERIALS + 1]; /* What each becomes, where there is no choice. */
} lam_mix_coding;

/* Appends a record to `out`, and sets kept[m] if a voxel of material m has the choice 0. */
LAM_CHECKED int lam_mix_store(const lam_mix_coding *coding, const lam_layer *layer,
                              lam_bytes choices, bool *kept, lam_buffer *out, lam_error *err);

/* The size of the record that starts here. */
size_t lam_mix_record_size(const uint8_t *record);

/* Makes the mixed layer. `before` is scratch. */
LAM_CHECKED int lam_mix_restore(const lam_mix_coding *coding, const uint8_t *record,
                                lam_layer *before, lam_layer *layer, lam_error *err);
