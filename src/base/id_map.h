/* Finds things by the sparse numbers that a file gives them. All zero is an empty map. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/error.h"

typedef struct {
    uint32_t id, index;
} lam_id_slot;

typedef struct {
    lam_id_slot *slots; /* The owner frees them. */
    size_t count, size;
} lam_id_map;

/* Stores *index under an id, which is not 0, and returns 1. If the id is taken, returns 0 and sets
 * *index to what it has. */
LAM_CHECKED int lam_id_map_add(lam_id_map *map, uint32_t id, uint32_t *index, lam_error *err);

bool lam_id_map_find(const lam_id_map *map, uint32_t id, uint32_t *index);
