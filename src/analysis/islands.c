/* Finds islands on the graph of a mask's regions. Going up layer by layer, union-find tells
 * whether a region is yet connected to the platform; those that are not form the islands. Time
 * is nearly linear in the regions and links. */
#include "analysis/islands.h"

#include "base/union_find.h"
#include "voxel/components_2d.h"

/* The steps of a nearly horizontal underside start a layer or two early here and there, and so may
 * a foot that stands on a point. */
enum { MIN_LAYERS = 3 };

/* Set 0, which has the lowest region, is the platform's. */
static void find_floating(const lam_components_2d *graph, uint32_t *sets, bool *floats)
{
    const lam_extent *regions = graph->regions.at;
    size_t link = 0;
    for (uint32_t z = 0; z + 1 < graph->layer_start.count; z++) {
        const uint32_t first = graph->layer_start.at[z], end = graph->layer_start.at[z + 1];
        for (; link < graph->links.count && graph->links.at[link].upper < end; link++)
            lam_union_find_union(sets, graph->links.at[link].lower, graph->links.at[link].upper);
        for (uint32_t region = first; region < end && z < regions[0].min[LAM_Z] + MIN_LAYERS - 1;
             region++)
            lam_union_find_union(sets, 0, region);
        for (uint32_t region = first; region < end; region++)
            floats[region] = lam_union_find_root(sets, region) != 0;
    }
}

/* Leaves `floats` true for the islands that last MIN_LAYERS or more, and for all that is loose. */
static void keep_islands(const lam_components_2d *graph, uint32_t *grounded, uint32_t *islands,
                         bool *floats, bool loose_only)
{
    const lam_extent *regions = graph->regions.at;
    const uint32_t count = (uint32_t)graph->regions.count;
    for (size_t i = 0; i < graph->links.count; i++) {
        const lam_link link = graph->links.at[i];
        if (floats[link.lower] && floats[link.upper])
            lam_union_find_union(islands, link.lower, link.upper);
    }
    memset(floats, false, count);
    for (uint32_t region = 0; region < count && !loose_only; region++) {
        const uint32_t first = lam_union_find_root(islands, region);
        floats[first] = regions[region].max[LAM_Z] - regions[first].min[LAM_Z] >= MIN_LAYERS;
    }
    for (uint32_t region = 0; region < count; region++)
        floats[region] = floats[lam_union_find_root(islands, region)] ||
                         lam_union_find_root(grounded, region) != 0;
}

const lam_volume *lam_islands_find(lam_scope *scope, const lam_volume *solid, bool loose_only)
{
    lam_components_2d graph;
    if (lam_components_2d_find(&graph, solid, LAM_CONNECT_CORNERS, scope->err) < 0) {
        lam_components_2d_free(&graph);
        return NULL;
    }
    const size_t count = graph.regions.count;
    uint32_t *grounded = lam_union_find_new(count, scope->err);
    uint32_t *islands = lam_union_find_new(count, scope->err);
    bool *floats = lam_alloc(count, sizeof *floats, scope->err);
    const lam_volume *mask = NULL;
    if (grounded && islands && floats) {
        find_floating(&graph, grounded, floats);
        keep_islands(&graph, grounded, islands, floats, loose_only);
        mask = lam_components_2d_choose(scope, &graph, floats);
    }
    free(floats);
    free(islands);
    free(grounded);
    lam_components_2d_free(&graph);
    return mask;
}
