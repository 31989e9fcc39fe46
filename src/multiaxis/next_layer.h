/* The next layer of a front: flat or a wedge, and the piece of the solid that it stands for. */
#pragma once

#include "multiaxis/constraints.h"
#include "multiaxis/plane_cut.h"

typedef struct {
    const lam_build_rule *rule;
    lam_plane_cut *cut; /* Afterwards it holds the layer's piece. */
    const lam_remaining_solid *solid;
    uint32_t front;
    bool on_platform; /* The layer takes all that it reaches, since all of that is supported. */
    lam_plane base;   /* The front's plane. */
    double tolerance; /* The volume that a layer may be off by, for each mm of thickness. */

    lam_slice *layer; /* Gets a plane, a thickness and the section at its top. */
    double volume;    /* Of the piece. */
    double filled;    /* Of the layer. Both count overlapping shells twice. */
} lam_next_layer;

/* Finds the piece up to a height over the front. */
LAM_CHECKED int lam_next_layer_preview(const lam_next_layer *next, double height, lam_error *err);

/* The height of the lowest face parallel to the front, in the piece last found; or HUGE_VAL. */
double lam_next_layer_landing(const lam_next_layer *next);

/* As thick as follows the part closely, but so that a layer can end at `landing`. */
LAM_CHECKED int lam_next_layer_flat(lam_next_layer *next, double landing, lam_error *err);

/* Turns as far toward `target` as the thickness allows. Returns 1, or 0 if no wedge fits. */
LAM_CHECKED int lam_next_layer_wedge(lam_next_layer *next, lam_vec target, lam_error *err);

/* Whether much of the piece hangs down past the front, where the layer cannot fill it. */
bool lam_next_layer_hangs_down(const lam_next_layer *next, lam_vec *lowest);
