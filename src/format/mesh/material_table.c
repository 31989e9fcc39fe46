#include "format/mesh/material_table.h"

#include <math.h>
#include <string.h>

enum { MAX_MENTIONED = 100000 };

int lam_material_table_number(lam_material_table *material_table, const char *key, lam_error *err)
{
    const int index = lam_names_add(&material_table->keys, key, err);
    if (index < 0)
        return -1;
    if (index == MAX_MENTIONED)
        return lam_fail(err, LAM_ELIMIT, "over %d materials are mentioned", MAX_MENTIONED);
    if ((size_t)index == material_table->materials.count &&
        LAM_PUSH(&material_table->materials, (lam_material){0}, err) < 0)
        return -1;
    return index + 1;
}

int lam_material_table_of_color(lam_material_table *material_table, lam_color color, lam_error *err)
{
    const int number = lam_material_table_number(material_table, lam_color_text(color).text, err);
    if (number > 0)
        *lam_material_table_at(material_table, (uint32_t)number) =
            (lam_material){.color = color, .has_color = true};
    return number;
}

int lam_material_table_export(const lam_material_table *material_table, uint32_t number,
                              lam_role role, lam_materials *table, lam_error *err)
{
    static const lam_material blank;
    const lam_material *material = number ? lam_material_table_at(material_table, number) : &blank;
    return lam_materials_add(table, material->name, material->has_color ? &material->color : NULL,
                             role == LAM_ROLE_MODEL ? material->role : role, err);
}

void lam_material_table_free(lam_material_table *material_table)
{
    lam_names_free(&material_table->keys);
    free(material_table->materials.at);
    *material_table = (lam_material_table){0};
}

void lam_material_set_name(lam_material *material, const char *name, const lam_error *err)
{
    if (!lam_copy_name(material->name, sizeof material->name, name))
        lam_warn(err, "a material's name is cut to the limit of %d bytes", LAM_NAME_SIZE - 1);
}

uint8_t lam_color_channel(double fraction)
{
    return (uint8_t)lround(255 * fmin(fmax(fraction, 0), 1));
}

lam_materials lam_materials_to_write(const lam_materials *table)
{
    lam_materials filled = *table;
    const lam_material *first = &table->at[0];
    if (table->count == 1 && !first->name[0] && !first->has_color && first->role == LAM_ROLE_MODEL)
        filled.count = 0;
    lam_materials_normalize(&filled, &(lam_error){0});
    for (uint32_t i = 0; i < filled.count; i++) {
        if (table->at[i].name[0])
            memcpy(filled.at[i].name, table->at[i].name, LAM_NAME_SIZE);
        if (table->at[i].has_color)
            filled.at[i].color = table->at[i].color;
    }
    return filled;
}
