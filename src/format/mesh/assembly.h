/* What 3MF and AMF have in common: named nodes, which hold volumes and instances of other nodes,
 * and a build that places some of them. All zero is an empty assembly. */
#pragma once

#include "format/mesh/material_table.h"
#include "model/indexed_mesh.h"

/* What becomes of a volume. Of its own use and those of the instances that place it, the latest
 * in this list holds. */
typedef enum {
    LAM_USE_MODEL,
    LAM_USE_SUPPORT,
    LAM_USE_YIELDING_SUPPORT, /* Placed before all else, so that it displaces nothing. */
    LAM_USE_NEGATIVE,
    /* The rest are left out, with a warning. */
    LAM_USE_OPEN_SUPPORT,
    LAM_USE_NOT_SOLID,
    LAM_USE_SETTINGS,
    LAM_USE_NOT_PRINTABLE,
} lam_volume_use;

typedef struct {
    size_t first, end;
} lam_assembly_range;

/* Faces of one material, which become one body. */
typedef struct {
    lam_assembly_range faces;
    uint32_t material; /* In the material table. */
    lam_volume_use use;
} lam_assembly_volume;

/* One placement of a node. */
typedef struct {
    uint32_t node;
    uint32_t material; /* For the volumes under it that have none. */
    lam_volume_use use;
    bool starts_object;
    lam_affine map;
} lam_assembly_instance;

typedef struct {
    bool defined;
    lam_assembly_range volumes, instances;
} lam_assembly_node;

typedef struct {
    LAM_ARRAY(lam_vec) vertices;
    LAM_ARRAY(lam_face) faces;
} lam_assembly_geometry;

typedef struct {
    lam_assembly_geometry geometry; /* Of all volumes, in millimetres. */
    lam_material_table material_table;
    lam_names names; /* Of the nodes, as messages are to call them. */
    LAM_ARRAY(lam_assembly_node) nodes;
    LAM_ARRAY(lam_assembly_volume) volumes;
    LAM_ARRAY(lam_assembly_instance) instances;
    LAM_ARRAY(lam_assembly_instance) build;
    bool outward_only;
} lam_assembly;

/* The number of the node with this name, which need not be defined yet. */
LAM_CHECKED int lam_assembly_find_node(lam_assembly *assembly, lam_error *err, const char *format,
                                       ...) LAM_PRINTF(3, 4);

/* Marks a node as defined, unless it is so already. */
LAM_CHECKED int lam_assembly_define(lam_assembly *assembly, uint32_t node, lam_error *err);

LAM_CHECKED int lam_assembly_add_vertex(lam_assembly *assembly, lam_vec point, lam_error *err);

/* Reads the text of an index among the vertices from `first` on, and gives one among all. */
LAM_CHECKED int lam_assembly_corner(const lam_assembly *assembly, size_t first, const char *text,
                                    uint32_t *vertex, lam_error *err);

/* 1 if a volume is watertight, 0 if not, or -1. */
LAM_CHECKED int lam_assembly_is_watertight(const lam_assembly *assembly,
                                           const lam_assembly_volume *volume, lam_error *err);

/* Makes a body of each volume that the build places. Everything is counted first, so that cycles
 * and builds out of all proportion are refused at no cost. `file` is for messages. */
LAM_CHECKED int lam_assembly_place(const lam_assembly *assembly, const char *file, lam_mesh *mesh,
                                   lam_error *err);

void lam_assembly_free(lam_assembly *assembly);

/* For writers: the end of the run of bodies, from `first` on, that are of one object. */
static inline size_t lam_assembly_object_end(const lam_mesh *mesh, size_t first)
{
    size_t end = first + 1;
    while (end < mesh->bodies.count && mesh->bodies.at[end].object == mesh->bodies.at[first].object)
        end++;
    return end;
}
