/* Finds small holes on the graph of the empty space's regions, with each axis brought to Z in
 * turn. Time is that of three labellings.
 *
 * Small sections that touch from layer to layer make a shaft. One that is open at both ends is a
 * hole. One that is open at one end is a hole too, unless it is a dimple. */
#include "analysis/small_holes.h"

#include "analysis/specks.h"
#include "base/union_find.h"
#include "voxel/masks.h"
#include "voxel/morph/dilate.h"
#include "voxel/regrid.h"

enum { OPEN_BELOW = 1, OPEN_ABOVE = 2, MIN_DEPTH = 3, SPECK_AREA = 9 };

/* A shaft that gains less than this over half its radius has straight walls. */
static const double WIDENING = 1.05;

typedef struct {
    lam_components_2d graph;
    double layers_per_side; /* Of a square of one voxel's area. */
    bool *small;            /* By region; in the end, whether it is in a hole. */
    uint32_t *shaft;        /* Sets of regions. */
    uint32_t *next;         /* The next region of the shaft, or 0. */
    uint8_t *open;          /* By a shaft's first region. */
    uint64_t *areas;        /* Of one shaft, from its bottom. */
} finder;

static void join_shafts(const finder *self)
{
    const lam_components_2d *graph = &self->graph;
    for (size_t i = 0; i < graph->links.count; i++) {
        const lam_link link = graph->links.at[i];
        if (self->small[link.lower] && self->small[link.upper])
            lam_union_find_union(self->shaft, link.lower, link.upper);
    }
    for (size_t i = 0; i < graph->links.count; i++) {
        const lam_link link = graph->links.at[i];
        if (self->small[link.lower] && !self->small[link.upper])
            self->open[lam_union_find_root(self->shaft, link.lower)] |= OPEN_ABOVE;
        if (self->small[link.upper] && !self->small[link.lower])
            self->open[lam_union_find_root(self->shaft, link.upper)] |= OPEN_BELOW;
    }
    for (uint32_t region = (uint32_t)graph->regions.count; region-- > 0;) {
        const uint32_t first = lam_union_find_root(self->shaft, region);
        const lam_extent *extent = &graph->regions.at[region];
        self->open[first] |= extent->min[LAM_Z] == 0 ? OPEN_BELOW : 0;
        self->open[first] |= extent->max[LAM_Z] == graph->mask->size[LAM_Z] ? OPEN_ABOVE : 0;
        if (region != first) {
            self->next[region] = self->next[first];
            self->next[first] = region;
        }
    }
}

/* The narrow end of a dimple has too few voxels to judge, so only the wider half is. */
static bool is_dimple(const finder *self, uint32_t first)
{
    const lam_extent *regions = self->graph.regions.at;
    size_t depth = 0;
    uint64_t widest = 0;
    uint32_t region = first;
    do {
        const size_t z = regions[region].min[LAM_Z] - regions[first].min[LAM_Z];
        if (z == depth)
            self->areas[depth++] = 0;
        self->areas[z] += regions[region].voxels;
        widest = LAM_MAX(widest, self->areas[z]);
    } while ((region = self->next[region]));
    if (depth < MIN_DEPTH)
        return true;
    const double half_radius = sqrt((double)widest / M_PI) / 2 * self->layers_per_side;
    const size_t span = (size_t)fmin(fmax(half_radius, 2 * MIN_DEPTH), (double)depth - 1);
    const bool upward = self->open[first] == OPEN_ABOVE;
    for (size_t z = 0; z + span < depth; z++) {
        const uint64_t deeper = self->areas[upward ? z : z + span];
        if (2 * deeper >= widest &&
            (double)self->areas[upward ? z + span : z] < WIDENING * (double)deeper)
            return false;
    }
    return true;
}

static void keep_holes(const finder *self)
{
    for (uint32_t region = 0; region < self->graph.regions.count; region++) {
        const uint32_t first = lam_union_find_root(self->shaft, region);
        if (first != region)
            self->small[region] = self->small[first];
        else if (self->small[region] && self->open[region] != (OPEN_BELOW | OPEN_ABOVE))
            self->small[region] = self->open[region] && !is_dimple(self, region);
    }
}

/* The tip of a crevice can be cut off in every section, and would pass for a hole. */
static const lam_volume *drop_specks(lam_scope *scope, const finder *self, const lam_volume *holes)
{
    const lam_components_2d *graph = &self->graph;
    bool any = false;
    for (size_t i = 0; i < graph->regions.count; i++) {
        any = any || (self->small[i] && graph->regions.at[i].voxels <= SPECK_AREA);
        self->small[i] = graph->regions.at[i].voxels <= SPECK_AREA;
    }
    if (!any)
        return holes;
    const lam_volume *tiny = lam_components_2d_choose(scope, graph, self->small);
    const lam_volume *near =
        lam_mask_dilate(scope, lam_mask_minus(scope, graph->mask, tiny),
                        lam_xyz(2 * LAM_SPECK_DISTANCE, 2 * LAM_SPECK_DISTANCE, 0));
    return lam_mask_minus(scope, holes, lam_mask_and(scope, tiny, near));
}

static const lam_volume *holes_along_z(lam_scope *scope, const lam_volume *empty, double voxel_area,
                                       double layer, double area)
{
    lam_error *err = scope->err;
    finder self = {.layers_per_side = sqrt(voxel_area) / layer};
    const lam_volume *holes = NULL;
    if (lam_components_2d_find(&self.graph, empty, LAM_CONNECT_CORNERS, err) < 0)
        goto done;
    const size_t count = self.graph.regions.count;
    self.small = lam_alloc(count, sizeof *self.small, err);
    self.shaft = lam_union_find_new(count, err);
    self.next = lam_alloc(count, sizeof *self.next, err);
    self.open = lam_alloc(count, sizeof *self.open, err);
    self.areas = lam_alloc(empty->size[LAM_Z], sizeof *self.areas, err);
    if (!self.small || !self.shaft || !self.next || !self.open || !self.areas)
        goto done;
    for (size_t i = 0; i < count; i++) {
        const lam_extent *region = &self.graph.regions.at[i];
        self.small[i] =
            lam_extent_is_inner(region, empty, 2) && (double)region->voxels * voxel_area < area;
    }
    join_shafts(&self);
    keep_holes(&self);
    holes = lam_components_2d_choose(scope, &self.graph, self.small);
    holes = drop_specks(scope, &self, holes);
done:
    lam_components_2d_free(&self.graph);
    free(self.small);
    free(self.shaft);
    free(self.next);
    free(self.open);
    free(self.areas);
    return holes;
}

const lam_volume *lam_small_holes_find(lam_scope *scope, const lam_volume *empty, lam_vec pitch,
                                       double area)
{
    const size_t mark = scope->volumes.count;
    const lam_volume *holes = holes_along_z(scope, empty, pitch.x * pitch.y, pitch.z, area);
    for (lam_axis axis = LAM_X; axis <= LAM_Y; axis++) {
        const lam_volume *turned =
            lam_volume_swap_yz(scope, axis == LAM_X ? lam_volume_swap_xy(scope, empty) : empty);
        const lam_volume *found =
            holes_along_z(scope, turned, pitch.at[1 - axis] * pitch.z, pitch.at[axis], area);
        if (!found || found->filled > 0) {
            found = lam_volume_swap_yz(scope, found);
            holes =
                lam_mask_or(scope, holes, axis == LAM_X ? lam_volume_swap_xy(scope, found) : found);
        }
        lam_scope_keep(scope, mark, holes);
    }
    return holes;
}
