/* The flat faces that a part can stand on. */
#pragma once

#include "orient/lod.h"

typedef struct {
    lam_vec up;
    double footing; /* Its area on the platform. */
} lam_base;

/* From the largest down. */
typedef LAM_ARRAY(lam_base) lam_bases;

typedef struct {
    const lam_lod *part;
    const lam_vecs *normals; /* Of its solid faces, each as long as the face's area. */
    double within;           /* A point that is no higher than this is on the platform. */
} lam_footing_rules;

/* The area of the faces that lie on the platform. */
double lam_footing_area(const lam_footing_rules *rules, lam_vec up);

/* Finds the bases among the part's flat faces and those of its hull. There may be none. */
LAM_CHECKED int lam_bases_find(lam_bases *bases, const lam_footing_rules *rules,
                               const lam_convex *hull, double volume, lam_error *err);

/* The base that is horizontal when `up` is up, or NULL. */
const lam_base *lam_bases_under(const lam_bases *bases, lam_vec up);
