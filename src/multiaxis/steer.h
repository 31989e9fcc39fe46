/* Where a front should head, so that the faces before it do not overhang. */
#pragma once

#include "multiaxis/constraints.h"
#include "multiaxis/regions.h"
#include "multiaxis/remaining_solid.h"

/* Where another front stands in the same stock. The faces nearer to it are its own affair. */
typedef struct {
    lam_vec centre, normal;
    double radius;
} lam_rival;

typedef struct {
    const lam_build_rule *rule;
    lam_plane plane;        /* That of the front. */
    lam_point size;         /* Of the rectangle round its caps. */
    const lam_stock *ahead; /* What it would build within lam_look_ahead(). */
    const lam_rival *rivals;
    size_t rival_count;
} lam_outlook;

typedef struct {
    bool pressed;   /* An overhang is so near that a turn cannot wait. */
    lam_vec target; /* The nearest direction that suits all the faces; its own, if there is none. */
} lam_course;

/* How far a front of this size must look, to have room for any turn. */
double lam_look_ahead(const lam_build_rule *rule, lam_point size);

LAM_CHECKED int lam_steer(const lam_outlook *outlook, lam_course *course, lam_error *err);
