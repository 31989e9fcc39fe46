/* The images of a stack as a source of voxels. */
#include <stdio.h>

#include "base/simd.h"
#include "format/stack/stats.h"

typedef struct {
    lam_voxels base;
    const lam_stack *stack;
    lam_stack *owned;   /* The same, if it is freed with the source. */
    uint32_t grey_step; /* 0 if the voxels are materials. */
} source;

/* A row of so many runs is looked over for voxels to pack. */
enum { MANY_RUNS = 24, KNOWN_VALUES = 256 };

typedef struct {
    uint32_t stored;
    int voxel; /* Or -1 for an entry that is not in use. */
} known_value;

typedef struct {
    lam_image_loader loader;
    lam_layer one, both;
    known_value known[KNOWN_VALUES]; /* By hash, for the image at hand. */
    LAM_ARRAY(uint8_t) dense;        /* A row's voxels. */
} scratch;

static const uint32_t OVERLAP = UINT32_MAX;

/* The voxel that a stored value stands for, or -1. */
static int voxel_of(const source *self, const lam_bitmap *bitmap, uint32_t series, uint32_t stored)
{
    const lam_stack *stack = self->stack;
    if (self->grey_step)
        return (int)(LAM_MIN(lam_bitmap_grey(bitmap, stored), UINT16_MAX) / self->grey_step);
    const uint32_t pixel = lam_stack_pixel(stack, bitmap, stored);
    if (!stack->split)
        return lam_stack_look_up(stack, pixel);
    if (!stack->has_legend)
        return pixel == 0 || pixel == stack->legend[0] ? 0 : (int)series + 1;
    if (pixel == stack->legend[series + 1])
        return (int)series + 1;
    return lam_stack_look_up(stack, pixel) == 0 ? 0 : -1;
}

/* An image on its way to voxels. */
typedef struct {
    const source *source;
    scratch *work;
    uint32_t series;
} conversion;

static inline int look_up(const conversion *self, uint32_t stored)
{
    known_value *known = &self->work->known[lam_pixel_hash(stored) % KNOWN_VALUES];
    if (known->stored != stored || known->voxel < 0)
        *known = (known_value){
            .stored = stored,
            .voxel = voxel_of(self->source, &self->work->loader.bitmap, self->series, stored)};
    return known->voxel;
}

/* These two return a run that is not in the legend, or else NULL. */
static const lam_run *put_runs(const conversion *self, lam_row row, lam_row_writer *writer)
{
    const bool flip = self->source->stack->flip_x;
    const uint32_t width = row.end[-1].end;
    const size_t count = lam_row_count(row);
    for (size_t i = 0; i < count; i++) {
        const lam_run *run = row.begin + (flip ? count - 1 - i : i);
        const int voxel = look_up(self, run->value);
        if (voxel < 0)
            return run;
        const uint32_t start = flip && run > row.begin ? run[-1].end : 0;
        lam_row_extend(writer, flip ? width - start : run->end, (uint32_t)voxel);
    }
    return NULL;
}

/* Writes up to LAM_PACKED_PADDING bytes past the row. */
static const lam_run *put_dense(const conversion *self, lam_row row, uint8_t *dense)
{
    enum { STEP = 32 };
    const uint32_t width = row.end[-1].end;
    uint32_t x = 0;
    for (const lam_run *run = row.begin; run < row.end; run++) {
        const int voxel = look_up(self, run->value);
        if (voxel < 0)
            return run;
        const uint32_t end = run->end;
        memset(dense + x, voxel, STEP);
        if (end - x > STEP)
            memset(dense + x, voxel, end - x);
        x = end;
    }
    if (!self->source->stack->flip_x)
        return NULL;
    for (x = 0; x < width / 2; x++) {
        const uint8_t voxel = dense[x];
        dense[x] = dense[width - 1 - x];
        dense[width - 1 - x] = voxel;
    }
    return NULL;
}

static int convert_row(const conversion *self, uint32_t y, lam_layer *layer, lam_error *err)
{
    const lam_stack *stack = self->source->stack;
    const lam_bitmap *bitmap = &self->work->loader.bitmap;
    const uint32_t from_top = stack->flip_y ? y : layer->height - 1 - y;
    const lam_row row = lam_bitmap_row(bitmap, from_top);
    const bool packs = self->source->base.packs && lam_row_count(row) >= MANY_RUNS;
    lam_row_writer writer;
    if (lam_row_begin(layer, packs ? layer->width : lam_row_count(row), &writer, err) < 0)
        return -1;
    uint8_t *dense = self->work->dense.at;
    const lam_run *stray = packs ? put_dense(self, row, dense) : put_runs(self, row, &writer);
    if (stray) {
        const uint32_t pixel = lam_stack_pixel(stack, bitmap, stray->value);
        return lam_fail(err, LAM_EDATA, "column %u, row %u is %s, which is not in the legend",
                        stray > row.begin ? stray[-1].end : 0, from_top,
                        lam_stack_pixel_text(stack, pixel, bitmap->type.bits).text);
    }
    if (packs) {
        if (lam_packed_reserve(&layer->packed, layer->width, err) < 0)
            return -1;
        lam_row_extend_by_bytes(&writer, &layer->packed, 0, dense, layer->width);
    }
    lam_row_end(layer, writer);
    return 0;
}

/* Converts the image that has been loaded. */
LAM_VECTORIZED static int convert_image(const source *self, scratch *work, uint32_t series,
                                        lam_layer *layer, lam_error *err)
{
    const lam_image_type *type = &work->loader.bitmap.type;
    const uint32_t *size = self->base.header.grid.size;
    if (type->width != size[LAM_X] || type->height != size[LAM_Y])
        return lam_fail(err, LAM_EDATA, "it has %u x %u pixels, and the stack %u x %u", type->width,
                        type->height, size[LAM_X], size[LAM_Y]);
    if (lam_layer_start(layer, size[LAM_X], size[LAM_Y], err) < 0)
        return -1;
    if (LAM_RESERVE(&work->dense, size[LAM_X] + LAM_PACKED_PADDING, err) < 0)
        return -1;
    memset(work->dense.at + size[LAM_X], 0, LAM_PACKED_PADDING);
    for (size_t i = 0; i < KNOWN_VALUES; i++)
        work->known[i].voxel = -1;
    const conversion image = {.source = self, .work = work, .series = series};
    for (uint32_t y = 0; y < size[LAM_Y]; y++)
        if (convert_row(&image, y, layer, err) < 0)
            return -1;
    lam_packed_compress(&layer->packed);
    return 0;
}

static uint32_t either(uint32_t a, uint32_t b, uint32_t overlap)
{
    return a && b ? overlap : a | b;
}

static int overlay(lam_layer *layer, scratch *work, lam_error *err)
{
    if (lam_layer_merge(&work->both, layer, &work->one, either, OVERLAP, err) < 0)
        return -1;
    lam_layer_swap(layer, &work->both);
    for (size_t i = 0; i < layer->runs.count; i++)
        if (layer->runs.at[i].value == OVERLAP)
            return lam_fail(err, LAM_EDATA,
                            "it sets a pixel that another material has too; if these are separate "
                            "stacks, give each a folder");
    return 0;
}

static int make(lam_voxels *voxels, void *state, uint32_t z, lam_layer *layer, lam_error *err)
{
    const source *self = (const source *)voxels;
    const lam_stack *stack = self->stack;
    scratch *work = state;
    const uint32_t *size = voxels->header.grid.size;
    const int *files = stack->files + (size_t)(z - stack->header.layers.first) * stack->series;
    for (uint32_t series = 0; series < stack->series; series++) {
        const size_t file = (size_t)files[series];
        if (files[series] < 0) {
            if (series == 0 && lam_layer_fill(layer, size[LAM_X], size[LAM_Y], 0, err) < 0)
                return -1;
            continue;
        }
        work->loader.bitmap.as_stored = stack->has_legend;
        if (lam_image_load(&stack->archive, file, &work->loader, err) < 0)
            return -1;
        if (convert_image(self, work, series, series ? &work->one : layer, err) < 0 ||
            (series > 0 && overlay(layer, work, err) < 0))
            return lam_archive_fail_in(&stack->archive, file, err);
    }
    return 0;
}

int lam_claim_one_layer(lam_voxels *voxels, void *state, lam_span *batch, lam_error *err)
{
    (void)voxels;
    (void)state;
    (void)err;
    batch->end = batch->first + 1;
    return 0;
}

static void free_scratch(void *state)
{
    scratch *work = state;
    lam_image_loader_free(&work->loader);
    lam_layer_free(&work->one);
    lam_layer_free(&work->both);
    free(work->dense.at);
}

static void free_source(lam_voxels *voxels)
{
    lam_stack_close(((source *)voxels)->owned);
}

static const lam_voxels_class methods = {.scratch_size = sizeof(scratch),
                                         .claim = lam_claim_one_layer,
                                         .make = make,
                                         .free_scratch = free_scratch,
                                         .free_state = free_source,
                                         .starts_anywhere = true};

static int name_series(lam_stack *stack, lam_error *err)
{
    for (uint32_t i = stack->header.materials.count; i < stack->series; i++) {
        char name[LAM_NAME_SIZE];
        lam_copy_name(name, sizeof name, stack->prefix[i]);
        for (size_t end = strlen(name); end > 0 && strchr("_-./ ", name[end - 1]); end--)
            name[end - 1] = '\0';
        if (lam_materials_add(&stack->header.materials, name, NULL, LAM_ROLE_MODEL, err) < 0)
            return -1;
    }
    return 0;
}

static int compare_colors(const void *a, const void *b)
{
    const uint32_t p = __builtin_bswap32(*(const uint32_t *)a);
    const uint32_t q = __builtin_bswap32(*(const uint32_t *)b);
    return (p > q) - (p < q);
}

/* Materials are in the order of their colours, so stacks with one palette agree. */
static int name_colors(lam_stack *stack, const lam_pixel_histogram *histogram, lam_error *err)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < histogram->count; i++) {
        if (histogram->at[i].pixel == stack->legend[0])
            continue;
        if (count == LAM_MAX_MATERIALS)
            return lam_fail(err, LAM_ELIMIT,
                            "the images have more than %d colours, and each would be a "
                            "material; save them with no smoothing, or as grey",
                            LAM_MAX_MATERIALS);
        stack->legend[++count] = histogram->at[i].pixel;
    }
    qsort(stack->legend + 1, count, sizeof *stack->legend, compare_colors);
    for (uint32_t number = 1; number <= count; number++) {
        const uint32_t pixel = stack->legend[number];
        const lam_color color = {
            .r = (uint8_t)pixel, .g = (uint8_t)(pixel >> 8), .b = (uint8_t)(pixel >> 16)};
        const lam_word name = lam_color_text(color);
        if (lam_materials_add(&stack->header.materials, count == 1 ? "model" : name.text + 1,
                              &color, LAM_ROLE_MODEL, err) < 0)
            return -1;
    }
    return 0;
}

/* Learns from the images what no file states. */
static int infer_header(source *self, lam_stack *stack, const lam_stack_stats *stats,
                        lam_error *err)
{
    lam_header *header = &stack->header;
    if (!header->grid.size[LAM_X] || !header->grid.size[LAM_Y]) {
        header->grid.size[LAM_X] = stats->types[0].width;
        header->grid.size[LAM_Y] = stats->types[0].height;
    }
    if (stack->has_legend)
        return 0;
    stack->legend[0] = lam_stack_stats_background(stats);
    if (stack->split)
        return name_series(stack, err);
    const unsigned bits = lam_stack_stats_grey_bits(stats, stack);
    if (bits <= 1)
        return name_colors(stack, &stats->histogram, err);
    /* Eight bits are a mask with soft edges, fewer are drop sizes, and more are a scan. */
    header->type = LAM_VOXEL_GREY;
    header->grey = (lam_grey){.scale = 1, .level = bits == 8 ? 127.5 : LAM_UNSET};
    self->grey_step = lam_grey_step(bits);
    return 0;
}

/* Only a mixture of model materials is likely to be dithered. */
static bool may_be_dithered(const lam_stack *stack)
{
    const lam_materials *materials = &stack->header.materials;
    uint32_t models = 0;
    for (uint32_t i = 0; i < materials->count; i++)
        models += materials->at[i].role == LAM_ROLE_MODEL;
    return !stack->split && models > 1 && materials->count < LAM_PACKED;
}

static int prepare(source *self, lam_stack *stack, lam_error *err)
{
    const char *name = stack->archive.name;
    for (size_t slot = 0; slot < (size_t)stack->count * stack->series; slot++)
        if (stack->files[slot] < 0 && !stack->with_gaps)
            return lam_fail(err, LAM_EDATA, "%s: image number %zu of '%s' is missing", name,
                            stack->first + slot / stack->series,
                            stack->prefix[slot % stack->series]);
    if (stack->stated_count && stack->stated_count != stack->count)
        lam_warn(err, "%s: the job states %u layers, but there are images for %u", name,
                 stack->stated_count, stack->count);
    if (stack->unlisted)
        lam_warn(err, "%s: left out as not listed by the job: %zu image%s, first %s", name,
                 stack->unlisted, lam_plural(stack->unlisted),
                 lam_archive_name(&stack->archive, stack->first_unlisted));
    lam_header *header = &stack->header;
    if (!stack->has_legend || !header->grid.size[LAM_X] || !header->grid.size[LAM_Y]) {
        lam_stack_stats *stats = lam_stack_stats_new(stack, err);
        if (!stats)
            return -1;
        const int status = infer_header(self, stack, stats, err);
        free(stats);
        if (status < 0)
            return lam_fail_in(err, "%s", name);
    }
    if (lam_grid_check(&header->grid, err) < 0)
        return lam_fail_in(err, "%s", name);
    if (lam_header_copy(&self->base.header, header, err) < 0)
        return -1;
    lam_materials_normalize(&self->base.header.materials, err);
    self->base.packs = may_be_dithered(stack);
    self->stack = stack;
    return 0;
}

lam_voxels *lam_stack_voxels(lam_stack *stack, lam_error *err)
{
    source *self = lam_voxels_new(sizeof *self, &methods, err);
    if (!self)
        return NULL;
    if (prepare(self, stack, err) == 0)
        return &self->base;
    lam_voxels_free(&self->base);
    return NULL;
}

lam_voxels *lam_stack_into_voxels(lam_stack *stack, lam_error *err)
{
    lam_voxels *voxels = lam_stack_voxels(stack, err);
    if (voxels)
        ((source *)voxels)->owned = stack;
    else
        lam_stack_close(stack);
    return voxels;
}

const lam_stack *lam_stack_of(const lam_voxels *voxels)
{
    return voxels->methods == &methods ? ((const source *)voxels)->stack : NULL;
}
