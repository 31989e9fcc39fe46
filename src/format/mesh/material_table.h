/* The materials that a file mentions, used or not, by the keys that it gives them. They are
 * numbered from 1; 0 is no material. All zero is an empty material table. */
#pragma once

#include "base/names.h"
#include "model/material.h"

typedef struct {
    lam_names keys;
    LAM_ARRAY(lam_material) materials;
} lam_material_table;

/* The number of a key's material, which is blank at first. */
LAM_CHECKED int lam_material_table_number(lam_material_table *material_table, const char *key,
                                          lam_error *err);

static inline lam_material *lam_material_table_at(const lam_material_table *material_table,
                                                  uint32_t number)
{
    return &material_table->materials.at[number - 1];
}

/* The number of a material that has only this colour. */
LAM_CHECKED int lam_material_table_of_color(lam_material_table *material_table, lam_color color,
                                            lam_error *err);

/* Adds a material to a mesh's table, and gives its number there. A role other than the model's
 * overrules the material's own. */
LAM_CHECKED int lam_material_table_export(const lam_material_table *material_table, uint32_t number,
                                          lam_role role, lam_materials *table, lam_error *err);

void lam_material_table_free(lam_material_table *material_table);

/* Sets a material's name, with a warning if it has to be cut. */
void lam_material_set_name(lam_material *material, const char *name, const lam_error *err);

/* A channel of a colour, from a fraction between 0 and 1. */
uint8_t lam_color_channel(double fraction);

/* The materials that a writer states: none if the only one is blank. Otherwise all, and what one
 * lacks is filled in as voxels would have it. */
lam_materials lam_materials_to_write(const lam_materials *table);
