/* A filter of slices that finds each layer's fill region, its angle and its paths. Layers are
 * worked on in parallel, and those with equal outlines share one search
 * (toolpath/raster_cache.h). */
#include "toolpath/raster_plan.h"

#include "toolpath/angle.h"
#include "toolpath/part_angle.h"
#include "toolpath/raster_cache.h"

/* It passes on the layers of `filtered`, and owns what that needs. */
typedef struct {
    lam_slices base;
    lam_slices_class methods;
    lam_raster_request request;
    lam_plan plan; /* With `replay`, only for the whole part's angle. */
    lam_slices *replay, *filtered;
    lam_raster_cache cache;
    pthread_mutex_t lock; /* Of `figures`. */
    lam_raster_figures figures;
} rastering;

typedef struct {
    const lam_raster_request *request;
    lam_rings region;
    lam_hatch_outline outline;
    lam_stair_work work;
} workspace;

static bool has_lines(const lam_path_style *style)
{
    return style->pattern != LAM_OFFSET && style->infill > 0;
}

/* With an alternation, the angle must suit the outline in both of its turns. So equal layers cross
 * by just that much. */
static int solve(void *context, lam_raster_answer *answer, lam_error *err)
{
    workspace *work = context;
    const lam_raster_request *request = work->request;
    const lam_hatch_outline *outline = &work->outline;
    const lam_angle_layer turns[] = {{outline, 0, 1}, {outline, request->alternate, 1}};
    const lam_angle_problem problem = {.layers = turns,
                                       .count = request->alternate != 0 ? 2 : 1,
                                       .beads = lam_beads_of(&request->style),
                                       .rules = request->rules,
                                       .all_threads = false};
    if (lam_hatch_outline_set(&work->outline, &work->region, err) < 0 ||
        lam_choose_angle(&problem, &answer->degrees, err) < 0)
        return -1;
    if (!request->figures)
        return 0;
    for (size_t i = 0; i < problem.count; i++)
        if (lam_stair_measure(&work->work, outline, problem.beads, answer->degrees + turns[i].turn,
                              &answer->errors[i], err) < 0)
            return -1;
    return lam_stair_measure(&work->work, outline, problem.beads, 0, &answer->original, err);
}

static int find_angle(rastering *self, workspace *work, uint32_t index, lam_raster_layer *layer,
                      lam_error *err)
{
    const lam_raster_request *request = work->request = &self->request;
    const bool turned = request->alternate != 0 && index % 2;
    lam_raster_answer answer = {.degrees = request->rules.degrees};
    if ((request->figures || request->rules.method != LAM_ANGLE_FIXED) &&
        lam_raster_cache_get(&self->cache, lam_outline_hash_of(&work->region), solve, work, &answer,
                             err) < 0)
        return -1;
    layer->degrees = lam_hatch_angle(lam_hatch_angle(answer.degrees) + turned * request->alternate);
    layer->error = answer.errors[turned];
    layer->original = answer.original;
    return 0;
}

static void measure_paths(const lam_slice *slice, lam_raster_layer *layer)
{
    const lam_paths *paths = &slice->paths;
    for (size_t i = 0; i < paths->list.count; i++) {
        const lam_polyline line = lam_path_line(paths, i);
        layer->travel += i > 0 ? lam_point_distance(line.at[-1], line.at[0]) : 0;
        for (size_t k = 1; k < line.count; k++)
            layer->deposit += lam_point_distance(line.at[k - 1], line.at[k]);
    }
    layer->has_paths = paths->points.count > 0;
    if (layer->has_paths) {
        layer->start = lam_plane_point(&slice->top, paths->points.at[0]);
        layer->stop = lam_plane_point(&slice->top, paths->points.at[paths->points.count - 1]);
    }
}

/* Layers come in any order, and all have come by the end. */
static int keep_figures(rastering *self, uint32_t index, const lam_raster_layer *layer,
                        lam_error *err)
{
    lam_raster_figures *figures = &self->figures;
    pthread_mutex_lock(&self->lock);
    const size_t count = LAM_MAX(figures->layers.count, (size_t)index + 1);
    const int result = LAM_RESERVE(&figures->layers, count, err);
    if (result == 0) {
        figures->layers.at[index] = *layer;
        figures->layers.count = count;
    }
    pthread_mutex_unlock(&self->lock);
    return result;
}

static int raster_layer(void *context, void *scratch, uint32_t index, lam_slice *slice,
                        lam_error *err)
{
    rastering *self = context;
    workspace *work = scratch;
    const lam_path_style *style = &self->request.style;
    lam_raster_layer layer = {.degrees = LAM_UNSET};
    int status = lam_fill_region(&work->region, &slice->contours, style, err);
    if (status == 0 && has_lines(style))
        status = find_angle(self, work, index, &layer, err);
    if (status == 0)
        status = lam_lay_paths(&slice->paths, &slice->contours, &work->region, style,
                               lam_default(layer.degrees, 0), err);
    if (status < 0)
        return lam_fail_in(err, "layer %u", index);
    for (size_t i = 0; self->base.header.support && i < slice->paths.list.count; i++)
        slice->paths.list.at[i].role = LAM_PATH_SUPPORT;
    if (!self->request.figures)
        return 0;
    measure_paths(slice, &layer);
    return keep_figures(self, index, &layer, err);
}

static void free_workspace(void *scratch)
{
    workspace *work = scratch;
    lam_rings_free(&work->region);
    lam_hatch_outline_free(&work->outline);
    lam_stair_work_free(&work->work);
}

static int claim_layers(lam_slices *slices, void *scratch, uint32_t first, lam_error *err)
{
    lam_slices *filtered = ((rastering *)slices)->filtered;
    return filtered->methods->claim(filtered, scratch, first, err);
}

static int make_layer(lam_slices *slices, void *scratch, uint32_t index, lam_slice *slice,
                      lam_error *err)
{
    lam_slices *filtered = ((rastering *)slices)->filtered;
    return filtered->methods->make(filtered, scratch, index, slice, err);
}

static void free_rastering(lam_slices *slices)
{
    rastering *self = (rastering *)slices;
    lam_slices_free(self->filtered);
    lam_slices_free(self->replay);
    lam_plan_free(&self->plan);
    lam_raster_cache_free(&self->cache);
    free(self->figures.layers.at);
}

/* Fixes the angle, and returns the layers to be read again. */
static lam_slices *fix_whole_part_angle(rastering *self, lam_slices *from, lam_error *err)
{
    double degrees;
    if (lam_plan_load(&self->plan, from, err) < 0 ||
        lam_whole_part_angle(&self->plan, &self->request, &degrees, err) < 0)
        return NULL;
    self->request.rules = (lam_angle_rules){.method = LAM_ANGLE_FIXED, .degrees = degrees};
    return self->replay = lam_plan_stream(&self->plan, err);
}

lam_slices *lam_raster_plan(lam_slices *from, const lam_raster_request *request, lam_error *err)
{
    static const lam_slices_class methods = {
        .claim = claim_layers, .make = make_layer, .free_state = free_rastering};
    rastering *self = lam_slices_new(sizeof *self, &methods, err);
    if (!self)
        return NULL;
    *self = (rastering){.base = self->base,
                        .methods = methods,
                        .request = *request,
                        .cache = LAM_RASTER_CACHE_EMPTY,
                        .lock = PTHREAD_MUTEX_INITIALIZER};
    if (request->whole_part && request->rules.method != LAM_ANGLE_FIXED &&
        has_lines(&request->style))
        from = fix_whole_part_angle(self, from, err);
    const lam_slice_filter filter = {.scratch_size = sizeof(workspace),
                                     .change = raster_layer,
                                     .free_scratch = free_workspace,
                                     .context = self};
    if (!from || !(self->filtered = lam_slices_filter(from, &filter, err))) {
        lam_slices_free(&self->base);
        return NULL;
    }
    self->methods.scratch_size = self->filtered->methods->scratch_size;
    self->methods.free_scratch = self->filtered->methods->free_scratch;
    self->base = (lam_slices){.methods = &self->methods, .header = from->header};
    return &self->base;
}

const lam_raster_figures *lam_raster_figures_of(const lam_slices *rastered)
{
    return &((const rastering *)rastered)->figures;
}

double lam_raster_deposit(const lam_raster_figures *figures)
{
    double length = 0;
    for (size_t i = 0; i < figures->layers.count; i++)
        length += figures->layers.at[i].deposit;
    return length;
}

double lam_raster_travel(const lam_raster_figures *figures)
{
    double length = 0;
    const lam_raster_layer *last = NULL;
    for (size_t i = 0; i < figures->layers.count; i++) {
        const lam_raster_layer *layer = &figures->layers.at[i];
        if (!layer->has_paths)
            continue;
        length += layer->travel + (last ? lam_distance(last->stop, layer->start) : 0);
        last = layer;
    }
    return length;
}
