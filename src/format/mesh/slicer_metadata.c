#include "format/mesh/slicer_metadata.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/number.h"

int lam_slicer_use(const char *type, lam_volume_use *use, lam_error *err)
{
    if (lam_choice_find("ModelPart|normal_part", type) >= 0)
        *use = LAM_USE_MODEL;
    else if (lam_choice_find("NegativeVolume|negative_part", type) >= 0)
        *use = LAM_USE_NEGATIVE;
    else if (lam_choice_find("ParameterModifier|SupportBlocker|SupportEnforcer|"
                             "modifier_part|support_blocker|support_enforcer",
                             type) >= 0)
        *use = LAM_USE_SETTINGS;
    else
        return lam_fail(err, LAM_EDATA, "a part has the unknown type '%.40s'", type);
    return 0;
}

/* A filament's key is its name, which the key of no other material can be. */
static int filament_numbered(lam_material_table *material_table, unsigned extruder, lam_error *err)
{
    char name[32];
    snprintf(name, sizeof name, "filament-%u", extruder);
    const int number = lam_material_table_number(material_table, name, err);
    if (number > 0)
        lam_material_set_name(lam_material_table_at(material_table, (uint32_t)number), name, err);
    return number;
}

int lam_slicer_filament(lam_material_table *material_table, const char *number, uint32_t *material,
                        lam_error *err)
{
    uint64_t extruder;
    if (!lam_parse_count(number, LAM_MAX_MATERIALS, &extruder))
        return lam_fail(err, LAM_EDATA, "'%.40s' is not the number of an extruder", number);
    /* Those before it are entered too, so that filaments come in order. */
    for (unsigned each = 1; each <= extruder; each++) {
        const int found = filament_numbered(material_table, each, err);
        if (found < 0)
            return -1;
        *material = (uint32_t)found;
    }
    return 0;
}

int lam_slicer_cura_setting(lam_material_table *material_table, const char *name, const char *value,
                            lam_volume_use *use, uint32_t *material, lam_error *err)
{
    value += value[0] == '='; /* It may be written as a formula. */
    uint64_t extruder;
    if (strcmp(name, "extruder_nr") == 0 && lam_parse_count(value, UINT32_MAX, &extruder)) {
        char from_one[24];
        snprintf(from_one, sizeof from_one, "%" PRIu64, extruder + 1);
        return lam_slicer_filament(material_table, from_one, material, err);
    }
    if (lam_choice_find("true|1", value) < 0)
        return 0;
    if (lam_choice_find("anti_overhang_mesh|cutting_mesh|infill_mesh", name) >= 0)
        *use = LAM_MAX(*use, LAM_USE_SETTINGS);
    else if (strcmp(name, "support_mesh") == 0)
        *use = LAM_MAX(*use, LAM_USE_YIELDING_SUPPORT);
    return 0;
}

/* The list follows `key`. `marks` holds its separator, and then its terminator. */
static int read_colors(lam_material_table *material_table, const char *settings, const char *key,
                       const char *marks, lam_error *err)
{
    const char *at = strstr(settings, key);
    for (unsigned extruder = 1; at && extruder <= LAM_MAX_MATERIALS; extruder++) {
        const size_t length = strcspn(at, marks);
        const char *hash = memchr(at, '#', length);
        char text[sizeof "#rrggbb"];
        snprintf(text, sizeof text, "%.7s", hash ? hash : "");
        const int number = filament_numbered(material_table, extruder, err);
        if (number < 0)
            return -1;
        lam_material *material = lam_material_table_at(material_table, (uint32_t)number);
        material->has_color |= lam_color_parse(text, &material->color);
        at = at[length] == marks[0] ? at + length + 1 : NULL;
    }
    return 0;
}

int lam_slicer_colors(lam_material_table *material_table, const char *settings, lam_error *err)
{
    /* PrusaSlicer shows an extruder's own colour, where it has one, and else its filament's. */
    if (read_colors(material_table, settings, "\"filament_colour\"", ",]", err) < 0)
        return -1;
    if (read_colors(material_table, settings, " filament_colour = ", ";\n", err) < 0)
        return -1;
    return read_colors(material_table, settings, " extruder_colour = ", ";\n", err);
}

void lam_slicer_forget_lone_filament(const lam_material_table *material_table, lam_mesh *mesh)
{
    lam_material *only = &mesh->materials.at[0];
    if (mesh->materials.count == 1 && strncmp(only->name, "filament-", 9) == 0 &&
        lam_names_find(&material_table->keys, only->name) >= 0)
        *only = (lam_material){.role = only->role};
}
