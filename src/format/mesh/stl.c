/* Binary STL. A plain file is mapped and used in place. */
#include <inttypes.h>

#include "base/number.h"
#include "base/simd.h"
#include "format/core/format.h"
#include "format/mesh/stl.h"
#include "model/mesh_stats.h"
#include "model/origin.h"

/* Our own files always have the right count, so one with fewer triangles was cut. */
#define OWN_TITLE "lamvox"

enum { TITLE_SIZE = 80, HEADER_SIZE = 84, RECORD_SIZE = 50, NORMAL_SIZE = 12, SAMPLED = 64 };
enum { COLOUR_OFFSET = NORMAL_SIZE + sizeof(lam_triangle) };

/* Whether the first coordinates look like those of a part. Other data, read as floats, has
 * exponents of every size. */
static bool has_plausible_corners(lam_bytes head)
{
    size_t seen = 0, plausible = 0;
    for (size_t at = HEADER_SIZE; at + RECORD_SIZE <= head.size && seen < SAMPLED;
         at += RECORD_SIZE) {
        float numbers[9];
        memcpy(numbers, head.data + at + NORMAL_SIZE, sizeof numbers);
        for (size_t i = 0; i < LAM_COUNT(numbers); i++, seen++)
            plausible +=
                numbers[i] == 0 || (fabsf(numbers[i]) > 1e-18F && fabsf(numbers[i]) < 1e9F);
    }
    return 10 * plausible >= 8 * seen;
}

static bool detect(const lam_head *head)
{
    if (head->bytes.size < HEADER_SIZE)
        return false;
    const int64_t stated = lam_get_le32(head->bytes.data + TITLE_SIZE);
    return lam_bytes_start_with(head->bytes, OWN_TITLE " binary STL") ||
           head->size == HEADER_SIZE + RECORD_SIZE * stated ||
           (!head->text[0] && has_plausible_corners(head->bytes));
}

static int refuse_count(const lam_input *in, lam_error *err)
{
    return lam_fail(err, LAM_ELIMIT, "%s: more triangles than the limit of %d", lam_input_name(in),
                    LAM_MAX_TRIANGLES);
}

/* The last two bytes of a record may be a colour, of five bits a channel. If the title has
 * "COLOR=" and the part's colour, the top bit is clear where a facet has its own. Otherwise it is
 * set. One grey throughout is what CAD programs write when no colour was chosen. */
typedef struct {
    int of_part; /* Each colour is 15 bits, or NO_COLOUR. */
    int latest;
    bool found; /* A colour that is not grey, or two greys. */
    size_t records;
} colour_search;

enum { NO_COLOUR = -1, TOP_BIT = 0x8000, GREY_STEP = 1 << 10 | 1 << 5 | 1, SEARCHED = 1 << 16 };

static int title_colour(const uint8_t *title)
{
    static const char key[] = "COLOR=";
    const uint8_t *at = memmem(title, TITLE_SIZE - 3, key, strlen(key));
    if (!at)
        return NO_COLOUR;
    const uint8_t *rgb = at + strlen(key);
    return rgb[2] >> 3 << 10 | rgb[1] >> 3 << 5 | rgb[0] >> 3;
}

static int facet_colour(const uint8_t *record, int of_part)
{
    const int bits = lam_get_le16(record + COLOUR_OFFSET);
    if (of_part == NO_COLOUR)
        return bits & TOP_BIT ? bits - TOP_BIT : NO_COLOUR;
    return bits & TOP_BIT ? of_part : bits;
}

/* Looks at the first records only, so that a large file is not read once more. */
static void search_records(colour_search *search, const uint8_t *records, size_t count)
{
    for (size_t i = 0; i < count && search->records < SEARCHED; i++, search->records++) {
        const int colour = facet_colour(records + i * RECORD_SIZE, search->of_part);
        if (colour == NO_COLOUR)
            continue;
        search->found |= colour % GREY_STEP != 0;
        search->found |= search->latest != NO_COLOUR && colour != search->latest;
        search->latest = colour;
    }
}

/* Reads up to the end, and gives the number of bytes after the last whole record. */
static int read_records(lam_input *in, lam_mesh *mesh, colour_search *colours, size_t *left_over,
                        lam_error *err)
{
    /* The size tells, also of a file that there is no room to map. */
    if (lam_input_remaining(in) >= HEADER_SIZE + RECORD_SIZE * (LAM_MAX_TRIANGLES + INT64_C(1)))
        return refuse_count(in, err);
    if (lam_input_map(in, &mesh->mapping)) {
        const size_t size = mesh->mapping.size - HEADER_SIZE;
        mesh->triangles = mesh->mapping.data + HEADER_SIZE + NORMAL_SIZE;
        mesh->stride = RECORD_SIZE;
        mesh->count = size / RECORD_SIZE;
        *left_over = size % RECORD_SIZE;
        search_records(colours, mesh->mapping.data + HEADER_SIZE, mesh->count);
        return 0;
    }
    lam_input_skip(in, HEADER_SIZE);
    for (lam_bytes view;;) {
        if (lam_input_peek(in, RECORD_SIZE, &view, err) < 0)
            return -1;
        *left_over = view.size;
        if (view.size < RECORD_SIZE)
            return 0;
        search_records(colours, view.data, view.size / RECORD_SIZE);
        size_t at = 0;
        for (; at + RECORD_SIZE <= view.size; at += RECORD_SIZE) {
            lam_triangle triangle;
            memcpy(&triangle, view.data + at + NORMAL_SIZE, sizeof triangle);
            if (lam_mesh_add(mesh, &triangle, err) < 0)
                return lam_fail_in(err, "%s", lam_input_name(in));
        }
        lam_input_skip(in, at);
    }
}

/* Some programs leave the count at 0 or get it wrong, and some add bytes at the end. A file that
 * was cut between two records also has a wrong count, but its surface is not closed. */
static int check_count(const lam_input *in, lam_mesh *mesh, uint32_t stated, size_t left_over,
                       bool own, lam_error *err)
{
    if (stated == mesh->count && (stated > 0 || left_over == 0))
        return 0;
    if (stated > 0 && stated < mesh->count && left_over > 0) {
        lam_warn(err, "%s: %zu bytes after the last of its %" PRIu32 " triangles are ignored",
                 lam_input_name(in), (mesh->count - stated) * RECORD_SIZE + left_over, stated);
        mesh->count = stated;
        return 0;
    }
    if (lam_mesh_close_body(mesh, (lam_body){0}, err) < 0)
        return -1;
    int whole = !left_over && stated < mesh->count;
    if (!left_over && stated > mesh->count && mesh->count > 0 && !own)
        whole = lam_mesh_is_watertight(mesh, err);
    if (whole < 0)
        return -1;
    if (!whole)
        return lam_input_fail(in, err,
                              "the binary STL is cut short: its header counts %" PRIu32
                              " triangles, and it ends %s triangle %zu",
                              stated, left_over ? "inside" : "before", mesh->count + 1);
    lam_warn(err, "%s: the header counts %" PRIu32 " triangles, but there are %zu; all are used",
             lam_input_name(in), stated, mesh->count);
    return 0;
}

static int read_mesh(lam_input *in, const lam_read_options *options, lam_mesh *mesh, lam_error *err)
{
    (void)options;
    lam_bytes head;
    if (lam_input_peek(in, HEADER_SIZE, &head, err) < 0)
        return -1;
    if (head.size < HEADER_SIZE)
        return lam_input_fail(in, err, "the binary STL is cut short in its header");
    const uint32_t stated = lam_get_le32(head.data + TITLE_SIZE);
    const bool own = lam_bytes_start_with(head, OWN_TITLE);
    colour_search colours = {.of_part = title_colour(head.data), .latest = NO_COLOUR};
    size_t left_over;
    if (read_records(in, mesh, &colours, &left_over, err) < 0) {
        /* The count may be wrong, so it is believed only now. More memory would not help. */
        if (err->code == LAM_ENOMEM && stated > LAM_MAX_TRIANGLES)
            return refuse_count(in, err);
        return -1;
    }
    if (check_count(in, mesh, stated, left_over, own, err) < 0)
        return -1;
    if (colours.found)
        lam_warn(err, "%s: facet colours are ignored", lam_input_name(in));
    return lam_mesh_close_body(mesh, (lam_body){0}, err);
}

LAM_VECTORIZED static void put_records(const lam_triangles *triangles, uint8_t *to)
{
    const size_t count = triangles->count;
    for (const lam_triangle *each = triangles->at; each < triangles->at + count; each++) {
        float normal[3];
        lam_stl_normal(each, normal);
        memcpy(to, normal, NORMAL_SIZE);
        memcpy(to + NORMAL_SIZE, each, sizeof *each);
        lam_put_le16(to + COLOUR_OFFSET, 0);
        to += RECORD_SIZE;
    }
}

static int encode_batch(const lam_triangles *triangles, lam_buffer *bytes, lam_error *err)
{
    uint8_t *to = lam_buffer_room(bytes, triangles->count * RECORD_SIZE, err);
    if (!to)
        return -1;
    put_records(triangles, to);
    bytes->size += triangles->count * RECORD_SIZE;
    return 0;
}

static int stream_mesh(lam_output *out, const lam_mesh_stream *mesh, lam_error *err)
{
    char header[HEADER_SIZE] = OWN_TITLE " binary STL";
    lam_put_le32(header + TITLE_SIZE, (uint32_t)mesh->count);
    lam_output_write(out, header, sizeof header);
    return lam_mesh_stream_run(
        mesh, &(lam_triangle_taker){.encode = encode_batch, .deliver = lam_output_put}, out, err);
}

static int write_mesh(lam_output *out, const lam_mesh *mesh, lam_error *err)
{
    const double error = lam_mesh_float_error(mesh);
    if (error > 0)
        lam_warn(
            err,
            "binary STL holds only floats, so this far from the origin corners move by up to %s "
            "mm; "
            "write another format, or move the part with 'lamvox transform --translate %s,%s,%s'",
            lam_format_rounded(error, 2).text, lam_format_double(-mesh->origin.x).text,
            lam_format_double(-mesh->origin.y).text, lam_format_double(-mesh->origin.z).text);
    const lam_mesh_stream stream = lam_mesh_stream_of(mesh);
    return stream_mesh(out, &stream, err);
}

const lam_format lam_format_stl = {
    .name = "stl",
    .extension = ".stl",
    .kind = LAM_KIND_MESH,
    .binary = true,
    .detect = detect,
    .read_mesh = read_mesh,
    .write_mesh = write_mesh,
    .stream_mesh = stream_mesh,
    .holds_collapsed = true,
    .float_coordinates = true,
};
