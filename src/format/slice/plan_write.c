/* Writes a plan as its layers come. */
#include <inttypes.h>
#include <stdio.h>

#include "base/words.h"
#include "format/core/slice_read.h"
#include "format/profile/profile.h"
#include "format/slice/plan_document.h"
#include "format/syntax/digits.h"
#include "format/syntax/xml_write.h"

static int put_points(lam_buffer *out, lam_polyline line, lam_error *err)
{
    for (size_t i = 0; i < line.count; i++) {
        const lam_point p = line.at[i];
        if (!(fabs(p.x) <= LAM_SLICE_REACH && fabs(p.y) <= LAM_SLICE_REACH))
            return lam_fail(err, LAM_ELIMIT, "a layer reaches past the limit of %g mm",
                            LAM_SLICE_REACH);
        char *const start = (char *)lam_buffer_room(out, 2 * sizeof(lam_digits), err);
        if (!start)
            return -1;
        *start = ' ';
        char *to = lam_put_float(start + (i > 0), (float)p.x);
        *to = ' ';
        out->size += (size_t)(lam_put_float(to + 1, (float)p.y) - start);
    }
    return 0;
}

static void put_layer_tag(lam_buffer *out, const lam_slice *slice)
{
    lam_buffer_printf(out, "  <layer id=\"%" PRIu32 "\" section=\"%" PRIu32 "\" parents=\"",
                      slice->id, slice->section);
    for (size_t i = 0; i < slice->parents.count; i++)
        lam_buffer_printf(out, "%s%" PRIu32, i ? " " : "", slice->parents.at[i]);
    lam_buffer_puts(out, "\"");
    lam_xml_put_vec(out, "origin", slice->top.origin);
    lam_xml_put_vec(out, "normal", slice->top.normal);
    lam_xml_put_vec(out, "xaxis", slice->top.xaxis);
    lam_buffer_printf(
        out, " thickness=\"%s\" slope=\"%s %s\"", lam_format_double(slice->thickness).text,
        lam_format_double(slice->slope.x).text, lam_format_double(slice->slope.y).text);
    lam_xml_put_vec(out, "tool", slice->tool);
    lam_buffer_puts(out, ">\n");
}

static int put_paths(lam_buffer *out, const lam_paths *paths, lam_error *err)
{
    char tag[128] = "";
    for (size_t i = 0; i < paths->list.count; i++) {
        const lam_path *path = &paths->list.at[i];
        if (i == 0 || path->role != path[-1].role || path->width != path[-1].width)
            snprintf(tag, sizeof tag, "    <path role=\"%s%s%s\">",
                     lam_choice_name(LAM_PATH_ROLES, (int)path->role).text,
                     path->width > 0 ? "\" width=\"" : "",
                     path->width > 0 ? lam_format_double(path->width).text : "");
        lam_buffer_puts(out, tag);
        if (put_points(out, lam_path_line(paths, i), err) < 0)
            return -1;
        lam_buffer_puts(out, "</path>\n");
    }
    return 0;
}

static int put_layer(void *context, const lam_slice_visit *visit, lam_error *err)
{
    (void)context;
    const lam_slice *slice = visit->slice;
    lam_buffer *out = visit->result;
    put_layer_tag(out, slice);
    for (size_t i = 0; i < slice->contours.ends.count; i++) {
        lam_buffer_puts(out, "    <contour>");
        if (put_points(out, lam_ring(&slice->contours, i), err) < 0)
            return -1;
        lam_buffer_puts(out, "</contour>\n");
    }
    if (put_paths(out, &slice->paths, err) < 0)
        return -1;
    lam_buffer_puts(out, "  </layer>\n");
    return lam_buffer_status(out, err);
}

static void put_header(lam_buffer *out, lam_plan_header *header)
{
    lam_buffer_printf(out, LAM_XML_DECLARATION "<plan version=\"%d\"%s>\n", LAM_PLAN_VERSION,
                      header->support ? " support=\"true\"" : "");
    bool started = false;
    for (int i = 0; i < LAM_PLAN_LIMIT_COUNT; i++) {
        const double limit = *lam_plan_limit(&header->limits, i);
        if (!lam_is_set(limit))
            continue;
        lam_buffer_puts(out, started ? "" : "  <process");
        lam_xml_put_attribute(out, lam_choice_name(LAM_PLAN_LIMITS, i).text,
                              lam_format_double(limit).text);
        started = true;
    }
    lam_buffer_puts(out, started ? "/>\n" : "");
    if (lam_has_printer(&header->printer))
        lam_profile_write(out, &header->printer, "  ");
}

int lam_plan_write(lam_output *out, lam_slices *slices, lam_error *err)
{
    lam_buffer header = {0};
    put_header(&header, &slices->header);
    int result = lam_buffer_status(&header, err);
    if (result == 0)
        result = lam_output_put(out, lam_buffer_bytes(&header), err);
    lam_buffer_free(&header);
    if (result < 0)
        return -1;
    const lam_slice_visitor visitor = {.visit = put_layer, .deliver = lam_output_put};
    if (lam_slices_scan(slices, &visitor, out, err) < 0)
        return -1;
    lam_output_puts(out, "</plan>\n");
    return lam_output_status(out, err);
}
