#include "support/undersides.h"

/* Lists, from the bottom up, the stretches where a row of the section differs from the one below.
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
static int add_row(lam_undersides *net, uint32_t row, lam_error *err)
{
    const lam_row_span *changes = net->changes.added.at;
    uint32_t *cursor = net->column_start.at + (size_t)row * net->width + 1;
    memset(cursor, 0, net->width * sizeof *cursor);
    for (size_t i = 0; i < net->changes.added.count; i++)
        for (uint32_t x = changes[i].first; x < changes[i].end; x++)
            cursor[x]++;
    size_t count = net->facets.count;
    for (uint32_t x = 0; x < net->width; x++) {
        const uint32_t stacks = cursor[x] / 2;
        cursor[x] = (uint32_t)count;
        count += stacks;
    }
    if (count >= LAM_NO_FACET)
        return lam_fail(err, LAM_ELIMIT, "the part has too many undersides to judge their slopes");
    if (LAM_RESERVE(&net->facets, count, err) < 0)
        return -1;
    for (; net->facets.count < count; net->facets.count++)
        net->facets.at[net->facets.count] = (lam_facet){
            LAM_NO_FACET, .next = {LAM_NO_FACET, LAM_NO_FACET, LAM_NO_FACET, LAM_NO_FACET}};
    for (size_t i = 0; i < net->changes.added.count; i++) {
        for (uint32_t x = changes[i].first; x < changes[i].end; x++) {
            lam_facet *facet = &net->facets.at[cursor[x]];
            if (facet->column == LAM_NO_FACET) {
                facet->column = x + row * net->width;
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
static void link_columns(lam_undersides *net, uint32_t back, uint32_t forward, size_t axis)
{
    const uint32_t *start = net->column_start.at;
    uint32_t i = start[back], k = start[forward], floor_i = 0, floor_k = 0;
    while (i < start[back + 1] && k < start[forward + 1]) {
        lam_facet *a = &net->facets.at[i], *b = &net->facets.at[k];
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
static int measure_from(lam_undersides *net, uint32_t first, size_t axis, lam_section_scale scale,
                        lam_error *err)
{
    lam_facet *facets = net->facets.at;
    const size_t back = 2 * axis, forward = back + 1;
    net->section.heights.count = 0;
    for (uint32_t i = first; i != LAM_NO_FACET; i = facets[i].next[forward])
        if (LAM_PUSH(&net->section.heights, facets[i].z, err) < 0)
            return -1;
    if (lam_section_measure(&net->section, scale, err) < 0)
        return -1;
    const lam_tangent *tangent = net->section.tangents.at;
    for (uint32_t i = first; i != LAM_NO_FACET; i = facets[i].next[forward], tangent++) {
        facets[i].slope[axis] = tangent->slope;
        facets[i].doubt[axis] = tangent->doubt;
        facets[i].curved |= tangent->curved;
        facets[i].shared |= tangent->shared;
        if (tangent->crease) {
            facets[i].creases |= (uint8_t)(1U << forward);
            facets[facets[i].next[forward]].creases |= (uint8_t)(1U << back);
        }
    }
    return 0;
}

static int read_rows(lam_undersides *net, const lam_volume *sections, lam_error *err)
{
    const uint32_t rows = net->rows.end - net->rows.first;
    net->facets.count = 0;
    if (LAM_RESERVE(&net->column_start, (size_t)rows * net->width + 1, err) < 0)
        return -1;
    net->column_start.at[0] = 0;
    for (uint32_t row = 0; row < rows; row++) {
        const lam_layer *section =
            lam_volume_read(sections, net->rows.first + row, &net->page, err);
        if (!section || find_changes(&net->changes, section, err) < 0 || add_row(net, row, err) < 0)
            return -1;
        for (uint32_t x = 0, column = row * net->width; x < net->width; x++, column++) {
            if (x > 0)
                link_columns(net, column - 1, column, LAM_X);
            if (row > 0)
                link_columns(net, column - net->width, column, LAM_Y);
        }
    }
    return 0;
}

int lam_undersides_find(lam_undersides *net, const lam_volume *sections, lam_span rows,
                        lam_vec pitch, double widest, lam_error *err)
{
    net->width = sections->size[LAM_X];
    net->rows = rows;
    if (read_rows(net, sections, err) < 0)
        return -1;
    for (size_t axis = LAM_X; axis <= LAM_Y; axis++) {
        const lam_section_scale scale = {pitch.at[axis], pitch.z, widest};
        for (uint32_t i = 0; i < net->facets.count; i++)
            if (net->facets.at[i].z > 0 && net->facets.at[i].next[2 * axis] == LAM_NO_FACET &&
                measure_from(net, i, axis, scale, err) < 0)
                return -1;
    }
    return 0;
}

void lam_undersides_free(lam_undersides *net)
{
    free(net->facets.at);
    free(net->column_start.at);
    lam_spans_free(&net->changes);
    lam_section_free(&net->section);
    lam_layer_buffer_free(&net->page);
    *net = (lam_undersides){0};
}
