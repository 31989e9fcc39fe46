/* A system is defined by three points in its parent. Its transform to the basic system is computed
 * when a node first needs it, by recursion up the chain of parents, and is then kept. */
#include "format/fem/bulk_systems.h"

#include <inttypes.h>
#include <string.h>

#include "geom/affine.h"

enum { MAX_CHAIN = 100 };

struct lam_bulk_system {
    char name[9];
    lam_card_place place;
    uint32_t id, parent;
    lam_vec points[3]; /* In the parent: the origin, one on Z, and one in the XZ plane. */
    bool resolved;
    lam_affine to_basic;
};

static bool is_by_points(const lam_bulk_system *system)
{
    return strncmp(system->name, "CORD2", 5) == 0;
}

static bool are_same(const lam_bulk_system *a, const lam_bulk_system *b)
{
    for (int i = 0; i < 3; i++)
        if (lam_distance(a->points[i], b->points[i]) != 0)
            return false;
    return a->parent == b->parent && strcmp(a->name, b->name) == 0;
}

static int add_system(lam_bulk_systems *systems, const lam_card *card, unsigned field,
                      lam_error *err)
{
    lam_bulk_system system = {.place = card->place};
    memcpy(system.name, card->name, sizeof system.name);
    if (lam_card_integer(card, field, "its id", &system.id, err) < 0)
        return -1;
    if (system.id == 0)
        return field > 0 ? 0 : lam_fail(err, LAM_EDATA, "%s has no id", card->name);
    if (is_by_points(&system)) {
        if (lam_card_integer(card, 1, "its reference system", &system.parent, err) < 0)
            return -1;
        for (unsigned i = 0; i < 9; i++)
            if (lam_card_real(card, 2 + i, "a coordinate", &system.points[i / 3].at[i % 3], err) <
                0)
                return -1;
    }
    uint32_t index = (uint32_t)systems->all.count;
    const int is_new = lam_id_map_add(&systems->by_id, system.id, &index, err);
    if (is_new < 0)
        return -1;
    if (is_new)
        return LAM_PUSH(&systems->all, system, err);
    const lam_bulk_system *earlier = &systems->all.at[index];
    if (are_same(earlier, &system))
        return 0;
    return lam_fail(err, LAM_EDATA,
                    "coordinate system %u is defined otherwise on line %" PRIu64 " of %s",
                    system.id, earlier->place.line, earlier->place.file);
}

int lam_bulk_systems_add(lam_bulk_systems *systems, const lam_card *card, lam_error *err)
{
    if (add_system(systems, card, 0, err) < 0)
        return -1;
    /* A CORD1 card may define two. */
    return strncmp(card->name, "CORD1", 5) == 0 ? add_system(systems, card, 4, err) : 0;
}

/* From (R, theta, Z) or (R, theta, phi), with angles in degrees. */
static lam_vec to_rectangular(const lam_bulk_system *system, lam_vec p)
{
    const char form = system->name[5];
    if (form == 'R')
        return p;
    const lam_affine rotation =
        lam_affine_rotation(form == 'C' ? lam_xyz(0, 0, p.y) : lam_xyz(0, p.y, p.z));
    return lam_affine_direction(&rotation, form == 'C' ? lam_xyz(p.x, 0, p.z) : lam_xyz(0, 0, p.x));
}

static int to_basic(lam_bulk_systems *systems, uint32_t id, lam_vec *point, unsigned depth,
                    lam_error *err);

static int resolve(lam_bulk_systems *systems, lam_bulk_system *system, unsigned depth,
                   lam_error *err)
{
    const char *problem = NULL;
    lam_vec p[3] = {system->points[0], system->points[1], system->points[2]};
    if (!is_by_points(system))
        problem = "is not read; use CORD2R, CORD2C or CORD2S, or export in the basic system";
    else if (depth == MAX_CHAIN)
        problem = "rests on itself, or on a chain of more than 100 systems";
    for (int i = 0; i < 3 && !problem; i++)
        if (to_basic(systems, system->parent, &p[i], depth + 1, err) < 0)
            return -1;
    const lam_vec z = lam_unit_vec(lam_sub(p[1], p[0]));
    const lam_vec across = lam_cross(z, lam_unit_vec(lam_sub(p[2], p[0])));
    if (!problem && !(lam_length(across) > 1e-9))
        problem = "has its three points in one line";
    if (problem)
        return lam_fail(err, LAM_EDATA, "%s %u, on line %" PRIu64 " of %s, %s", system->name,
                        system->id, system->place.line, system->place.file, problem);
    const lam_vec y = lam_unit_vec(across), x = lam_cross(y, z);
    for (int axis = 0; axis < 3; axis++)
        system->to_basic.row[axis] = lam_xyz(x.at[axis], y.at[axis], z.at[axis]);
    system->to_basic.shift = p[0];
    system->resolved = true;
    return 0;
}

static int to_basic(lam_bulk_systems *systems, uint32_t id, lam_vec *point, unsigned depth,
                    lam_error *err)
{
    uint32_t index;
    if (id == 0)
        return 0;
    if (!lam_id_map_find(&systems->by_id, id, &index))
        return lam_fail(err, LAM_EDATA, "coordinate system %u is not defined", id);
    lam_bulk_system *system = &systems->all.at[index];
    if (!system->resolved && resolve(systems, system, depth, err) < 0)
        return -1;
    *point = lam_affine_point(&system->to_basic, to_rectangular(system, *point));
    return 0;
}

int lam_bulk_systems_to_basic(lam_bulk_systems *systems, uint32_t id, lam_vec *point,
                              lam_error *err)
{
    return to_basic(systems, id, point, 0, err);
}

void lam_bulk_systems_free(lam_bulk_systems *systems)
{
    free(systems->all.at);
    free(systems->by_id.slots);
}
