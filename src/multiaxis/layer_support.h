/* What a new layer stands on, and how much of it that can bear. */
#pragma once

#include "multiaxis/built_layers.h"
#include "multiaxis/constraints.h"

/* A laid layer, as the new one sees it from above. */
typedef struct {
    uint32_t layer;
    bool own; /* The front laid it last. */
    lam_rings rings;
} lam_pad;

/* It starts as zeros, but for the first three members. */
typedef struct {
    const lam_build_rule *rule;
    lam_site *site;
    double trail; /* The most that is trimmed off a layer, in mm; or HUGE_VAL. */
    LAM_ARRAY(lam_pad) pads;

    /* After lam_footing_weigh(), in the new layer's plane: */
    lam_rings ground; /* All the pads. */
    lam_rings borne;  /* Where the layer may lie. */
    lam_rings excess; /* The rest of the layer. */
    lam_rings far;    /* What lies too far out to be trimmed. */
    lam_rings work[3];
} lam_footing;

typedef struct {
    lam_plane base;      /* Of the layer's bottom. */
    uint32_t first, end; /* The layers that the front laid last. */
    bool others;         /* Layers of other fronts may lie under it too. */
} lam_stance;

LAM_CHECKED int lam_footing_gather(lam_footing *footing, const lam_slice *layer,
                                   const lam_stance *stance, lam_error *err);

typedef enum {
    LAM_BORNE,
    LAM_TRAILS,    /* It stood out by a little and was trimmed, so later layers must catch up. */
    LAM_OVERHANGS, /* It is left as it was. */
} lam_bearing;

/* Returns a lam_bearing, or -1. */
LAM_CHECKED int lam_footing_weigh(lam_footing *footing, lam_slice *layer, lam_error *err);

/* Lays each region of the layer by itself, with its parents and its section. Returns 1, or 0 if it
 * left out a speck. */
LAM_CHECKED int lam_footing_lay(lam_footing *footing, const lam_slice *layer, lam_error *err);

void lam_footing_free(lam_footing *footing);
