/* The costly searches, for overhangs and collisions, run first and on all threads. Then each rule
 * is applied to every layer, and makes one finding. */
#include "audit/audit.h"

#include <inttypes.h>
#include <stdio.h>

#include "audit/collision.h"
#include "audit/support.h"
#include "base/pool.h"
#include "base/sort.h"

/* What the rounding of a file's numbers may add, in mm and degrees. */
static const double THICKNESS_SLACK = 1e-4, ANGLE_SLACK = 0.01;

typedef struct {
    lam_unsupported unsupported;
    lam_collision collision;
} layer_result;

typedef struct {
    const lam_plan *plan;
    const lam_plan_limits *limits;
    lam_prisms prisms;
    uint64_t *ids;         /* Each layer's id above its index, sorted. */
    layer_result *results; /* By layer. */
} audit;

/* What is wrong with one layer. */
typedef struct {
    lam_vec at;
    char text[160];
} violation;

static LAM_PRINTF(2, 3) bool describe(violation *found, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    vsnprintf(found->text, sizeof found->text, format, args);
    va_end(args);
    return true;
}

/* The rules. Each tells whether a layer breaks it; no number breaks a limit that is unset. */

/* The index of the first layer with an id, or SIZE_MAX. */
static size_t find_layer(const audit *self, uint32_t id)
{
    const size_t count = self->plan->slices.count;
    size_t low = 0;
    for (size_t high = count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (self->ids[middle] >> 32 < id)
            low = middle + 1;
        else
            high = middle;
    }
    return low < count && self->ids[low] >> 32 == id ? (uint32_t)self->ids[low] : SIZE_MAX;
}

static bool breaks_order(const audit *self, size_t index, violation *found)
{
    const lam_slice *slice = &self->plan->slices.at[index];
    if (find_layer(self, slice->id) != index)
        return describe(found, "has the id of an earlier one");
    for (size_t i = 0; i < slice->parents.count; i++) {
        const size_t parent = find_layer(self, slice->parents.at[i]);
        if (parent >= index)
            return describe(found, "rests on layer %" PRIu32 ", which %s", slice->parents.at[i],
                            parent == SIZE_MAX ? "is missing" : "does not come before it");
    }
    return false;
}

static bool breaks_thickness(const audit *self, size_t index, violation *found)
{
    const lam_slice *slice = &self->plan->slices.at[index];
    const double min = self->limits->min_layer, max = self->limits->max_layer;
    double worst = THICKNESS_SLACK, worst_depth = LAM_UNSET;
    for (size_t i = 0; i < slice->contours.points.count; i++) {
        const double depth = lam_slice_depth(slice, slice->contours.points.at[i]);
        const double excess = fmax(min - depth, depth - max);
        if (excess > worst) {
            worst = excess;
            worst_depth = depth;
            found->at = lam_plane_point(&slice->top, slice->contours.points.at[i]);
        }
    }
    if (isnan(worst_depth))
        return false;
    return describe(found, "is %.6g mm thick, and the limit is %.6g", worst_depth,
                    worst_depth < min ? min : max);
}

static bool turns_too_far(lam_vec tool, lam_vec from, double limit, violation *found)
{
    const double angle = lam_degrees(atan2(lam_length(lam_cross(tool, from)), lam_dot(tool, from)));
    return angle > limit + ANGLE_SLACK &&
           describe(found, "has it at %.5g degrees, and the limit is %.5g", angle, limit);
}

static bool breaks_tilt(const audit *self, size_t index, violation *found)
{
    return turns_too_far(self->plan->slices.at[index].tool, lam_xyz(0, 0, 1),
                         self->limits->max_tilt, found);
}

static bool breaks_lean(const audit *self, size_t index, violation *found)
{
    const lam_slice *slice = &self->plan->slices.at[index];
    return turns_too_far(slice->tool, slice->top.normal, self->limits->max_lean, found);
}

static double unsupported_area(const audit *self)
{
    double area = 0;
    for (size_t i = 0; i < self->plan->slices.count; i++)
        area += self->results[i].unsupported.area;
    return area;
}

static bool breaks_support(const audit *self, size_t index, violation *found)
{
    const lam_unsupported *unsupported = &self->results[index].unsupported;
    found->at = unsupported->at;
    return unsupported->area > 0 &&
           describe(found, "has %.4g mm2 that overhang by more than %.5g degrees",
                    unsupported->area, self->limits->alpha);
}

static bool breaks_clearance(const audit *self, size_t index, violation *found)
{
    const lam_collision *collision = &self->results[index].collision;
    found->at = collision->tip;
    if (collision->obstacle)
        return describe(found, "drives it into layer %" PRIu32, collision->obstacle->id);
    return collision->found && describe(found, "drives it into the platform");
}

static const struct rule {
    const char *kind;
    bool (*is_broken)(const audit *self, size_t index, violation *found);
    const char *layers; /* Follows "3 layers". */
} rules[] = {
    {"parent_order", breaks_order, "out of order"},
    {"thickness", breaks_thickness, "too thin or too thick"},
    {"tilt", breaks_tilt, "with the nozzle too far from vertical"},
    {"lean", breaks_lean, "with the nozzle too far from the normal"},
    {"unsupported", breaks_support, "partly in the air"},
    {"collision", breaks_clearance, "with no room for the nozzle"},
};

static int apply(const audit *self, const struct rule *rule, lam_findings *findings, lam_error *err)
{
    lam_defects defects = {0};
    violation first = {0};
    uint32_t id = 0;
    for (size_t i = 0; i < self->plan->slices.count; i++) {
        const lam_prism *prism = &self->prisms.at[i];
        violation found = {.at = lam_box_is_empty(prism->box) ? prism->slice->top.origin
                                                              : lam_box_centre(prism->box)};
        if (!rule->is_broken(self, i, &found))
            continue;
        if (defects.count == 0) {
            first = found;
            id = prism->slice->id;
        }
        lam_defects_note(&defects, found.at);
    }
    char more[100] = "";
    if (rule->is_broken == breaks_support)
        snprintf(more, sizeof more, ", over %.6g mm2 in all", unsupported_area(self));
    return lam_findings_add(findings, rule->kind, defects, err,
                            "%" PRIu64 " layer%s %s%s; layer %" PRIu32 " %s", defects.count,
                            lam_plural(defects.count), rule->layers, more, id, first.text);
}

/* The searches that the rules draw on */

static int search_layers(void *context, lam_chunk chunk, lam_error *err)
{
    const audit *self = context;
    const lam_plan_limits *limits = self->limits;
    const bool has_nozzle = !isnan(limits->nozzle_angle) && !isnan(limits->nozzle_length);
    for (uint32_t i = (uint32_t)chunk.first; i < chunk.end; i++) {
        layer_result *found = &self->results[i];
        if (limits->alpha < 90 &&
            lam_audit_support(&self->prisms, i, limits->alpha, &found->unsupported, err) < 0)
            return -1;
        if (has_nozzle && lam_audit_collision(&self->prisms, i, limits, &found->collision, err) < 0)
            return -1;
    }
    return 0;
}

static int prepare(audit *self, lam_error *err)
{
    const size_t count = self->plan->slices.count;
    self->ids = lam_alloc(count, sizeof *self->ids, err);
    self->results = lam_alloc(count, sizeof *self->results, err);
    if (!self->ids || !self->results)
        return -1;
    if (lam_prisms_build(&self->prisms, self->plan, err) < 0)
        return -1;
    for (size_t i = 0; i < count; i++)
        self->ids[i] = (uint64_t)self->plan->slices.at[i].id << 32 | i;
    lam_sort_keys(self->ids, count);
    return lam_pool_for(count, 4, search_layers, self, err);
}

int lam_plan_audit(const lam_plan *plan, lam_findings *findings, lam_audit_figures *figures,
                   lam_error *err)
{
    audit self = {.plan = plan, .limits = &plan->header.limits};
    *figures = (lam_audit_figures){0};
    int status = prepare(&self, err);
    for (size_t i = 0; status == 0 && i < LAM_COUNT(rules); i++)
        status = apply(&self, &rules[i], findings, err);
    if (status == 0) {
        figures->unsupported_area = unsupported_area(&self);
        for (size_t i = 0; i < plan->slices.count; i++)
            figures->collisions += self.results[i].collision.found;
    }
    lam_prisms_free(&self.prisms);
    free(self.results);
    free(self.ids);
    return status;
}
