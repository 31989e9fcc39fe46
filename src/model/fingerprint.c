#include "model/fingerprint.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/hash.h"

enum { DIGITS = 16 };

static uint64_t add_grid(uint64_t hash, const lam_grid *grid)
{
    for (int axis = 0; axis < 3; axis++) {
        hash = lam_hash(hash, grid->size[axis]);
        hash = lam_hash_number(hash, grid->pitch.at[axis]);
        hash = lam_hash_number(hash, grid->origin.at[axis]);
    }
    return hash;
}

static uint64_t add_grey(uint64_t hash, const lam_grey *grey)
{
    hash = lam_hash_number(hash, grey->scale);
    hash = lam_hash_number(hash, grey->offset);
    return lam_hash_number(hash, lam_default(grey->level, HUGE_VAL));
}

static uint64_t add_material(uint64_t hash, const lam_material *material)
{
    const lam_color color = material->color;
    const uint8_t traits[] = {color.r, color.g, color.b, (uint8_t)material->role};
    return lam_hash_text(lam_hash_bytes(hash, traits, sizeof traits), material->name);
}

uint64_t lam_fingerprint(const lam_header *header, uint64_t content)
{
    uint64_t hash = add_grid(content, &header->grid);
    switch (header->type) {
    case LAM_VOXEL_GREY:
        hash = add_grey(hash, &header->grey);
        break;
    case LAM_VOXEL_MATERIAL:
        break;
    }
    for (uint32_t i = 0; i < header->materials.count; i++)
        hash = add_material(hash, &header->materials.at[i]);
    return hash ? hash : 1;
}

lam_word lam_fingerprint_text(uint64_t fingerprint)
{
    lam_word word;
    snprintf(word.text, sizeof word.text, "%0*" PRIx64, DIGITS, fingerprint);
    return word;
}

bool lam_fingerprint_parse(const char *text, uint64_t *fingerprint)
{
    if (strlen(text) != DIGITS || strspn(text, "0123456789abcdef") != DIGITS)
        return false;
    *fingerprint = strtoull(text, NULL, 16);
    return true;
}
