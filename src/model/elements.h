/* The solid elements of a finite-element model, each with a density. All zero is an empty model. */
#pragma once

#include "base/memory.h"
#include "geom/vec.h"

typedef enum { LAM_HEXAHEDRON, LAM_WEDGE, LAM_TETRAHEDRON, LAM_PYRAMID } lam_element_kind;
#define LAM_ELEMENT_KINDS "hexahedron|wedge|tetrahedron|pyramid"

enum { LAM_ELEMENT_KIND_COUNT = 4, LAM_MAX_ELEMENT_CORNERS = 8, LAM_MAX_ELEMENTS = 500000000 };

/* The first `ring` corners run round the base, either way. The rest are an apex, or stand opposite
 * them in order. */
typedef struct {
    unsigned corners, ring, edges, faces;
    /* All run the same way round, seen from outside. A triangle has its last corner twice. */
    uint8_t face[6][4];
    /* In the order of the mid-edge nodes of a second-order element. */
    uint8_t edge[12][2];
} lam_element_shape;

extern const lam_element_shape lam_element_shapes[LAM_ELEMENT_KIND_COUNT];

typedef struct {
    uint32_t id; /* What its file calls it. */
    lam_element_kind kind;
    uint32_t corner[LAM_MAX_ELEMENT_CORNERS]; /* Places in `nodes`. Several may be the same. */
    double density;                           /* From 0 to 1. */
} lam_element;

typedef struct {
    LAM_ARRAY(lam_vec) nodes; /* Only those that are corners. */
    LAM_ARRAY(lam_element) solids;
    double bulge; /* The furthest that a mid-edge node lies from its straight edge. */

    /* What else the file has. */
    size_t stated_nodes;
    LAM_ARRAY(uint32_t) shells, bars; /* Their ids. */
} lam_elements;

void lam_elements_free(lam_elements *model);
void lam_elements_scale(lam_elements *model, double factor);
lam_box lam_elements_box(const lam_elements *model);

/* That of straight edges and bilinear faces. Never negative. */
double lam_element_volume(const lam_elements *model, const lam_element *element);

/* Whether it is plainly inside out at some corners and not at others, as when its nodes are listed
 * in a wrong order. */
bool lam_element_is_inverted(const lam_elements *model, const lam_element *element);
