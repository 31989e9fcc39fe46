#include "multiaxis/trimmed_regions.h"

#include "multiaxis/split_line.h"

enum { MAX_PROBES = 64 };

int lam_trimmings_merge(lam_trimmings *trimmings, lam_trimming more, double distance,
                        lam_error *err)
{
    for (size_t i = trimmings->count; i-- > 0;) {
        const lam_trimming old = trimmings->at[i];
        if (lam_box_gap(old.box, more.box) >= distance)
            continue;
        more = (lam_trimming){.box = lam_box_union(old.box, more.box),
                              .volume = old.volume + more.volume,
                              .depth = fmax(old.depth, more.depth),
                              .at = old.depth > more.depth ? old.at : more.at};
        trimmings->at[i] = trimmings->at[--trimmings->count];
    }
    return LAM_PUSH(trimmings, more, err);
}

/* A hole comes out with a volume below 0, and so corrects the ring around it. */
static lam_trimming measure(const lam_layer_support *support, const lam_slice *layer, size_t index)
{
    const lam_polyline ring = lam_ring(&support->excess, index);
    size_t end = ring.count;
    lam_slice piece = *layer; /* With that one ring, which it borrows. */
    piece.contours = (lam_rings){
        {support->excess.points.at + support->excess.ends.at[index] - end, end, end}, {&end, 1, 1}};
    lam_trimming found = {.box = lam_slice_box(&piece),
                          .volume = lam_slice_volume(&piece),
                          .at = lam_plane_point(&layer->top, ring.at[0])};
    for (size_t i = 0; i < ring.count; i += ring.count / MAX_PROBES + 1) {
        lam_split_line line;
        if (!lam_split_line_toward(&support->ground, ring.at[i], &line))
            continue;
        const double depth = lam_point_distance(line.at, line.tip) -
                             lam_build_overhang(support->rule, support->rule->limits.max_layer);
        found.at = depth > found.depth ? lam_plane_point(&layer->top, line.tip) : found.at;
        found.depth = fmax(found.depth, depth);
    }
    if (support->ground.ends.count == 0)
        found.depth = lam_length(lam_box_size(found.box));
    return found;
}

int lam_trimmings_add(lam_trimmings *trimmings, const lam_layer_support *support,
                      const lam_slice *layer, lam_error *err)
{
    for (size_t i = 0; i < support->excess.ends.count; i++)
        if (lam_trimmings_merge(trimmings, measure(support, layer, i),
                                support->rule->limits.max_layer, err) < 0)
            return -1;
    return 0;
}

int lam_trimmings_report(const lam_trimmings *trimmings, double allowed, double *sum,
                         lam_findings *findings, lam_error *err)
{
    for (size_t i = 0; i < trimmings->count; i++) {
        const lam_trimming *region = &trimmings->at[i];
        const lam_box box = region->box;
        if (region->depth <= allowed)
            continue;
        *sum += region->volume;
        if (lam_findings_add(
                findings, "overhang", (lam_defects){.count = 1, .at = region->at}, err,
                "%.4g mm3 between (%.1f, %.1f, %.1f) and (%.1f, %.1f, %.1f) cannot be built: it "
                "overhangs by up to %.1f mm "
                "beyond alpha, and no turn or split was found that leaves room for the nozzle",
                region->volume, box.min.x, box.min.y, box.min.z, box.max.x, box.max.y, box.max.z,
                ceil(10 * region->depth) / 10) < 0)
            return -1;
    }
    return 0;
}
