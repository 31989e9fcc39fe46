/* A mesh that is being simplified, with all the faces that it has had. A face never changes: a
 * collapse takes the faces round a vertex and makes fewer new ones. So any collapse can be undone,
 * after those that took what it made. All zero is an empty one.
 *
 * Where two bodies have a face in common, it is held once. */
#pragma once

#include "model/indexed_mesh.h"

#define LAM_NO_INDEX UINT32_MAX

typedef struct {
    lam_face face;
    float error;              /* No point of it lies farther from the original surface. */
    uint32_t inside, outside; /* Bodies. The second may be LAM_NO_INDEX. */
    uint32_t made_by,
        removed_by; /* Collapses, or LAM_NO_INDEX. A face is in use until it is removed. */
} lam_face_record;

/* The faces that it made and those that it took start here, and end where the next one's start. */
typedef struct {
    uint32_t first_made, first_removed;
} lam_collapse;

typedef struct {
    lam_indexed current;        /* All the vertices, and the faces in use at the last update. */
    LAM_ARRAY(uint32_t) live;   /* For each face of `current`, its record. */
    LAM_ARRAY(uint32_t) starts; /* By vertex: where its records start in `around`. */
    LAM_ARRAY(uint32_t) around;
    LAM_ARRAY(lam_face_record) records;
    LAM_ARRAY(lam_collapse) collapses;
    LAM_ARRAY(uint32_t) removed;
    size_t counted; /* Records from here on are newer than the last update. */
} lam_collapse_history;

/* Starts up to date. Free it afterwards, whatever the result. */
LAM_CHECKED int lam_collapse_history_init(lam_collapse_history *self, const lam_mesh *mesh,
                                          lam_error *err);

/* Brings `current`, `live` and `around` up to date. */
LAM_CHECKED int lam_collapse_history_update(lam_collapse_history *self, lam_error *err);

/* Takes the faces round a vertex, none of which has been taken since the update, and makes the
 * `count` others. */
LAM_CHECKED int lam_collapse_history_add(lam_collapse_history *self, uint32_t vertex,
                                         const lam_face *faces, const double *errors, size_t count,
                                         lam_error *err);

/* Undoes collapses until no face that one made meets another face, but at their common corners. */
LAM_CHECKED int lam_collapse_history_undo_intersections(lam_collapse_history *self, lam_error *err);

/* Writes the faces of the last update into the mesh that it started from. */
LAM_CHECKED int lam_collapse_history_finish(const lam_collapse_history *self, lam_mesh *mesh,
                                            lam_error *err);

void lam_collapse_history_free(lam_collapse_history *self);

/* The face of a record, turned so that one of its vertices comes first. */
static inline lam_face lam_face_record_from(const lam_face_record *record, uint32_t vertex)
{
    const uint32_t *at = record->face.vertex;
    if (at[0] == vertex)
        return record->face;
    if (at[1] == vertex)
        return (lam_face){{at[1], at[2], at[0]}};
    return (lam_face){{at[2], at[0], at[1]}};
}
