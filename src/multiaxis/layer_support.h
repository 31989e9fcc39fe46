/* What a new layer rests on, and which part of the layer that supports. */
#pragma once

#include "geom/rectangle_index.h"
#include "multiaxis/built_layers.h"
#include "multiaxis/constraints.h"

/* A laid layer, as the new one sees it from above. */
typedef struct {
    uint32_t layer;
    bool own; /* The front laid it last. */
    lam_rings rings;
} lam_layer_pad;

/* It starts as zeros, but for the first three members. */
typedef struct {
    const lam_build_rule *rule;
    lam_built_layers *built;
    double max_trim; /* The most that is trimmed off a layer, in mm; or HUGE_VAL. */
    LAM_ARRAY(lam_layer_pad) pads;
    lam_rectangle_index pad_bounds; /* By pad, while a layer is laid. */
    lam_rectangle_ids near_pads;

    /* After lam_layer_support_check(), in the new layer's plane: */
    lam_rings ground;    /* All the pads. */
    lam_rings supported; /* Where the layer may lie. */
    lam_rings excess;    /* The rest of the layer. */
    lam_rings far;       /* What lies too far out to be trimmed. */
    lam_rings work[2];
} lam_layer_support;

typedef struct {
    lam_plane plane;     /* Of the layer's bottom. */
    uint32_t first, end; /* The layers that the front laid last. */
    bool others;         /* Layers of other fronts may lie under it too. */
} lam_layer_base;

/* Finds the pads under a layer. */
LAM_CHECKED int lam_layer_support_find(lam_layer_support *support, const lam_slice *layer,
                                       const lam_layer_base *base, lam_error *err);

typedef enum {
    LAM_LAYER_SUPPORTED,
    LAM_LAYER_TRIMMED,   /* It stood out a little; later layers must catch up. */
    LAM_LAYER_OVERHANGS, /* It is left as it was. */
} lam_layer_status;

/* Compares a layer with its pads, and may trim it. Returns a lam_layer_status, or -1. */
LAM_CHECKED int lam_layer_support_check(lam_layer_support *support, lam_slice *layer,
                                        lam_error *err);

/* Lays each region of the layer by itself, with its parents and its section. Returns 1, or 0 if it
 * left out a tiny region. */
LAM_CHECKED int lam_layer_support_lay(lam_layer_support *support, const lam_slice *layer,
                                      lam_error *err);

void lam_layer_support_free(lam_layer_support *support);
