#include "model/material.h"

#include <stdio.h>
#include <string.h>

#include "base/memory.h"

lam_word lam_color_text(lam_color color)
{
    lam_word word;
    snprintf(word.text, sizeof word.text, "#%02x%02x%02x", color.r, color.g, color.b);
    return word;
}

static lam_color from_rgb(uint32_t rgb)
{
    return (lam_color){(uint8_t)(rgb >> 16), (uint8_t)(rgb >> 8), (uint8_t)rgb};
}

bool lam_color_parse(const char *text, lam_color *color)
{
    text = lam_skip_blanks(text);
    if (*text++ != '#')
        return false;
    const size_t digits = strspn(text, "0123456789abcdefABCDEF");
    if ((digits != 6 && digits != 8) || *lam_skip_blanks(text + digits))
        return false;
    *color = from_rgb((uint32_t)(strtoul(text, NULL, 16) >> (digits == 8 ? 8 : 0)));
    return true;
}

int lam_materials_add(lam_materials *table, const char *name, const lam_color *color, lam_role role,
                      lam_error *err)
{
    if (table->count == LAM_MAX_MATERIALS)
        return lam_fail(err, LAM_ELIMIT, "more materials than the limit of %d", LAM_MAX_MATERIALS);
    lam_material *material = &table->at[table->count++];
    *material = (lam_material){.has_color = color != NULL, .role = role};
    if (color)
        material->color = *color;
    if (!lam_copy_name(material->name, sizeof material->name, name))
        lam_warn(err, "a material's name is cut to the limit of %d bytes", LAM_NAME_SIZE - 1);
    const char *trimmed = lam_trim(material->name);
    memmove(material->name, trimmed, strlen(trimmed) + 1);
    return (int)table->count;
}

static bool materials_equal(const lam_material *a, const lam_material *b)
{
    if (a->role != b->role || strcmp(a->name, b->name) != 0)
        return false;
    return a->has_color == b->has_color && lam_color_equal(a->color, b->color);
}

static int adopt_material(lam_materials *table, const lam_material *material, const char *name,
                          lam_error *err)
{
    for (uint32_t i = 0; i < table->count && material->name[0]; i++) {
        const lam_material *known = &table->at[i];
        if (materials_equal(known, material))
            return (int)i + 1;
    }
    return lam_materials_add(table, material->name[0] ? material->name : name,
                             material->has_color ? &material->color : NULL, material->role, err);
}

int lam_materials_adopt(lam_materials *table, const lam_materials *more, const char *name,
                        uint32_t *number, lam_error *err)
{
    number[0] = 0;
    for (uint32_t i = 0; i < more->count; i++) {
        const int adopted = adopt_material(table, &more->at[i], name, err);
        if (adopted < 0)
            return -1;
        number[i + 1] = (uint32_t)adopted;
    }
    return 0;
}

int lam_materials_rename(lam_materials *table, const lam_materials *names, uint32_t *number,
                         lam_error *err)
{
    if (names->count != table->count)
        return lam_fail(err, LAM_EUSAGE, "the input has %u material%s, and --material names %u",
                        table->count, lam_plural(table->count), names->count);
    number[0] = 0;
    table->count = 0;
    for (uint32_t i = 0; i < names->count; i++) {
        const lam_material *given = &names->at[i];
        uint32_t place = 0;
        while (place < table->count && strcmp(table->at[place].name, given->name) != 0)
            place++;
        lam_material *material = &table->at[place];
        if (place == table->count) {
            *material = table->at[i];
            memcpy(material->name, given->name, sizeof material->name);
            table->count++;
        }
        material->color = given->has_color ? given->color : material->color;
        material->has_color = material->has_color || given->has_color;
        number[i + 1] = place + 1;
    }
    return 0;
}

uint32_t lam_materials_find(const lam_materials *table, const char *name)
{
    for (uint32_t i = 0; i < table->count; i++)
        if (strcmp(table->at[i].name, name) == 0)
            return i + 1;
    return 0;
}

uint32_t lam_materials_find_role(const lam_materials *table, lam_role role)
{
    for (uint32_t i = 0; i < table->count; i++)
        if (table->at[i].role == role)
            return i + 1;
    return 0;
}

/* Whether black, or one of the first `count` materials, has this colour. */
static bool color_taken(const lam_materials *table, uint32_t count, lam_color color)
{
    for (uint32_t i = 0; i < count; i++)
        if (table->at[i].has_color && lam_color_equal(table->at[i].color, color))
            return true;
    return lam_color_equal(color, (lam_color){0});
}

static lam_color free_color_near(const lam_materials *table, lam_color wanted)
{
    lam_color color = wanted;
    for (unsigned step = 1; color_taken(table, table->count, color); step++)
        color =
            (lam_color){(uint8_t)(wanted.r ^ (step >> 6)), (uint8_t)(wanted.g ^ (step >> 3 & 7)),
                        (uint8_t)(wanted.b ^ (step & 7))};
    return color;
}

static lam_color default_color(const lam_materials *table, lam_role role)
{
    /* The first six are those by which PolyJet software knows its white, cyan, magenta, yellow,
     * black and clear resins. */
    static const uint32_t palette[] = {0xf0f0f0, 0x005a9e, 0xa62162, 0xc8bd03, 0x1a1a1d, 0xe3e9fd,
                                       0x2e8b57, 0x7b4fc4, 0x0089a6, 0x8c5a2b, 0xe58fb4, 0x808080};
    if (role != LAM_ROLE_MODEL)
        return free_color_near(table, from_rgb(role == LAM_ROLE_SUPPORT ? 0xf2a33c : 0xe02020));
    for (size_t i = 0; i < LAM_COUNT(palette); i++)
        if (!color_taken(table, table->count, from_rgb(palette[i])))
            return from_rgb(palette[i]);
    lam_color color = from_rgb(palette[0]);
    for (uint32_t step = 1; color_taken(table, table->count, color); step++)
        color = from_rgb(step * 0x9e3779);
    return color;
}

static bool name_taken(const lam_materials *table, uint32_t count, const char *name)
{
    for (uint32_t i = 0; i < count; i++)
        if (strcmp(table->at[i].name, name) == 0)
            return true;
    return false;
}

static void make_name_unique(lam_materials *table, uint32_t index)
{
    lam_material *material = &table->at[index];
    if (!material->name[0])
        lam_copy_name(material->name, sizeof material->name,
                      lam_choice_name(LAM_ROLES, (int)material->role).text);
    char stem[LAM_NAME_SIZE - 12];
    lam_copy_name(stem, sizeof stem, material->name);
    for (unsigned copy = 2; name_taken(table, index, material->name); copy++)
        snprintf(material->name, sizeof material->name, "%s-%u", stem, copy);
}

bool lam_material_is_default(const lam_material *material)
{
    lam_materials table = {.count = 1};
    lam_materials_normalize(&table, &(lam_error){0});
    const lam_material *usual = &table.at[0];
    if (material->name[0] && strcmp(material->name, usual->name) != 0)
        return false;
    if (material->has_color && !lam_color_equal(material->color, usual->color))
        return false;
    return material->role == usual->role;
}

void lam_materials_normalize(lam_materials *table, const lam_error *err)
{
    for (uint32_t i = 0; i < table->count; i++) {
        make_name_unique(table, i);
        lam_material *material = &table->at[i];
        if (!material->has_color) {
            material->color = default_color(table, material->role);
            material->has_color = true;
        } else if (color_taken(table, i, material->color)) {
            const lam_color moved = free_color_near(table, material->color);
            lam_warn(err,
                     "material '%s' gets the colour %s, since a printer could not tell %s "
                     "from %s",
                     material->name, lam_color_text(moved).text,
                     lam_color_text(material->color).text,
                     color_taken(table, 0, material->color) ? "empty space" : "another material");
            material->color = moved;
        }
    }
}
