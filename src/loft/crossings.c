/* Walls may cross between the heights at which their sections are checked. So their triangles are
 * searched too, some tiers at a time. */
#include "loft/outline.h"
#include "loft/parts.h"
#include "mesh/intersections.h"

enum { BATCHES = 16 };

typedef struct {
    double floor, rise; /* A wall's bottom rim is raised off the walls that end there. */
    lam_mesh mesh;
    lam_indexed indexed;
    lam_points section;
} search;

static int gather(void *context, const lam_triangle *triangle, lam_error *err)
{
    search *self = context;
    lam_triangle raised = *triangle;
    for (int i = 0; i < 3; i++)
        if ((double)raised.corner[i][2] == self->floor)
            raised.corner[i][2] = (float)(self->floor + self->rise);
    return lam_mesh_add(&self->mesh, &raised, err);
}

static int search_tiers(search *self, const lam_skin *skin, size_t first, size_t end,
                        lam_defects *faults, lam_error *err)
{
    const lam_tier *bottom = &skin->tiers.at[first], *top = &skin->tiers.at[end - 1];
    self->mesh.count = 0;
    for (size_t i = bottom->first; i < top->end; i++) {
        const lam_skin_contour *contour = &skin->contours.at[i];
        self->floor = lam_skin_wall_rim(contour->wall, false)->z;
        if ((i < bottom->end || contour->links[LAM_DOWN] == LAM_NO_CONTOUR) &&
            lam_skin_wall_triangles(contour->wall, bottom->bottom, top->top, gather, self, err) < 0)
            return -1;
    }
    if (self->mesh.count == 0)
        return 0;
    return lam_indexed_from_mesh(&self->indexed, &self->mesh, 0, self->mesh.count, err) < 0
               ? -1
               : lam_find_intersections(&self->indexed, faults, err);
}

/* Gives a fault to each wall that passes through a point. Returns the point's tier. */
static ptrdiff_t blame(search *self, const lam_skin *skin, lam_vec at, lam_error *err)
{
    const lam_tier *tier = skin->tiers.at;
    while (tier->top < at.z && tier + 1 < skin->tiers.at + skin->tiers.count)
        tier++;
    for (size_t i = tier->first; i < tier->end; i++) {
        lam_skin_contour *contour = &skin->contours.at[i];
        self->section.count = 0;
        if (lam_skin_wall_section(contour->wall, at.z, &self->section, err) < 0)
            return -1;
        const lam_point p = {at.x, at.y};
        if (lam_point_distance(lam_ring_nearest(lam_points_line(&self->section), p), p) <=
            contour->tolerance)
            contour->faults[at.z < lam_tier_middle(tier) ? LAM_DOWN : LAM_UP] = true;
    }
    return tier - skin->tiers.at;
}

/* A search tells of one place. The tiers under that and over it are then searched again. */
static int search_batch(search *self, const lam_skin *skin, size_t first, size_t end,
                        lam_error *err)
{
    for (size_t limit = end; first < end;) {
        lam_defects faults = {0};
        if (first < limit && search_tiers(self, skin, first, limit, &faults, err) < 0)
            return -1;
        const ptrdiff_t tier = faults.count > 0 ? blame(self, skin, faults.at, err) : 0;
        if (tier < 0)
            return -1;
        if (faults.count > 1 && (size_t)tier >= first && (size_t)tier < limit) {
            limit = (size_t)tier;
        } else {
            first = limit + 1;
            limit = end;
        }
    }
    return 0;
}

int lam_skin_find_crossings(lam_skin *skin, lam_error *err)
{
    search self = {.rise = skin->rise};
    const size_t count = skin->tiers.count, size = (count + BATCHES - 1) / BATCHES;
    int result = 0;
    for (size_t first = 0; first < count && result == 0; first += size) {
        const size_t end = LAM_MIN(first + size, count);
        bool wanted = false;
        for (size_t i = first; i < end; i++) {
            wanted = wanted || skin->tiers.at[i].unsearched;
            skin->tiers.at[i].unsearched = false;
        }
        result = wanted ? search_batch(&self, skin, first, end, err) : 0;
    }
    lam_mesh_free(&self.mesh);
    lam_indexed_free(&self.indexed);
    free(self.section.at);
    return result;
}
