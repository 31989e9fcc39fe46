#include "voxel/components.h"

#include "base/union_find.h"
#include "voxel/masks.h"

int lam_components_find(lam_components *pieces, const lam_volume *mask, lam_connectivity touch,
                        lam_error *err)
{
    *pieces = (lam_components){0};
    const lam_components_2d *graph = &pieces->graph;
    if (lam_components_2d_find(&pieces->graph, mask, touch, err) < 0)
        return -1;
    uint32_t *label = pieces->piece_of = lam_union_find_new(graph->patches.count, err);
    if (!label)
        return -1;
    for (size_t i = 0; i < graph->links.count; i++)
        lam_union_find_union(label, graph->links.at[i].lower, graph->links.at[i].upper);
    /* A patch's parent is always an earlier patch, whose label has by then become its piece. */
    for (uint32_t i = 0; i < graph->patches.count; i++) {
        const bool first = label[i] == i;
        label[i] = first ? (uint32_t)pieces->pieces.count : label[label[i]];
        if (first && LAM_PUSH(&pieces->pieces, LAM_NO_EXTENT, err) < 0)
            return -1;
        lam_extent_add(&pieces->pieces.at[label[i]], &graph->patches.at[i]);
    }
    return 0;
}

void lam_components_free(lam_components *pieces)
{
    lam_components_2d_free(&pieces->graph);
    free(pieces->pieces.at);
    free(pieces->piece_of);
    *pieces = (lam_components){0};
}

const lam_volume *lam_components_choose(lam_scope *scope, const lam_components *pieces,
                                        bool (*wanted)(const lam_extent *piece,
                                                       const void *context),
                                        const void *context)
{
    const size_t count = pieces->graph.patches.count;
    bool *chosen = lam_alloc(count + pieces->pieces.count, sizeof *chosen, scope->err);
    if (!chosen)
        return NULL;
    bool *by_piece = chosen + count;
    for (size_t i = 0; i < pieces->pieces.count; i++)
        by_piece[i] = wanted(&pieces->pieces.at[i], context);
    for (size_t i = 0; i < count; i++)
        chosen[i] = by_piece[pieces->piece_of[i]];
    const lam_volume *mask = lam_components_2d_choose(scope, &pieces->graph, chosen);
    free(chosen);
    return mask;
}

const lam_volume *
lam_mask_components_where(lam_scope *scope, const lam_volume *mask, lam_connectivity touch,
                          bool (*wanted)(const lam_extent *piece, const void *context),
                          const void *context)
{
    lam_components pieces;
    const lam_volume *chosen = lam_components_find(&pieces, mask, touch, scope->err) < 0
                                   ? NULL
                                   : lam_components_choose(scope, &pieces, wanted, context);
    lam_components_free(&pieces);
    return chosen;
}

static bool has_voxels(const lam_extent *piece, const void *context)
{
    (void)context;
    return piece->voxels > 0;
}

const lam_volume *lam_mask_components_touching(lam_scope *scope, const lam_volume *mask,
                                               lam_connectivity touch, const lam_volume *seeds)
{
    const size_t mark = scope->volumes.count;
    const lam_volume *seeded = lam_volume_paint(scope, mask, lam_mask_and(scope, mask, seeds), 2);
    return lam_scope_keep(scope, mark,
                          lam_mask_components_where(scope, seeded, touch, has_voxels, NULL));
}
