/* How two triangles meet. Both have area, and corners that are finite floats. */
#pragma once

#include "geom/vec.h"

typedef enum {
    LAM_CONTACT_NONE,  /* Apart, or with one point in common, or side by side in one plane. */
    LAM_CONTACT_EDGE,  /* Along a line, where an edge of one lies on the other. */
    LAM_CONTACT_CROSS, /* Along a line through the inside of both. */
    LAM_CONTACT_AREA,  /* Overlapping in one plane. */
} lam_contact;

/* Exact. */
lam_contact lam_contact_of(const lam_vec a[3], const lam_vec b[3]);

/* The rest are rounded. */

/* The ends of the line of an edge contact or a crossing. */
void lam_contact_line(const lam_vec a[3], const lam_vec b[3], lam_vec ends[2]);

/* A point in the area of an overlap. */
lam_vec lam_contact_middle(const lam_vec a[3], const lam_vec b[3]);

/* The shortest move that ends a crossing or, within its plane, an overlap. */
double lam_contact_depth(const lam_vec a[3], const lam_vec b[3], lam_contact contact);
