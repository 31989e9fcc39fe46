/* The local coordinate systems of a deck. All zero is a set with none. */
#pragma once

#include "base/id_map.h"
#include "base/memory.h"
#include "format/fem/bulk_fields.h"
#include "geom/vec.h"

typedef struct lam_bulk_system lam_bulk_system;

typedef struct {
    LAM_ARRAY(lam_bulk_system) all;
    lam_id_map by_id;
} lam_bulk_systems;

/* Takes any CORD card. One of a kind that is not read is refused only when a point needs it. */
LAM_CHECKED int lam_bulk_systems_add(lam_bulk_systems *systems, const lam_card *card,
                                     lam_error *err);

/* Takes a point from the system `id` into the basic one, whose id is 0. */
LAM_CHECKED int lam_bulk_systems_to_basic(lam_bulk_systems *systems, uint32_t id, lam_vec *point,
                                          lam_error *err);

void lam_bulk_systems_free(lam_bulk_systems *systems);
