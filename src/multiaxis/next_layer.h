/* The next layer of a front: flat or a wedge, and the piece of stock that it stands for. */
#pragma once

#include "multiaxis/constraints.h"
#include "multiaxis/plane_cut.h"

typedef struct {
    const lam_build_rule *rule;
    lam_knife *knife; /* Afterwards it has tried the layer's piece. */
    const lam_stock *stock;
    uint32_t front;
    bool on_platform; /* The layer takes all that it reaches, since all of that has a footing. */
    lam_plane base;   /* The front's plane. */
    double spare;     /* The volume that a layer may be off by, for each mm of thickness. */

    lam_slice *layer; /* Gets a plane, a thickness and the section at its top. */
    double volume;    /* Of the piece. */
    double filled;    /* Of the layer. Both count overlapping shells twice. */
} lam_carving;

/* Tries the piece up to a height over the front. */
LAM_CHECKED int lam_carve_look(const lam_carving *carving, double height, lam_error *err);

/* The height of the first face that is square to the front, in the piece last tried; or HUGE_VAL.
 */
double lam_carve_landing(const lam_carving *carving);

/* As thick as follows the part closely, but so that a layer can end at `landing`. */
LAM_CHECKED int lam_carve_flat(lam_carving *carving, double landing, lam_error *err);

/* Turns as far toward `target` as the thickness allows. Returns 1, or 0 if no wedge fits. */
LAM_CHECKED int lam_carve_wedge(lam_carving *carving, lam_vec target, lam_error *err);

/* Whether much of the piece hangs down past the front, where the layer cannot fill it. */
bool lam_carving_droops(const lam_carving *carving, lam_vec *lowest);
