/* Form tolerances on the planes and cylinders of a part. All zero is an empty list. */
#pragma once

#include <stdio.h>

#include "base/memory.h"
#include "geom/vec.h"
#include "model/material.h"

enum {
    LAM_MAX_FEATURES = 10000,
    LAM_MAX_AMOUNT = 1000000, /* Of a tolerance, a weight or a chord. */
};

typedef enum { LAM_PLANE, LAM_CYLINDER } lam_feature_kind;
#define LAM_FEATURE_KINDS "plane|cylinder"

typedef struct {
    char name[LAM_NAME_SIZE]; /* No two are alike. */
    lam_feature_kind kind;
    lam_vec direction; /* The plane's normal or the cylinder's axis, of length 1. */
    double tolerance;  /* Flatness or cylindricity, in mm; LAM_UNSET if it has only a weight. */
    double weight;     /* In the sum of penalties; at least 0. */
    double chord;      /* The error of a cylinder's own facets, in mm. */
} lam_feature;

typedef LAM_ARRAY(lam_feature) lam_tolerances;

/* F1, F2... for planes, and C1, C2... for cylinders. */
static inline lam_word lam_feature_name(lam_feature_kind kind, size_t number)
{
    lam_word name = {""};
    snprintf(name.text, sizeof name.text, "%c%zu", kind == LAM_PLANE ? 'F' : 'C', number);
    return name;
}

/* A feature as it was found on a mesh, with what tells a person which one it is. */
typedef struct {
    lam_feature feature;
    double area;
    lam_vec centre; /* A plane's centroid, or the middle of a cylinder's axis. */
    /* Of a cylinder only. */
    bool hole;
    double radius, length, arc; /* The arc is in degrees: 360 for a whole one. */
} lam_found_feature;

typedef LAM_ARRAY(lam_found_feature) lam_found_features;

static inline const char *lam_cylinder_kind(const lam_found_feature *found)
{
    return found->hole ? "hole" : "boss";
}
