/* Builds the graph of a band's undersides. Facets come from the differences between neighbouring
 * rows of runs, are linked to those of the four adjacent columns, and get their slopes from the
 * sections along X and Y. Time is linear in the runs, the columns and the facets. */
#include "support/undersides.h"

#include <assert.h>

/* Lists, from the bottom up, the spans where a row of the section differs from the one below.
 * Each is the bottom or the top of some stacks. */
static int find_changes(lam_spans *changes, const lam_layer *section, lam_error *err)
{
    const lam_run nothing = {section->width, 0};
    changes->added.count = 0;
    for (uint32_t z = 0; z <= section->height; z++) {
        const lam_run *below = z > 0 ? lam_layer_row(section, z - 1).begin : &nothing;
        const lam_run *here = z < section->height ? lam_layer_row(section, z).begin : &nothing;
        for (uint32_t x = 0, end; x < section->width; x = end) {
            end = LAM_MIN(below->end, here->end);
            if (below->value != here->value && lam_spans_add(changes, z, x, end, err) < 0)
                return -1;
            below += below->end == end;
            here += here->end == end;
        }
    }
    return 0;
}

/* Turns the changes into the facets of a row. Its part of `column_start` first counts changes, and
 * then points at the facet that each column is working on. */
static int add_row(lam_underside_graph *graph, uint32_t row, lam_error *err)
{
    const lam_row_span *changes = graph->changes.added.at;
    uint32_t *cursor = graph->column_start.at + (size_t)row * graph->width + 1;
    memset(cursor, 0, graph->width * sizeof *cursor);
    for (size_t i = 0; i < graph->changes.added.count; i++)
        for (uint32_t x = changes[i].first; x < changes[i].end; x++)
            cursor[x]++;
    size_t count = graph->facets.count;
    for (uint32_t x = 0; x < graph->width; x++) {
        const uint32_t stacks = cursor[x] / 2; /* Each has a bottom and a top. */
        cursor[x] = (uint32_t)count;
        count += stacks;
    }
    if (count >= LAM_NO_UNDERSIDE)
        return lam_fail(err, LAM_ELIMIT,
                        "the part has too many undersides to estimate their slopes");
    if (LAM_RESERVE(&graph->facets, count, err) < 0)
        return -1;
    for (; graph->facets.count < count; graph->facets.count++)
        graph->facets.at[graph->facets.count] = (lam_underside_facet){
            .column = LAM_NO_UNDERSIDE,
            .next = {LAM_NO_UNDERSIDE, LAM_NO_UNDERSIDE, LAM_NO_UNDERSIDE, LAM_NO_UNDERSIDE}};
    for (size_t i = 0; i < graph->changes.added.count; i++) {
        for (uint32_t x = changes[i].first; x < changes[i].end; x++) {
            lam_underside_facet *facet = &graph->facets.at[cursor[x]];
            if (facet->column == LAM_NO_UNDERSIDE) {
                facet->column = x + row * graph->width;
                facet->z = changes[i].y;
            } else {
                facet->top = changes[i].y;
                cursor[x]++;
            }
        }
    }
    return 0;
}

/* Two facets are neighbours if their stacks touch, and so do the gaps below them. */
static void link_columns(lam_underside_graph *graph, uint32_t back, uint32_t forward, size_t axis)
{
    const uint32_t *start = graph->column_start.at;
    uint32_t i = start[back], k = start[forward], floor_i = 0, floor_k = 0;
    while (i < start[back + 1] && k < start[forward + 1]) {
        lam_underside_facet *a = &graph->facets.at[i], *b = &graph->facets.at[k];
        if (LAM_MAX(a->z, b->z) <= LAM_MIN(a->top, b->top) &&
            LAM_MAX(floor_i, floor_k) < LAM_MIN(a->z, b->z)) {
            a->next[2 * axis + 1] = k;
            b->next[2 * axis] = i;
        }
        if (a->z < b->z) {
            floor_i = a->top;
            i++;
        } else {
            floor_k = b->top;
            k++;
        }
    }
}

/* Measures the section that starts at a facet. */
static int measure_from(lam_underside_graph *graph, uint32_t first, size_t axis,
                        lam_tangent_scale scale, lam_error *err)
{
    lam_underside_facet *facets = graph->facets.at;
    const size_t back = 2 * axis, forward = back + 1;
    graph->section.heights.count = 0;
    for (uint32_t i = first; i != LAM_NO_UNDERSIDE; i = facets[i].next[forward])
        if (LAM_PUSH(&graph->section.heights, facets[i].z, err) < 0)
            return -1;
    if (lam_tangents_estimate(&graph->section, scale, err) < 0)
        return -1;
    const lam_tangent *tangent = graph->section.tangents.at;
    for (uint32_t i = first; i != LAM_NO_UNDERSIDE; i = facets[i].next[forward], tangent++) {
        facets[i].slope[axis] = tangent->slope;
        facets[i].uncertainty[axis] = tangent->uncertainty;
        facets[i].curved |= tangent->curved;
        facets[i].shared |= tangent->shared;
        if (tangent->crease) {
            assert(facets[i].next[forward] != LAM_NO_UNDERSIDE);
            facets[i].creases |= (uint8_t)(1U << forward);
            facets[facets[i].next[forward]].creases |= (uint8_t)(1U << back);
        }
    }
    return 0;
}

static int read_rows(lam_underside_graph *graph, const lam_volume *sections, lam_error *err)
{
    const uint32_t rows = graph->rows.end - graph->rows.first;
    graph->facets.count = 0;
    if (LAM_RESERVE(&graph->column_start, (size_t)rows * graph->width + 1, err) < 0)
        return -1;
    graph->column_start.at[0] = 0;
    for (uint32_t row = 0; row < rows; row++) {
        const lam_layer *section =
            lam_volume_read(sections, graph->rows.first + row, &graph->buffer, err);
        if (!section || find_changes(&graph->changes, section, err) < 0)
            return -1;
        if (add_row(graph, row, err) < 0)
            return -1;
        for (uint32_t x = 0, column = row * graph->width; x < graph->width; x++, column++) {
            if (x > 0)
                link_columns(graph, column - 1, column, LAM_X);
            if (row > 0)
                link_columns(graph, column - graph->width, column, LAM_Y);
        }
    }
    return 0;
}

int lam_underside_graph_build(lam_underside_graph *graph, const lam_volume *sections, lam_span rows,
                              lam_vec pitch, double max_arm_length, lam_error *err)
{
    assert(rows.first < rows.end && rows.end <= sections->size[LAM_Z]);
    graph->width = sections->size[LAM_X];
    graph->rows = rows;
    if (read_rows(graph, sections, err) < 0)
        return -1;
    for (size_t axis = LAM_X; axis <= LAM_Y; axis++) {
        const lam_tangent_scale scale = {
            .run = pitch.at[axis], .rise = pitch.z, .max_arm_length = max_arm_length};
        for (uint32_t i = 0; i < graph->facets.count; i++) {
            const lam_underside_facet *facet = &graph->facets.at[i];
            const bool starts_section = facet->z > 0 && facet->next[2 * axis] == LAM_NO_UNDERSIDE;
            if (starts_section && measure_from(graph, i, axis, scale, err) < 0)
                return -1;
        }
    }
    return 0;
}

void lam_underside_graph_free(lam_underside_graph *graph)
{
    free(graph->facets.at);
    free(graph->column_start.at);
    lam_spans_free(&graph->changes);
    lam_tangent_section_free(&graph->section);
    lam_layer_buffer_free(&graph->buffer);
    *graph = (lam_underside_graph){0};
}
