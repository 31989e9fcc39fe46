/* Connected-component labelling in 3D, by union-find over the links between the regions of
 * neighbouring layers. Beyond finding those, time is nearly linear in the regions and links. */
#include "voxel/components.h"

#include <assert.h>

#include "base/union_find.h"
#include "voxel/masks.h"

int lam_components_find(lam_components *components, const lam_volume *mask,
                        lam_connectivity connectivity, lam_error *err)
{
    *components = (lam_components){0};
    const lam_components_2d *graph = &components->graph;
    if (lam_components_2d_find(&components->graph, mask, connectivity, err) < 0)
        return -1;
    components->component_of = lam_union_find_new(graph->regions.count, err);
    uint32_t *label = components->component_of;
    if (!label)
        return -1;
    for (size_t i = 0; i < graph->links.count; i++)
        lam_union_find_union(label, graph->links.at[i].lower, graph->links.at[i].upper);
    /* A region's parent is always an earlier region, whose label has by then become its component.
     */
    for (uint32_t i = 0; i < graph->regions.count; i++) {
        assert(label[i] <= i);
        const bool first = label[i] == i;
        label[i] = first ? (uint32_t)components->extents.count : label[label[i]];
        if (first && LAM_PUSH(&components->extents, LAM_NO_EXTENT, err) < 0)
            return -1;
        lam_extent_add(&components->extents.at[label[i]], &graph->regions.at[i]);
    }
    return 0;
}

void lam_components_free(lam_components *components)
{
    lam_components_2d_free(&components->graph);
    free(components->extents.at);
    free(components->component_of);
    *components = (lam_components){0};
}

const lam_volume *lam_components_choose(lam_scope *scope, const lam_components *components,
                                        bool (*wanted)(const lam_extent *component,
                                                       const void *context),
                                        const void *context)
{
    const size_t count = components->graph.regions.count;
    bool *chosen = lam_alloc(count + components->extents.count, sizeof *chosen, scope->err);
    if (!chosen)
        return NULL;
    bool *by_component = chosen + count;
    for (size_t i = 0; i < components->extents.count; i++)
        by_component[i] = wanted(&components->extents.at[i], context);
    for (size_t i = 0; i < count; i++)
        chosen[i] = by_component[components->component_of[i]];
    const lam_volume *mask = lam_components_2d_choose(scope, &components->graph, chosen);
    free(chosen);
    return mask;
}

const lam_volume *
lam_mask_components_where(lam_scope *scope, const lam_volume *mask, lam_connectivity connectivity,
                          bool (*wanted)(const lam_extent *component, const void *context),
                          const void *context)
{
    lam_components components;
    const lam_volume *chosen = NULL;
    if (lam_components_find(&components, mask, connectivity, scope->err) == 0)
        chosen = lam_components_choose(scope, &components, wanted, context);
    lam_components_free(&components);
    return chosen;
}

static bool has_voxels(const lam_extent *component, const void *context)
{
    (void)context;
    return component->voxels > 0;
}

const lam_volume *lam_mask_components_touching(lam_scope *scope, const lam_volume *mask,
                                               lam_connectivity connectivity,
                                               const lam_volume *seeds)
{
    const size_t mark = scope->volumes.count;
    /* Extents count only the largest value, so a component without a seed has no voxels. */
    const lam_volume *seeded = lam_volume_paint(scope, mask, lam_mask_and(scope, mask, seeds), 2);
    return lam_scope_keep(scope, mark,
                          lam_mask_components_where(scope, seeded, connectivity, has_voxels, NULL));
}
