/* Materials, numbered from 1. Number 0 is empty space. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/error.h"
#include "base/words.h"

enum { LAM_MAX_MATERIALS = 255, LAM_NAME_SIZE = 256 };

typedef enum { LAM_ROLE_MODEL, LAM_ROLE_SUPPORT, LAM_ROLE_MARK } lam_role;
#define LAM_ROLES "model|support|mark"

typedef struct {
    uint8_t r, g, b;
} lam_color;

typedef struct {
    char name[LAM_NAME_SIZE]; /* One line of UTF-8. Empty until somebody names it. */
    lam_color color;
    bool has_color;
    lam_role role;
} lam_material;

typedef struct {
    uint32_t count;
    lam_material at[LAM_MAX_MATERIALS]; /* Material n is at[n - 1]. */
} lam_materials;

/* "#rrggbb". */
lam_word lam_color_text(lam_color color);

/* Reads "#RRGGBB" in either case. An alpha after it is allowed, and dropped. */
bool lam_color_parse(const char *text, lam_color *color);

static inline bool lam_color_equal(lam_color a, lam_color b)
{
    return a.r == b.r && a.g == b.g && a.b == b.b;
}

/* Returns the new material's number, or -1 if the table is full. `color` may be NULL. */
LAM_CHECKED int lam_materials_add(lam_materials *table, const char *name, const lam_color *color,
                                  lam_role role, lam_error *err);

/* Adds the materials of `more`. Those alike in name, colour and role become one, and one with no
 * name gets `name`. Here and below, number[n] is set to the new number of material n. */
LAM_CHECKED int lam_materials_adopt(lam_materials *table, const lam_materials *more,
                                    const char *name, uint32_t *number, lam_error *err);

/* Gives the materials, in order, the names of `names` and any colours that it has. Those that get
 * one name become one material. */
LAM_CHECKED int lam_materials_rename(lam_materials *table, const lam_materials *names,
                                     uint32_t *number, lam_error *err);

/* The number of the material with that name, or 0. */
uint32_t lam_materials_find(const lam_materials *table, const char *name);

/* The number of the first material in that role, or 0. */
uint32_t lam_materials_find_role(const lam_materials *table, lam_role role);

/* Whether a material is all that it would be if nobody had given it a name, a colour or a role. */
bool lam_material_is_default(const lam_material *material);

/* Gives every material a name and a colour of its own. A printer tells resins apart by exact
 * colour and takes black for empty, so a colour that is taken or black is moved, with a warning. */
void lam_materials_normalize(lam_materials *table, const lam_error *err);
