/* The table of targets, and the readers that the table of formats does not know. */
#include <stdio.h>

#include "format/fem/bulk.h"
#include "format/fem/densities.h"
#include "format/image/bitmap.h"
#include "format/profile/profile.h"
#include "format/profile/tolerances.h"
#include "format/stack/manifest.h"
#include "format/terrain/heights.h"
#include "formula/parse.h"
#include "parts.h"

static void note_text(fuzz_reading *reading, lam_buffer *text)
{
    fuzz_note(reading, text->data, text->size);
    lam_buffer_free(text);
}

/* What is read can be written, and read again. */
static int read_profile(fuzz_reading *reading, lam_error *err)
{
    lam_printer printer;
    if (lam_profile_read(reading->in, &printer, err) < 0)
        return -1;
    lam_buffer text = {0};
    lam_profile_write(&text, &printer, "");
    lam_input *again = lam_input_from_bytes(lam_buffer_bytes(&text), "as written", err);
    if (!again || lam_profile_read(again, &printer, err) < 0)
        fuzz_abort("%s", err->message);
    lam_input_close(again);
    note_text(reading, &text);
    return 0;
}

static int read_tolerances(fuzz_reading *reading, lam_error *err)
{
    lam_tolerances list = {0};
    const int status = lam_tolerances_read(reading->in, &list, err);
    for (size_t i = 0; status == 0 && i < list.count; i++) {
        const lam_vec direction = list.at[i].direction;
        fuzz_require(fabs(lam_dot(direction, direction) - 1) < 1e-3);
        fuzz_note(reading, direction.at, sizeof direction.at);
    }
    free(list.at);
    return status;
}

/* A manifest on its own is read as by `bitmap --force`, which removes the files that it lists. */
static int read_stack(fuzz_reading *reading, lam_error *err)
{
    lam_bytes head;
    if (lam_input_peek(reading->in, 1, &head, err) < 0)
        return -1;
    if (!lam_bytes_start_with(head, "<"))
        return fuzz_read_part(reading, err);
    lam_stack_files files = {0};
    if (lam_manifest_read_files(reading->in, &files, err) < 0)
        return -1;
    for (uint32_t i = 0; i < lam_stack_count(&files); i++) {
        const lam_stack_names names = lam_stack_names_of(&files, i);
        const lam_file_name name = lam_stack_file(&names, 0);
        fuzz_note(reading, name.text, strlen(name.text));
        reading->work += lam_stack_lists(&files, name.text);
    }
    return 0;
}

static int read_image(fuzz_reading *reading, lam_error *err)
{
    lam_bytes file;
    if (lam_input_peek(reading->in, SIZE_MAX, &file, err) < 0)
        return -1;
    lam_bitmap bitmap = {0};
    const int status = lam_bitmap_decode(&bitmap, file, err);
    for (uint32_t y = 0; status == 0 && y < bitmap.type.height; y++) {
        const lam_row row = lam_bitmap_row(&bitmap, y);
        fuzz_require(row.end > row.begin && row.end[-1].end == bitmap.type.width);
        for (const lam_run *run = row.begin; run < row.end; run++) {
            const uint32_t seen[] = {run->end, lam_bitmap_color(&bitmap, run->value),
                                     lam_bitmap_grey(&bitmap, run->value)};
            fuzz_note(reading, seen, sizeof seen);
        }
    }
    lam_bitmap_free(&bitmap);
    return status < 0 ? lam_fail_in(err, "%s", lam_input_name(reading->in)) : 0;
}

static int read_heights(fuzz_reading *reading, lam_error *err)
{
    lam_height_map map = {0};
    const int status = lam_heights_read(reading->in, &map, err);
    if (status == 0) {
        const lam_height_figures figures = lam_height_map_measure(&map);
        fuzz_require(map.dx > 0 && map.dy > 0 && isfinite(map.dx + map.dy + figures.sum));
        fuzz_note(reading, map.heights, (size_t)map.columns * map.rows * sizeof *map.heights);
    }
    lam_height_map_free(&map);
    return status;
}

static int read_deck(fuzz_reading *reading, lam_error *err)
{
    lam_elements model = {0};
    const int status = lam_bulk_read(reading->in, &model, err);
    for (size_t i = 0; status == 0 && i < model.solids.count; i++) {
        const lam_element *solid = &model.solids.at[i];
        for (unsigned k = 0; k < lam_element_shapes[solid->kind].corners; k++) {
            fuzz_require(solid->corner[k] < model.nodes.count);
            const lam_vec node = model.nodes.at[solid->corner[k]];
            fuzz_require(isfinite(node.x) && isfinite(node.y) && isfinite(node.z));
            fuzz_note(reading, node.at, sizeof node.at);
        }
    }
    lam_elements_free(&model);
    return status;
}

/* For a deck with the solids 1 to 4, the shell 5 and the bar 6. */
static int read_densities(fuzz_reading *reading, lam_error *err)
{
    lam_element solids[] = {{.id = 1}, {.id = 2}, {.id = 3}, {.id = 4}};
    lam_elements model = {.solids = {solids, LAM_COUNT(solids), 0},
                          .shells = {&(uint32_t){5}, 1, 0},
                          .bars = {&(uint32_t){6}, 1, 0}};
    size_t given;
    if (lam_densities_read(reading->in, &model, &given, err) < 0)
        return -1;
    for (size_t i = 0; i < LAM_COUNT(solids); i++) {
        fuzz_require(solids[i].density >= 0 && solids[i].density <= 1);
        fuzz_note(reading, &solids[i].density, sizeof solids[i].density);
    }
    return 0;
}

static int read_formula(fuzz_reading *reading, lam_error *err)
{
    lam_bytes bytes;
    if (lam_input_peek(reading->in, SIZE_MAX, &bytes, err) < 0)
        return -1;
    lam_buffer text = {0};
    lam_buffer_append(&text, bytes.data, bytes.size);
    lam_formula formula = {0};
    lam_formula_names names = {.letters = "xyz"};
    int status = lam_formula_bind(&formula, &names, err);
    if (status == 0)
        status = lam_formula_parse(&formula, lam_buffer_text(&text), &names, err);
    fuzz_note(reading, &formula.count, sizeof formula.count);
    free(formula.at);
    lam_buffer_free(&text);
    return status < 0 ? lam_fail_in(err, "%s", lam_input_name(reading->in)) : 0;
}

static const fuzz_target targets[] = {
    {"3mf", fuzz_read_part, "3mf", FUZZ_ZIPPED},
    {"amf", fuzz_read_part, "amf", FUZZ_ZIPPED},
    {"apt", fuzz_read_part, "apt", FUZZ_ALONE},
    {"binvox", fuzz_read_part, "binvox", FUZZ_ALONE},
    {"bmp", read_image, NULL, FUZZ_ALONE},
    {"bulk", read_deck, NULL, FUZZ_BESIDE},
    {"cli", fuzz_read_part, "cli|cli-ascii", FUZZ_ALONE},
    {"dem", read_heights, NULL, FUZZ_ALONE},
    {"densities", read_densities, NULL, FUZZ_ALONE},
    {"dicom", fuzz_read_part, "dicom", FUZZ_SHELVED},
    {"formula", read_formula, NULL, FUZZ_ALONE},
    {"gcode", fuzz_read_part, "gcode", FUZZ_ALONE},
    {"lvox", fuzz_read_part, "lvox", FUZZ_ALONE},
    {"nrrd", fuzz_read_part, "nrrd", FUZZ_ALONE},
    {"obj", fuzz_read_part, "obj", FUZZ_BESIDE},
    {"plan", fuzz_read_part, "plan", FUZZ_ALONE},
    {"ply", fuzz_read_part, "ply", FUZZ_ALONE},
    {"png-tiff", read_image, NULL, FUZZ_ALONE},
    {"profile", read_profile, NULL, FUZZ_ALONE},
    {"slc", fuzz_read_part, "slc", FUZZ_ALONE},
    {"slc-stratasys", fuzz_read_part, "slc-stratasys", FUZZ_ALONE},
    {"stack", read_stack, "stack", FUZZ_SHELVED},
    {"stl", fuzz_read_part, "stl", FUZZ_ALONE},
    {"stl-ascii", fuzz_read_part, "stl-ascii", FUZZ_ALONE},
    {"svx", fuzz_read_part, "svx", FUZZ_ZIPPED},
    {"tolerances", read_tolerances, NULL, FUZZ_ALONE},
    {"vox", fuzz_read_part, "vox", FUZZ_ALONE},
    {"wrappers", fuzz_read_part, NULL, FUZZ_ALONE},
};

const fuzz_target *fuzz_target_at(size_t index)
{
    return index < LAM_COUNT(targets) ? &targets[index] : NULL;
}

const fuzz_target *fuzz_target_named(const char *name)
{
    for (size_t i = 0; i < LAM_COUNT(targets); i++)
        if (strcmp(targets[i].name, name) == 0)
            return &targets[i];
    fprintf(stderr, "there is no target '%s'\n", name);
    exit(2);
}
