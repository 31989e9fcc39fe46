#include "parts.h"

#include "base/checksum.h"
#include "base/words.h"
#include "format/registry/registry.h"
#include "format/stack/open.h"

/* In rows, runs, points and moves. A few bytes may rightly stand for far more. */
enum { MAX_WORK = 20000, MAX_SIDE = 20000, MAX_AREA = 1 << 20 };

void fuzz_note(fuzz_reading *reading, const void *data, size_t size)
{
    reading->digest = lam_crc32(reading->digest, data, size);
}

static int enough(const fuzz_reading *reading, lam_error *err)
{
    return lam_input_fail(reading->in, err, "enough has been read");
}

static int spend(fuzz_reading *reading, size_t work, lam_error *err)
{
    reading->work += work + 1;
    return reading->work > MAX_WORK ? enough(reading, err) : 0;
}

static void note_finite(fuzz_reading *reading, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        fuzz_require(isfinite(values[i]));
    fuzz_note(reading, values, count * sizeof *values);
}

static int read_mesh(fuzz_reading *reading, const lam_format *format,
                     const lam_read_options *options, lam_error *err)
{
    lam_mesh mesh = {0};
    const int status = format->read_mesh(reading->in, options, &mesh, err);
    size_t covered = 0;
    for (size_t i = 0; status == 0 && i < mesh.bodies.count; i++) {
        const lam_body *body = &mesh.bodies.at[i];
        fuzz_require(body->first == covered && body->end > covered);
        fuzz_require(body->material >= 1 && body->material <= mesh.materials.count);
        covered = body->end;
    }
    fuzz_require(status < 0 || covered == mesh.count);
    for (size_t i = 0; i < covered; i++) {
        const lam_triangle triangle = lam_mesh_get(&mesh, i);
        fuzz_note(reading, &triangle, sizeof triangle);
    }
    lam_mesh_free(&mesh);
    return status;
}

typedef struct {
    fuzz_reading *reading;
    uint32_t width, height, most;
} layer_rules;

static int take_layer(void *context, const lam_visit *visit, lam_error *err)
{
    const layer_rules *rules = context;
    const lam_layer *layer = visit->layer;
    fuzz_require(layer->width == rules->width && layer->height == rules->height);
    fuzz_require(layer->rows.count == (size_t)layer->height + 1);
    for (uint32_t y = 0; y < layer->height; y++) {
        const lam_row row = lam_layer_row(layer, y);
        uint32_t x = 0;
        for (const lam_run *run = row.begin; run < row.end; x = run++->end)
            fuzz_require(run->end > x && run->value <= rules->most &&
                         (x == 0 || run->value != run[-1].value));
        fuzz_require(x == layer->width);
    }
    fuzz_note(rules->reading, layer->runs.at, layer->runs.count * sizeof *layer->runs.at);
    return spend(rules->reading, layer->runs.count, err);
}

/* Frees the source, which may be NULL. */
static int pull_layers(fuzz_reading *reading, lam_voxels *voxels, lam_error *err)
{
    if (!voxels)
        return -1;
    const lam_header *header = &voxels->header;
    const lam_grid *grid = &header->grid;
    layer_rules rules = {.reading = reading,
                         .width = grid->size[LAM_X],
                         .height = grid->size[LAM_Y],
                         .most =
                             header->type == LAM_VOXEL_GREY ? UINT16_MAX : header->materials.count};
    int status =
        lam_grid_check(grid, err) < 0 ? lam_fail_in(err, "%s", lam_input_name(reading->in)) : 0;
    if (status == 0 && (rules.height > MAX_SIDE || (uint64_t)rules.width * rules.height > MAX_AREA))
        status = enough(reading, err);
    if (status == 0) {
        fuzz_require(header->layers.first <= header->layers.end &&
                     header->layers.end <= grid->size[LAM_Z]);
        note_finite(reading, grid->pitch.at, 3);
        note_finite(reading, grid->origin.at, 3);
        note_finite(reading, &(double){header->grey.offset + header->grey.scale * UINT16_MAX}, 1);
        fuzz_require(header->type != LAM_VOXEL_GREY || header->grey.scale != 0);
        status = lam_voxels_scan(voxels, &(lam_visitor){.visit = take_layer}, &rules, err);
    }
    lam_voxels_free(voxels);
    return status;
}

/* Not by the format's check_job, which also reads all the voxels, however many there are. */
static int check_stack(fuzz_reading *reading, const lam_read_options *options, lam_error *err)
{
    lam_findings findings = {0};
    lam_stack *stack = lam_stack_open(reading->in, options, err);
    const int status = stack ? lam_stack_check(stack, &findings, err) : -1;
    free(findings.at);
    lam_stack_close(stack);
    return status;
}

static void note_points(fuzz_reading *reading, const lam_points *points)
{
    for (size_t i = 0; i < points->count; i++)
        note_finite(reading, (double[]){points->at[i].x, points->at[i].y}, 2);
}

static int take_slice(void *context, lam_slice *slice, lam_error *err)
{
    fuzz_reading *reading = context;
    const lam_vec vectors[] = {slice->top.origin, slice->top.normal, slice->top.xaxis, slice->tool};
    for (size_t i = 0; i < LAM_COUNT(vectors); i++) {
        note_finite(reading, vectors[i].at, 3);
        fuzz_require(i == 0 || fabs(lam_dot(vectors[i], vectors[i]) - 1) < 1e-3);
    }
    note_finite(reading, (double[]){slice->thickness, slice->slope.x, slice->slope.y}, 3);
    note_points(reading, &slice->contours.points);
    note_points(reading, &slice->paths.points);
    for (size_t i = 0; i < slice->paths.list.count; i++)
        fuzz_require(lam_path_line(&slice->paths, i).count >= 2);
    return spend(reading, slice->contours.points.count + slice->paths.points.count, err);
}

static int read_slices(fuzz_reading *reading, const lam_format *format,
                       const lam_read_options *options, lam_error *err)
{

    lam_slices *slices = format->open_slices(reading->in, options, err);
    const int status = slices ? lam_slices_each(slices, take_slice, reading, err) : -1;
    lam_slices_free(slices);
    return status;
}

static int take_move(void *context, const lam_program_move *move, lam_error *err)
{
    if (move->kind == LAM_DO_WAIT && move->seconds == 0)
        return 0;
    note_finite(context, move->to.at.at, 3);
    note_finite(context, move->to.angles.at, 3);
    note_finite(context, move->tool.at, 3);
    note_finite(context, (double[]){move->speed, move->seconds, move->extruded}, 3);
    return spend(context, 0, err);
}

/* The verbs tell of a program that has no proper end. */
static int read_program(fuzz_reading *reading, const lam_format *format,
                        const lam_read_options *options, lam_error *err)
{
    lam_program program;
    if (format->read_program(reading->in, options, &program, (lam_program_sink){take_move, reading},
                             err) < 0)
        return -1;
    return program.ended ? 0 : lam_input_fail(reading->in, err, "the program has no end");
}

static int read_any(fuzz_reading *reading, const lam_format *format,
                    const lam_read_options *options, lam_error *err)
{
    if (format->check_job && reading->checking)
        return check_stack(reading, options, err);
    if (format->open_voxels)
        return pull_layers(reading, format->open_voxels(reading->in, options, err), err);
    if (format->open_slices)
        return read_slices(reading, format, options, err);
    if (format->read_mesh)
        return read_mesh(reading, format, options, err);
    return read_program(reading, format, options, err);
}

int fuzz_read_part(fuzz_reading *reading, lam_error *err)
{
    const lam_format *format = reading->folder
                                   ? lam_format_detect_folder(lam_input_name(reading->in), err)
                                   : lam_format_detect(reading->in, err);
    if (!format)
        return -1;
    if (reading->formats && lam_choice_find(reading->formats, format->name) < 0)
        return lam_input_fail(reading->in, err, "this is %s", format->name);
    /* Detection has drawn all of a small file in, which it cannot do with a large one. */
    if (reading->again && !lam_input_attachment(reading->in)) {
        reading->in = reading->again;
        lam_input_refuse_bombs(reading->in, format->kind == LAM_KIND_MESH);
    }
    lam_read_notes notes = {0};
    const lam_read_options options = {
        .notes = &notes, .folder = reading->folder, .checking = reading->checking, .unit = 1};
    const int status = read_any(reading, format, &options, err);
    lam_buffer_free(&notes.listing);
    return status;
}
