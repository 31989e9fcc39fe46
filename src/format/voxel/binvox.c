/* binvox: a cube of runs, with Y fastest, then Z, then X. formats/voxels.md is the reference. */
#include <assert.h>
#include <inttypes.h>

#include "base/lines.h"
#include "format/core/format.h"
#include "format/voxel/y_runs.h"

enum { MAX_RUN = 255 };

static bool detect(const lam_head *head)
{
    return lam_head_starts_with(head->bytes, "#binvox");
}

typedef struct {
    double sizes[3], scale;
    lam_vec origin;
} frame;

static int read_field(lam_input *in, const char *line, frame *found, lam_error *err)
{
    const char *rest = line;
    if (!*line)
        return 0;
    if (lam_take_word(&rest, "dim") && lam_parse_numbers(rest, found->sizes, 3) == 3)
        return 0;
    if (lam_take_word(&rest, "translate") && lam_parse_numbers(rest, found->origin.at, 3) == 3)
        return 0;
    if (lam_take_word(&rest, "scale") && lam_parse_number(rest, &found->scale))
        return 0;
    return lam_input_fail(
        in, err, "expected dim, translate, scale or data with its numbers, not '%.40s'", line);
}

static char *without_comment(char *line)
{
    if (line)
        line[strcspn(line, "#")] = '\0';
    return line ? lam_trim(line) : NULL;
}

static int read_grid(lam_input *in, lam_grid *grid, lam_buffer *buffer, lam_error *err)
{
    const char *line = lam_head_line(in, buffer, err);
    uint64_t version = 0;
    if (line && (!lam_parse_count(line + strlen("#binvox"), 2, &version) || version == 0))
        return lam_input_fail(in, err, "only versions 1 and 2 of binvox can be read");
    frame found = {.scale = 1};
    while (line && (line = without_comment(lam_head_line(in, buffer, err))) &&
           lam_choice_find("data", line) < 0)
        if (read_field(in, line, &found, err) < 0)
            return -1;
    if (!line)
        return -1;
    const double *sizes = found.sizes, longest = fmax(sizes[0], fmax(sizes[1], sizes[2])),
                 pitch = found.scale / longest;
    for (int i = 0; i < 3; i++)
        if (sizes[i] < 1 || sizes[i] > LAM_MAX_Y_RUN_AXIS || sizes[i] != floor(sizes[i]))
            return lam_input_fail(in, err, "it needs a dim line of three sizes from 1 to %d",
                                  LAM_MAX_Y_RUN_AXIS);
    if (sizes[1] != sizes[2])
        lam_warn(err,
                 "%s: programs disagree on the order of unequal sizes; they are read as X, Z, Y",
                 lam_input_name(in));
    *grid = (lam_grid){.size = {(uint32_t)sizes[0], (uint32_t)sizes[2], (uint32_t)sizes[1]},
                       .pitch = lam_xyz(pitch, pitch, pitch),
                       .origin = found.origin};
    return lam_grid_check(grid, err) < 0 ? lam_fail_in(err, "%s", lam_input_name(in)) : 0;
}

static int read_runs(lam_input *in, lam_header *header, lam_y_runs *runs, lam_error *err)
{
    const uint64_t ny = header->grid.size[LAM_Y], nz = header->grid.size[LAM_Z],
                   total = header->grid.size[LAM_X] * ny * nz;
    uint8_t largest = 1;
    for (uint64_t at = 0; at < total;) {
        const uint8_t *pair = lam_input_take(in, 2, "its voxels", err);
        if (!pair)
            return -1;
        const uint64_t end = at + pair[1];
        if (end > total)
            return lam_input_fail(in, err, "its runs hold more voxels than its sizes");
        largest = LAM_MAX(largest, pair[0]);
        while (pair[0] && at < end) {
            const uint64_t length = LAM_MIN(end - at, ny - at % ny);
            const lam_y_run run = {.x = (uint16_t)(at / ny / nz),
                                   .y = (uint16_t)(at % ny),
                                   .z = (uint16_t)(at / ny % nz),
                                   .length = (uint16_t)length,
                                   .value = pair[0]};
            if (LAM_PUSH(runs, run, err) < 0)
                return -1;
            at += length;
        }
        at = end;
    }
    header->materials.count = largest;
    lam_materials_normalize(&header->materials, err);
    lam_bytes rest;
    if (lam_input_peek(in, 3, &rest, err) < 0)
        return -1;
    return rest.size > 2 ? lam_input_fail(in, err, "its runs hold more voxels than its sizes") : 0;
}

static lam_voxels *open_voxels(lam_input *in, const lam_read_options *options, lam_error *err)
{
    (void)options;
    lam_header header = {0};
    lam_buffer line = {0};
    lam_y_runs runs = {0};
    lam_printer_clear(&header.printer);
    const bool failed =
        read_grid(in, &header.grid, &line, err) < 0 || read_runs(in, &header, &runs, err) < 0;
    lam_buffer_free(&line);
    header.layers.end = header.grid.size[LAM_Z];
    if (!failed)
        return lam_y_runs_stream(&runs, &header, err);
    free(runs.at);
    return NULL;
}

static int by_file_order(const void *a, const void *b)
{
    const lam_y_run *p = a, *q = b;
    if (p->x != q->x)
        return p->x - q->x;
    return p->z != q->z ? p->z - q->z : p->y - q->y;
}

static void put_run(lam_output *out, uint8_t value, uint64_t count)
{
    for (; count > 0; count -= LAM_MIN(count, MAX_RUN))
        lam_output_write(out, (const uint8_t[]){value, (uint8_t)LAM_MIN(count, MAX_RUN)}, 2);
}

static void write_cube(lam_output *out, const lam_header *header, const lam_y_runs *runs)
{
    const lam_grid *grid = &header->grid;
    const uint64_t side = LAM_MAX(grid->size[0], LAM_MAX(grid->size[1], grid->size[2]));
    lam_output_printf(
        out,
        "#binvox %d\ndim %" PRIu64 " %" PRIu64 " %" PRIu64 "\ntranslate %s %s %s\nscale %s\ndata\n",
        header->materials.count > 1 ? 2 : 1, side, side, side,
        lam_format_double(grid->origin.x).text, lam_format_double(grid->origin.y).text,
        lam_format_double(grid->origin.z).text,
        lam_format_double(grid->pitch.x * (double)side).text);
    uint64_t done = 0;
    for (size_t i = 0; i < runs->count; i++) {
        const lam_y_run run = runs->at[i];
        const uint64_t start = (run.x * side + run.z) * side + run.y;
        assert(start >= done);
        put_run(out, 0, start - done);
        put_run(out, run.value, run.length);
        done = start + run.length;
    }
    put_run(out, 0, side * side * side - done);
}

static void warn_of_losses(const lam_y_runs *runs, const lam_materials *materials,
                           const lam_error *err)
{
    if (materials->count > 1)
        lam_warn(err, "binvox keeps only the numbers of materials, not their names or colours, "
                      "and older programs take them all as one");
    else if (!lam_material_is_default(&materials->at[0]))
        lam_warn(err, "binvox holds no names or colours, so those of the material are dropped");
    if (lam_y_runs_have_roles(runs, materials))
        lam_warn(err, "binvox has no roles, so support and marks become part of the model");
}

static int write_voxels(lam_output *out, lam_voxels *voxels, lam_error *err)
{
    lam_y_runs runs = {0};
    const int result = lam_y_runs_load(&runs, voxels, "binvox", LAM_MAX_Y_RUN_AXIS, err);
    if (result == 0) {
        warn_of_losses(&runs, &voxels->header.materials, err);
        if (runs.count)
            qsort(runs.at, runs.count, sizeof *runs.at, by_file_order);
        write_cube(out, &voxels->header, &runs);
    }
    free(runs.at);
    return result;
}

const lam_format lam_format_binvox = {
    .name = "binvox",
    .extension = ".binvox",
    .kind = LAM_KIND_VOXELS,
    .binary = true,
    .detect = detect,
    .open_voxels = open_voxels,
    .write_voxels = write_voxels,
    .solid_only = true,
    .prints_all = true,
    .unitless = true,
};
