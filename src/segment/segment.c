/* The steps of a segmentation, in order: median and Gaussian filters, a threshold, morphology,
 * and then the values or materials of the result. A threshold alone is a lookup table on a
 * stream of layers; anything more stores the volume, and costs what its steps do. */
#include "segment/segment.h"

#include "segment/denoise.h"
#include "segment/keep_grey.h"
#include "voxel/components.h"
#include "voxel/masks.h"
#include "voxel/morph/nearest_material.h"
#include "voxel/recode.h"

enum { MAX_REACH = 500 }; /* Voxels. */
static const lam_span ALL_RANKS = {0, LAM_GREY_VALUES};

typedef struct {
    lam_scope *scope;
    lam_voxels *source;
    const lam_segmentation_request *request;
    lam_segmentation *work;
    lam_header header; /* Of the result. Its texts are the source's. */
    uint32_t table[LAM_GREY_VALUES];
} segmenter;

static bool has_limit(lam_grey_band band)
{
    return lam_is_set(band.low) || lam_is_set(band.high);
}

static bool filters(const lam_segmentation_request *request)
{
    return request->median > 0 || request->smooth > 0;
}

/* An operation whose length is `length` looks `reach` mm far. */
static int check_length(const char *name, double length, double reach, const lam_grid *grid,
                        lam_error *err)
{
    const double voxels = lam_max_component(lam_in_voxels(reach, grid));
    if (voxels > MAX_REACH)
        return lam_fail(err, LAM_ELIMIT,
                        "--%s %g reaches %.4g voxels far, and the limit is %d; lengths are in mm, "
                        "and 'lamvox resample' makes a coarser grid",
                        name, length, voxels, MAX_REACH);
    if (length > 0 && voxels < 1 - 1e-9)
        lam_warn(err, "--%s %g changes nothing, since the voxels are at least %g mm apart", name,
                 length, fmin(grid->pitch.x, fmin(grid->pitch.y, grid->pitch.z)));
    return 0;
}

static int check_request(const lam_segmentation_request *request, const lam_header *header,
                         lam_error *err)
{
    const bool thresholds = request->otsu || has_limit(request->band);
    if (header->type != LAM_VOXEL_GREY && (thresholds || request->keep_grey))
        return lam_fail(err, LAM_EDATA,
                        "%s needs grey values, and these voxels are materials; leave it out to "
                        "take their solid as it is",
                        thresholds ? "a threshold" : "--keep-grey");
    if (header->type == LAM_VOXEL_GREY && !thresholds && !lam_header_has_level(header))
        return lam_fail(err, LAM_EDATA,
                        "these grey voxels state no level; give --above V, --below V or --otsu "
                        "('lamvox info' shows their range)");
    const lam_grid *grid = &header->grid;
    if (check_length("median", request->median, request->median, grid, err) < 0)
        return -1;
    const double blur_reach = LAM_GAUSSIAN_REACH * request->smooth;
    if (check_length("smooth", request->smooth, blur_reach, grid, err) < 0)
        return -1;
    for (size_t i = 0; i < request->steps.count; i++) {
        const lam_shape_step step = request->steps.at[i];
        if (check_length(lam_choice_name(LAM_SHAPE_OPERATIONS, (int)step.operation).text,
                         step.radius, step.radius, grid, err) < 0)
            return -1;
    }
    return 0;
}

/* Chooses the band on the scale as it now is. Otsu's threshold needs the counts. */
static int choose_ranks(segmenter *self)
{
    lam_segmentation *work = self->work;
    const lam_segmentation_request *request = self->request;
    work->band = request->band;
    if (request->otsu) {
        work->band.low = lam_otsu_threshold(lam_grey_band_ranks(work->band, &work->grey),
                                            &work->grey, work->counts);
        if (!lam_is_set(work->band.low))
            return lam_fail(
                self->scope->err, LAM_EDATA,
                "--otsu needs two different values to separate, and these voxels have %s",
                has_limit(request->band) ? "fewer within the limits" : "only one");
    }
    if (has_limit(work->band)) {
        work->ranks = lam_grey_band_ranks(work->band, &work->grey);
    } else {
        work->ranks = lam_solid_ranks(&work->grey);
        work->band.low = work->grey.level;
    }
    for (uint32_t rank = 0; rank < LAM_GREY_VALUES; rank++)
        self->table[lam_grey_rank(&work->grey, rank)] =
            rank >= work->ranks.first && rank < work->ranks.end;
    return 0;
}

/* The source with its values counted, and as a mask if `masks`. */
static lam_voxels *counted_source(segmenter *self, bool masks)
{
    lam_error *err = self->scope->err;
    lam_header header = self->header;
    if (masks && lam_header_make_solid(&header, err) < 0)
        return NULL;
    return lam_voxels_recode(self->source, &header, masks ? self->table : NULL, self->work->counts,
                             err);
}

static const lam_volume *load_source(segmenter *self, bool masks)
{
    lam_voxels *counted = counted_source(self, masks);
    const lam_volume *volume = lam_volume_load(self->scope, counted);
    lam_voxels_free(counted);
    return volume;
}

static int count_again(segmenter *self, const lam_volume *values)
{
    lam_voxels *stream = lam_volume_stream(values, &self->header, self->scope->err);
    uint64_t *counts = stream ? lam_voxels_tally(stream, self->scope->err) : NULL;
    const int result = counts ? 0 : -1;
    if (counts)
        memcpy(self->work->counts, counts, sizeof self->work->counts);
    free(counts);
    lam_voxels_free(stream);
    return result;
}

/* Filters the values. `blur` says how they are stretched, and what lies outside. */
static const lam_volume *denoise(const segmenter *self, const lam_volume *values, lam_blur blur)
{
    const lam_segmentation_request *request = self->request;
    const lam_grid *grid = &self->header.grid;
    blur.sigmas = lam_in_voxels(request->smooth, grid);
    if (request->median > 0)
        values = lam_volume_median(self->scope, values, lam_in_voxels(request->median, grid),
                                   blur.empty_outside);
    return request->smooth > 0 ? lam_volume_blur(self->scope, values, &blur) : values;
}

/* Spreads the values in use over the stored ones, by a power of two. */
static lam_blur stretch_scale(lam_segmentation *work)
{
    const lam_span used = lam_ranks_in_use(ALL_RANKS, &(lam_grey){.scale = 1}, work->counts);
    lam_blur blur = {.min = used.first, .gain = 1};
    while (2 * blur.gain * LAM_MAX(used.end - 1 - used.first, 1) <= UINT16_MAX)
        blur.gain *= 2;
    work->grey.offset += work->grey.scale * blur.min;
    work->grey.scale /= blur.gain;
    return blur;
}

static const lam_volume *filtered_greys(segmenter *self)
{
    const size_t mark = self->scope->volumes.count;
    const lam_volume *values = load_source(self, false);
    if (!values || !filters(self->request))
        return values;
    const lam_blur blur = self->request->smooth > 0 ? stretch_scale(self->work) : (lam_blur){0};
    values = lam_scope_keep(self->scope, mark, denoise(self, values, blur));
    return count_again(self, values) < 0 ? NULL : values;
}

/* Reshapes the mask, on the result's grid, and takes its figures. */
static const lam_volume *reshape(segmenter *self, const lam_volume *mask)
{
    const lam_segmentation_request *request = self->request;
    lam_header *header = &self->header;
    mask = lam_mask_reshape(self->scope, mask, &request->steps, request->fixed_grid, &header->grid);
    if (!mask)
        return NULL;
    header->layers.end = header->grid.size[LAM_Z];
    self->work->voxels = mask->filled;
    if (!request->counts_pieces)
        return mask;
    lam_components found;
    const int result = lam_components_find(&found, mask, LAM_CONNECT_FACES, self->scope->err);
    self->work->pieces = found.extents.count;
    lam_components_free(&found);
    return result < 0 ? NULL : mask;
}

static const lam_volume *segment_greys(segmenter *self)
{
    const lam_segmentation_request *request = self->request;
    lam_segmentation *work = self->work;
    lam_scope *scope = self->scope;
    const bool stored = request->otsu || request->keep_grey || filters(request);
    const lam_volume *values = NULL;
    if (stored) {
        values = filtered_greys(self);
        if (!values)
            return NULL;
    }
    if (choose_ranks(self) < 0)
        return NULL;
    const lam_volume *mask =
        stored ? lam_volume_map(scope, values, self->table) : load_source(self, true);
    mask = reshape(self, mask);
    if (!mask)
        return NULL;
    if (!request->keep_grey)
        return lam_header_make_solid(&self->header, scope->err) < 0 ? NULL : mask;

    const lam_grey_selection choice = {
        .band = work->band,
        .ranks = work->ranks,
        .min = lam_ranks_in_use(ALL_RANKS, &work->grey, work->counts).first};
    values = lam_volume_reframe(scope, values, &self->source->header.grid, &self->header.grid,
                                lam_grey_rank(&work->grey, choice.min));
    self->header.grey = work->grey;
    return lam_keep_grey(scope, values, mask, &choice, &self->header.grey);
}

/* Filters see a solid as full among empty voxels, and it is then what is at least half full. */
static const lam_volume *filtered_solid(segmenter *self, const lam_volume *mask)
{
    if (!filters(self->request))
        return mask;
    const bool blurs = self->request->smooth > 0;
    const lam_blur blur = {.empty_outside = true, .gain = UINT16_MAX};
    for (uint32_t value = 0; value < LAM_GREY_VALUES; value++)
        self->table[value] = value > (blurs ? UINT16_MAX / 2 : 0);
    return lam_volume_map(self->scope, denoise(self, mask, blur), self->table);
}

static const lam_volume *segment_materials(segmenter *self)
{
    lam_scope *scope = self->scope;
    const lam_volume *part = load_source(self, false);
    const lam_volume *mask = reshape(self, filtered_solid(self, lam_mask_and(scope, part, part)));
    if (!mask)
        return NULL;
    part = lam_volume_reframe(scope, part, &self->source->header.grid, &self->header.grid, 0);
    return lam_nearest_materials(scope, part, mask, self->header.grid.pitch);
}

static lam_voxels *segment(segmenter *self)
{
    const lam_segmentation_request *request = self->request;
    lam_segmentation *work = self->work;
    lam_error *err = self->scope->err;
    work->has_greys = self->header.type == LAM_VOXEL_GREY;
    work->grey = work->has_greys ? self->header.grey : (lam_grey){.scale = 1, .level = LAM_UNSET};
    work->streams =
        !request->otsu && !filters(request) && !request->steps.count && !request->counts_pieces;
    if (!request->otsu && choose_ranks(self) < 0)
        return NULL;
    /* A level alone can tell a solid that has no upper limit, and leaves a value to be empty. */
    if (request->keep_grey && (lam_is_set(work->band.high) || work->ranks.first == 0))
        work->streams = false;
    if (work->streams) {
        if (request->keep_grey)
            self->header.grey.level = lam_level_at(&work->grey, work->ranks.first, work->band.low);
        return counted_source(self, work->has_greys && !request->keep_grey);
    }
    if (lam_header_need_whole(&self->header, "more than a plain threshold", err) < 0)
        return NULL;
    const size_t mark = self->scope->volumes.count;
    const lam_volume *result = work->has_greys ? segment_greys(self) : segment_materials(self);
    return lam_volume_stream(lam_scope_keep(self->scope, mark, result), &self->header, err);
}

lam_voxels *lam_segmentation_start(lam_scope *scope, lam_voxels *source,
                                   const lam_segmentation_request *request, lam_segmentation *work)
{
    if (check_request(request, &source->header, scope->err) < 0)
        return NULL;
    segmenter *self = lam_alloc(1, sizeof *self, scope->err);
    if (!self)
        return NULL;
    self->scope = scope;
    self->source = source;
    self->request = request;
    self->work = work;
    self->header = source->header;
    lam_voxels *result = segment(self);
    free(self);
    return result;
}

void lam_segmentation_finish(lam_segmentation *work, const lam_error *err)
{
    uint64_t chosen = 0;
    for (uint32_t rank = work->ranks.first; rank < work->ranks.end; rank++)
        chosen += work->counts[lam_grey_rank(&work->grey, rank)];
    if (work->streams)
        work->voxels = chosen;
    if (work->voxels > 0)
        return;
    const char *cause = "no voxel was filled";
    if (chosen)
        cause = "the solid is too thin for these operations";
    else if (work->has_greys)
        cause = "no voxel meets the threshold";
    const lam_span used = lam_ranks_in_use(ALL_RANKS, &work->grey, work->counts);
    if (work->has_greys)
        lam_warn(err, "nothing is left: %s; the values run from %.7g to %.7g", cause,
                 lam_rank_value(&work->grey, used.first),
                 lam_rank_value(&work->grey, used.end - 1));
    else
        lam_warn(err, "nothing is left: %s", cause);
}
