/* The nearest voxel is found an axis at a time: in each column from a list of its level faces, then
 * along Y and X as the lowest of parabolas (Felzenszwalb and Huttenlocher, "Distance Transforms of
 * Sampled Functions"). */
#include "voxel/morph/feature_transform.h"

#include <math.h>

#include "voxel/masks.h"
#include "voxel/morph/dilate.h"

typedef struct {
    uint32_t z : 24, material : 8;
} face;

typedef struct {
    const lam_volume *part, *mask;
    lam_vec pitch;
    size_t *starts; /* By column, in `faces`. */
    face *faces;    /* Voxels with empty space over or under them, by rising height. */
} finder;

/* The nearest voxel so far. Material 0 is none. */
typedef struct {
    double square;
    uint32_t material;
} source;

typedef struct {
    source source;
    double place, from; /* It is the lowest from there on. */
} parabola;

typedef struct {
    LAM_ARRAY(source) sources;
    LAM_ARRAY(parabola) hull;
} workspace;

static void free_workspace(void *own)
{
    workspace *work = own;
    free(work->sources.at);
    free(work->hull.at);
}

/* Moves each column's start down past its faces in `skin`, which are stored if there is room. */
static int walk_faces(finder *self, const lam_volume *skin, lam_error *err)
{
    lam_layer_buffer page = {0};
    int result = 0;
    for (uint32_t z = skin->size[LAM_Z]; result == 0 && z-- > 0;) {
        const lam_layer *layer = lam_volume_read(skin, z, &page, err);
        result = layer ? 0 : -1;
        for (uint32_t y = 0; layer && y < layer->height; y++) {
            const lam_row row = lam_layer_row(layer, y);
            size_t *starts = self->starts + (size_t)y * layer->width;
            uint32_t first = 0;
            for (const lam_run *run = row.begin; run < row.end; first = run++->end)
                for (uint32_t x = first; run->value && x < run->end; x++) {
                    starts[x]--;
                    if (self->faces)
                        self->faces[starts[x]] = (face){z & 0xffffff, run->value & 0xff};
                }
        }
    }
    lam_layer_buffer_free(&page);
    return result;
}

static int list_faces(finder *self, lam_scope *scope)
{
    const lam_volume *part = self->part, *solid = lam_mask_and(scope, part, part);
    const lam_volume *skin =
        lam_volume_paint(scope, part, lam_mask_erode(scope, solid, lam_xyz(0, 0, 1)), 0);
    const size_t columns = (size_t)part->size[LAM_X] * part->size[LAM_Y];
    self->starts = skin ? lam_alloc(columns + 1, sizeof *self->starts, scope->err) : NULL;
    if (!self->starts || walk_faces(self, skin, scope->err) < 0)
        return -1;
    /* From 0, each has gone down by its count. Make it the column's end. */
    for (size_t i = 0, end = 0; i <= columns; i++)
        self->starts[i] = end -= self->starts[i];
    self->faces = lam_alloc_raw(skin->filled, sizeof *self->faces, scope->err);
    return self->faces ? walk_faces(self, skin, scope->err) : -1;
}

static source nearest_in_column(const finder *self, size_t column, uint32_t z)
{
    source best = {HUGE_VAL, 0};
    for (size_t i = self->starts[column]; i < self->starts[column + 1]; i++) {
        const double distance = ((double)self->faces[i].z - z) * self->pitch.z;
        if (distance * distance >= best.square)
            break;
        best = (source){distance * distance, self->faces[i].material};
    }
    return best;
}

/* Gives each of `count` sources, `stride` apart, the nearest of all in their line. */
static void spread_along(source *line, size_t count, size_t stride, double pitch, parabola *hull)
{
    size_t size = 0;
    for (size_t i = 0; i < count; i++) {
        if (!line[i * stride].material)
            continue;
        parabola next = {line[i * stride], (double)i * pitch, -HUGE_VAL};
        for (; size > 0; size--) {
            const parabola *last = &hull[size - 1];
            const double rise = next.source.square - last->source.square;
            next.from = (rise / (next.place - last->place) + next.place + last->place) / 2;
            if (next.from > last->from)
                break;
        }
        hull[size++] = next;
    }
    for (size_t i = 0, k = 0; size > 0 && i < count; i++) {
        const double place = (double)i * pitch;
        while (k + 1 < size && hull[k + 1].from < place)
            k++;
        const double distance = place - hull[k].place;
        line[i * stride] =
            (source){hull[k].source.square + distance * distance, hull[k].source.material};
    }
}

static void find_in_columns(const finder *self, const lam_layer *own, uint32_t z, source *sources)
{
    for (uint32_t y = 0; y < own->height; y++) {
        const lam_run *run = lam_layer_row(own, y).begin;
        for (uint32_t x = 0; x < own->width; x++) {
            const size_t column = (size_t)y * own->width + x;
            run += x == run->end;
            sources[column] =
                run->value ? (source){0, run->value} : nearest_in_column(self, column, z);
        }
    }
}

static int make_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                      lam_layer *layer, lam_error *err)
{
    const finder *self = context;
    workspace *work = scratch->own;
    const uint32_t width = self->part->size[LAM_X], height = self->part->size[LAM_Y];
    const lam_layer *own = lam_volume_read(self->part, z, &scratch->buffers[0], err);
    const lam_layer *mask = own ? lam_volume_read(self->mask, z, &scratch->buffers[1], err) : NULL;
    if (!mask || LAM_RESERVE(&work->sources, (size_t)width * height, err) < 0 ||
        LAM_RESERVE(&work->hull, LAM_MAX(width, height), err) < 0 ||
        lam_layer_start(layer, width, height, err) < 0)
        return -1;
    find_in_columns(self, own, z, work->sources.at);
    for (uint32_t x = 0; x < width; x++)
        spread_along(work->sources.at + x, height, width, self->pitch.y, work->hull.at);
    for (uint32_t y = 0; y < height; y++) {
        source *line = work->sources.at + (size_t)y * width;
        const lam_run *run = lam_layer_row(mask, y).begin;
        if (run->value || run->end < width)
            spread_along(line, width, 1, self->pitch.x, work->hull.at);
        lam_row_writer writer;
        if (lam_row_begin(layer, width, &writer, err) < 0)
            return -1;
        for (uint32_t x = 0; x < width; x++) {
            run += x == run->end;
            lam_row_extend(&writer, x + 1, run->value ? line[x].material : 0);
        }
        lam_row_end(layer, writer);
    }
    return 0;
}

const lam_volume *lam_nearest_materials(lam_scope *scope, const lam_volume *part,
                                        const lam_volume *mask, lam_vec pitch)
{
    if (!part || !mask)
        return NULL;
    if (part->largest <= 1)
        return mask;
    const size_t mark = scope->volumes.count;
    const lam_volume *grown = lam_mask_minus(scope, mask, part), *result = NULL;
    finder self = {part, mask, pitch, NULL, NULL};
    if (grown && grown->filled == 0) {
        result = lam_volume_paint(scope, part, lam_mask_not(scope, mask), 0);
    } else if (grown && list_faces(&self, scope) == 0) {
        lam_volume_generator generator = lam_generator_like(part);
        generator.largest = part->largest;
        generator.make = make_layer;
        generator.context = &self;
        generator.own_size = sizeof(workspace);
        generator.free_own = free_workspace;
        result = lam_volume_make(scope, &generator);
    }
    free(self.starts);
    free(self.faces);
    return lam_scope_keep(scope, mark, result);
}
