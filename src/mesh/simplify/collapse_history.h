/* A mesh that is being simplified, with all the faces that it has had. A face never changes: a
 * removal takes the faces round a vertex and makes fewer new ones. So any removal can be undone,
 * after those that took what it made. All zero is an empty one.
 *
 * Where two bodies have a face in common, it is held once. */
#pragma once

#include "model/indexed_mesh.h"

#define LAM_NOBODY UINT32_MAX

typedef struct {
    lam_face face;
    float error;              /* No point of it lies farther from the first surface. */
    uint32_t inside, outside; /* Bodies. The second may be LAM_NOBODY. */
    uint32_t maker, taker;    /* Removals, or LAM_NOBODY. A face is in use if nobody took it. */
} lam_heir;

/* The faces that it made and those that it took start here, and end where the next one's start. */
typedef struct {
    uint32_t first_made, first_taken;
} lam_removal;

typedef struct {
    lam_indexed now;            /* All the vertices, and the faces in use at the last census. */
    LAM_ARRAY(uint32_t) living; /* For each face of `now`, its heir. */
    LAM_ARRAY(uint32_t) starts; /* By vertex: where its heirs start in `around`. */
    LAM_ARRAY(uint32_t) around;
    LAM_ARRAY(lam_heir) heirs;
    LAM_ARRAY(lam_removal) removals;
    LAM_ARRAY(uint32_t) taken;
    size_t counted; /* Heirs from here on are newer than the last census. */
} lam_lineage;

/* Starts with a census taken. Free it afterwards, whatever the result. */
LAM_CHECKED int lam_lineage_start(lam_lineage *self, const lam_mesh *mesh, lam_error *err);

/* Brings `now`, `living` and `around` up to date. */
LAM_CHECKED int lam_lineage_census(lam_lineage *self, lam_error *err);

/* Takes the faces round a vertex, none of which has been taken since the census, and makes the
 * `count` others. */
LAM_CHECKED int lam_lineage_remove(lam_lineage *self, uint32_t vertex, const lam_face *faces,
                                   const double *errors, size_t count, lam_error *err);

/* Undoes removals until no face that one made meets another face, but at their common corners. */
LAM_CHECKED int lam_lineage_untangle(lam_lineage *self, lam_error *err);

/* Writes the faces of the last census into the mesh that it started from. */
LAM_CHECKED int lam_lineage_finish(const lam_lineage *self, lam_mesh *mesh, lam_error *err);

void lam_lineage_free(lam_lineage *self);

/* The face of an heir, turned so that one of its vertices comes first. */
static inline lam_face lam_heir_from(const lam_heir *heir, uint32_t vertex)
{
    const uint32_t *at = heir->face.vertex;
    return at[0] == vertex   ? heir->face
           : at[1] == vertex ? (lam_face){{at[1], at[2], at[0]}}
                             : (lam_face){{at[2], at[0], at[1]}};
}
