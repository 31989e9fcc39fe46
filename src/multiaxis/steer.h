/* Where a front should head, so that the faces before it do not overhang. */
#pragma once

#include "multiaxis/constraints.h"
#include "multiaxis/regions.h"
#include "multiaxis/remaining_solid.h"

/* Where another front stands in the same solid. The faces nearer to it are left to it. */
typedef struct {
    lam_vec centre, normal;
    double radius;
} lam_steer_neighbour;

typedef struct {
    const lam_build_rule *rule;
    lam_plane plane;                  /* That of the front. */
    lam_point size;                   /* Of the rectangle round its caps. */
    const lam_remaining_solid *ahead; /* What it would build within lam_steer_look_ahead(). */
    const lam_steer_neighbour *neighbours;
    size_t neighbour_count;
} lam_steer_request;

typedef struct {
    bool must_turn; /* An overhang is so near that a turn cannot wait. */
    lam_vec target; /* The nearest direction that suits all the faces; its own, if there is none. */
} lam_steer_result;

/* How far a front of this size must look, to have room for any turn. */
double lam_steer_look_ahead(const lam_build_rule *rule, lam_point size);

LAM_CHECKED int lam_steer(const lam_steer_request *request, lam_steer_result *steering,
                          lam_error *err);
