/* Growing a part from the platform, a layer at a time, at whichever front is lowest. */
#pragma once

#include "model/findings.h"
#include "model/mesh.h"
#include "multiaxis/constraints.h"
#include "multiaxis/nozzle.h"

/* Which fronts may turn by wedges. The others go straight, and split more off. */
typedef enum { LAM_ALL_TURN, LAM_BRANCHES_TURN, LAM_NONE_TURN } lam_turning;

typedef struct {
    lam_turning turning;
    bool splits; /* If not, it leaves out any overhang, however deep, and reports it. */
} lam_grow_strategy;

typedef struct {
    lam_vec centre;
    double volume;  /* Of the part. */
    double filled;  /* By the layers. */
    double trimmed; /* Off layers that stood out too far. */
    double unbuilt; /* Of the regions in the findings. */
    bool given_up;  /* The nozzle kept meeting things, so nothing else here is of use. */
} lam_growth;

/* Appends to the nozzle's plan layers that each rest on earlier ones, with their tool axes; and a
 * finding for each region that it cannot reach.  */
LAM_CHECKED int lam_grow_part(const lam_mesh *mesh, const lam_build_rule *rule,
                              lam_grow_strategy strategy, lam_nozzle *nozzle, lam_growth *growth,
                              lam_findings *findings, lam_error *err);
