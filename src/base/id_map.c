/* A hash table with open addressing, at most half full: O(1) expected time for each operation. */
#include "base/id_map.h"

#include "base/hash.h"
#include "base/memory.h"

/* Ids mostly come in sequence, so those of one group stay in one line of the cache. */
enum { GROUP = 8, MIN_SIZE = 64 };

/* The id's slot, or the free one that it would get. The step is odd, and so reaches them all. */
static lam_id_slot *slot_of(const lam_id_map *map, uint32_t id)
{
    for (size_t place = lam_hash(id / GROUP, 0) * GROUP + id % GROUP;; place += GROUP + 1) {
        lam_id_slot *slot = &map->slots[place & (map->size - 1)];
        if (slot->id == id || slot->id == 0)
            return slot;
    }
}

static int grow(lam_id_map *map, lam_error *err)
{
    lam_id_map larger = {.count = map->count, .size = LAM_MAX(2 * map->size, MIN_SIZE)};
    larger.slots = lam_alloc(larger.size, sizeof *larger.slots, err);
    if (!larger.slots)
        return -1;
    for (size_t i = 0; i < map->size; i++)
        if (map->slots[i].id)
            *slot_of(&larger, map->slots[i].id) = map->slots[i];
    free(map->slots);
    *map = larger;
    return 0;
}

int lam_id_map_add(lam_id_map *map, uint32_t id, uint32_t *index, lam_error *err)
{
    if (2 * map->count >= map->size && grow(map, err) < 0)
        return -1;
    lam_id_slot *slot = slot_of(map, id);
    if (slot->id) {
        *index = slot->index;
        return 0;
    }
    *slot = (lam_id_slot){.id = id, .index = *index};
    map->count++;
    return 1;
}

bool lam_id_map_find(const lam_id_map *map, uint32_t id, uint32_t *index)
{
    const lam_id_slot *slot = map->size ? slot_of(map, id) : NULL;
    if (!slot || !slot->id)
        return false;
    *index = slot->index;
    return true;
}
