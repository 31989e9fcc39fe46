/* The materials of OBJ. They belong to faces, so they make bodies only where their faces enclose
 * space. All zero is none. */
#pragma once

#include "format/mesh/material_table.h"
#include "model/mesh.h"

/* From this triangle on, faces have this material of the material table. */
typedef struct {
    size_t first;
    uint32_t material;
} lam_obj_run;

typedef struct {
    lam_material_table material_table;
    LAM_ARRAY(lam_obj_run) runs;
    lam_names libraries; /* What the "mtllib" lines say. */
    bool has_texture;
} lam_obj_materials;

/* Takes in a "usemtl" that comes after so many triangles, and gives its material. An empty name
 * stands for none. */
LAM_CHECKED int lam_obj_use_material(lam_obj_materials *materials, const char *name,
                                     size_t triangles, lam_error *err);

/* Groups the triangles of a mesh that was read from `in`, and has no body yet. */
LAM_CHECKED int lam_obj_make_bodies(lam_obj_materials *materials, const lam_input *in,
                                    lam_mesh *mesh, lam_error *err);

void lam_obj_materials_free(lam_obj_materials *materials);
