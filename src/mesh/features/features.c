/* Feature recognition, body by body: triangles are merged into planar regions, cylinders take
 * theirs, and planes are chosen from the rest. The features are then sorted, weighted and named. */
#include "mesh/features/features.h"

#include "mesh/features/planar_regions.h"
#include "mesh/measure.h"

/* Sizes that differ by less than this fraction differ only by rounding. */
#define SAME 1e-4

enum { WEIGHT_PARTS = 1000000 };

/* The features of a body that is inside out, or that cuts others, face the other way. */
static bool is_reversed(const lam_mesh *mesh, const lam_body *body)
{
    return (lam_body_volume(mesh, body) < 0) != body->negative;
}

/* An axis has no sense of its own, so its largest part is made positive. */
static lam_vec forward(lam_vec axis)
{
    int largest = 0;
    for (int i = 1; i < 3; i++)
        if (fabs(axis.at[i]) > fabs(axis.at[largest]) + SAME)
            largest = i;
    return lam_scale(axis, axis.at[largest] < 0 ? -1 : 1);
}

static void orient_feature(lam_found_feature *found, bool reversed)
{
    lam_vec *direction = &found->feature.direction;
    if (found->feature.kind == LAM_CYLINDER) {
        *direction = forward(*direction);
        found->hole = found->hole != reversed;
    } else if (reversed) {
        *direction = lam_scale(*direction, -1);
    }
}

static int search_body(const lam_mesh *mesh, const lam_body *body, double min_area,
                       lam_found_features *found, lam_error *err)
{
    lam_surface surface = {0};
    lam_planar_regions regions = {0};
    const size_t before = found->count;
    int result = lam_surface_load(&surface, mesh, body, err);
    if (result == 0)
        result = lam_planar_regions_find(&regions, &surface, err);
    if (result == 0)
        result = lam_features_find_cylinders(&regions, min_area, found, err);
    if (result == 0)
        result = lam_features_find_planes(&regions, min_area, found, err);
    lam_planar_regions_free(&regions);
    lam_surface_free(&surface);
    const bool reversed = found->count > before && is_reversed(mesh, body);
    for (size_t i = before; i < found->count; i++)
        orient_feature(&found->at[i], reversed);
    return result;
}

static int compare(double a, double b)
{
    return (a > b) - (a < b);
}

/* By X, then Y, then Z, to a hundredth of a millimetre. */
static int by_place(const void *a, const void *b)
{
    const lam_found_feature *p = a, *q = b;
    int order = 0;
    for (int i = 0; i < 3 && !order; i++)
        order = compare(round(100 * p->centre.at[i]), round(100 * q->centre.at[i]));
    for (int i = 0; i < 3 && !order; i++)
        order = compare(p->feature.direction.at[i], q->feature.direction.at[i]);
    return order;
}

static int by_area(const void *a, const void *b)
{
    const lam_found_feature *p = a, *q = b;
    return p->area != q->area ? compare(q->area, p->area) : by_place(a, b);
}

static int by_kind(const void *a, const void *b)
{
    const lam_found_feature *p = a, *q = b;
    if (p->feature.kind == q->feature.kind)
        return by_area(a, b);
    return p->feature.kind == LAM_CYLINDER ? -1 : 1;
}

/* Features of one size go by place, so that rounding does not shuffle their names. */
static void sort_features(lam_found_features *found)
{
    lam_found_feature *all = found->at;
    qsort(all, found->count, sizeof *all, by_kind);
    for (size_t first = 0, end = 0; first < found->count; first = end) {
        while (end < found->count && all[end].feature.kind == all[first].feature.kind &&
               all[end].area >= (1 - SAME) * all[first].area)
            end++;
        qsort(all + first, end - first, sizeof *all, by_place);
    }
}

/* Rounding the running sum makes the weights add up exactly. */
static void assign_weights(lam_found_features *found)
{
    double total = 0, sum = 0, given = 0;
    for (size_t i = 0; i < found->count; i++)
        total += found->at[i].area;
    for (size_t i = 0; i < found->count; i++) {
        sum += found->at[i].area;
        const double due = round(sum / total * WEIGHT_PARTS);
        found->at[i].feature.weight = (due - given) / WEIGHT_PARTS;
        given = due;
    }
}

static void label(lam_found_features *found, const lam_feature_options *options)
{
    size_t numbers[] = {[LAM_PLANE] = 0, [LAM_CYLINDER] = 0};
    for (size_t i = 0; i < found->count; i++) {
        lam_feature *feature = &found->at[i].feature;
        const lam_word name = lam_feature_name(feature->kind, ++numbers[feature->kind]);
        memcpy(feature->name, name.text, sizeof name.text);
        feature->tolerance = feature->kind == LAM_PLANE ? options->flatness : options->cylindricity;
    }
}

int lam_mesh_find_features(const lam_mesh *mesh, const lam_feature_options *options,
                           lam_found_features *found, lam_error *err)
{
    for (size_t i = 0; i < mesh->bodies.count; i++)
        if (search_body(mesh, &mesh->bodies.at[i], options->min_area, found, err) < 0)
            return -1;
    if (found->count == 0)
        return 0;
    if (found->count > LAM_MAX_FEATURES) {
        lam_warn(err, "kept the largest %d of %zu features", LAM_MAX_FEATURES, found->count);
        qsort(found->at, found->count, sizeof *found->at, by_area);
        found->count = LAM_MAX_FEATURES;
    }
    sort_features(found);
    assign_weights(found);
    label(found, options);
    return 0;
}
