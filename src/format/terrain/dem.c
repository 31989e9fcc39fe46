/* A DEM is fixed-width Fortran text in blocks of 1024 bytes: a header, and then a profile for each
 * column of the map. Profiles may start at different rows, so all are read before the map is made.
 */
#include "format/terrain/dem.h"

#include <ctype.h>

#include "base/memory.h"
#include "base/number.h"

/* Widths of fields and blocks. The last 4 bytes of a block are padding. */
enum { INTEGER = 6, SHORT_REAL = 12, REAL = 24, BLOCK = 1024, BLOCK_USED = 1020 };

/* Offsets in the header, which is record A, and in a profile, which is a record B. */
enum { A_TITLE_END = 144, A_UNITS = 528, A_SPACING = 816, A_PROFILES = 858, A_END = 864 };
enum { B_COUNT = 12, B_WIDTH = 18, B_Y = 48, B_DATUM = 72, B_HEIGHTS = 144 };

typedef enum { RADIANS, FEET, METRES, ARC_SECONDS } unit;

static const double METRES_PER_FOOT = 0.3048, EARTH_RADIUS = 6371008.8;

typedef struct {
    unit ground, height;
    double spacing[3];
    double profiles;
    size_t end; /* Of the fields that we read, in the file. */
} header;

/* A column of elevation samples, from south to north. */
typedef struct {
    double y, datum;
    uint32_t count;
} profile;

typedef struct {
    lam_bytes text;
    size_t at;
    header head;
    LAM_ARRAY(profile) profiles;
    LAM_ARRAY(float) heights; /* Of one profile after another. */
} reader;

/* Reads a field that fills its width to the right. */
static bool integer_at(lam_bytes text, size_t offset, int32_t *value)
{
    if (offset + INTEGER > text.size)
        return false;
    const uint8_t *at = text.data + offset, *end = at + INTEGER;
    while (at < end - 1 && *at == ' ')
        at++;
    const bool negative = *at == '-';
    at += at < end - 1 && (negative || *at == '+');
    int32_t size = 0;
    for (; at < end && isdigit(*at); at++)
        size = size * 10 + (*at - '0');
    *value = negative ? -size : size;
    return at == end;
}

/* Reads a number as Fortran does: anywhere in its field, with D for E, and 0 if it is blank. */
static bool real_at(lam_bytes text, size_t offset, size_t width, double *value)
{
    if (offset + width > text.size)
        return false;
    char field[REAL + 1] = "";
    for (size_t i = 0; i < width; i++) {
        const uint8_t byte = text.data[offset + i];
        field[i] = (char)(byte ? byte : ' ');
        if (toupper(byte) == 'D')
            field[i] = 'E';
    }
    *value = 0;
    return strspn(field, " ") == width || lam_parse_number(field, value);
}

/* `shift` is how far the fields stand from where they belong. */
static bool header_at(lam_bytes text, ptrdiff_t shift, header *head)
{
    const size_t units = (size_t)(A_UNITS + shift), spacing = (size_t)(A_SPACING + shift);
    int32_t ground, height;
    if (!integer_at(text, units, &ground) || !integer_at(text, units + INTEGER, &height))
        return false;
    if (ground < RADIANS || ground > ARC_SECONDS)
        return false;
    if (height != FEET && height != METRES)
        return false;
    *head =
        (header){.ground = (unit)ground, .height = (unit)height, .end = (size_t)(A_END + shift)};
    for (size_t axis = 0; axis < 3; axis++)
        if (!real_at(text, spacing + axis * SHORT_REAL, SHORT_REAL, &head->spacing[axis]))
            return false;
    return real_at(text, (size_t)(A_PROFILES + shift), INTEGER, &head->profiles) &&
           (shift == 0 || (head->spacing[0] > 0 && head->spacing[1] > 0 && head->spacing[2] > 0));
}

/* A title that was edited, trimmed or saved in another encoding moves all that follows it. */
static bool find_header(lam_bytes text, header *head)
{
    for (ptrdiff_t shift = 0; shift <= A_TITLE_END; shift++)
        if (header_at(text, shift, head) || header_at(text, -shift, head))
            return true;
    return false;
}

bool lam_is_dem(lam_bytes text)
{
    header head;
    return find_header(text, &head);
}

static bool profile_at(lam_bytes block, profile *column)
{
    int32_t row, number, count, width;
    if (!integer_at(block, 0, &row) || !integer_at(block, INTEGER, &number))
        return false;
    if (!integer_at(block, B_COUNT, &count) || count < 1)
        return false;
    if (!integer_at(block, B_WIDTH, &width) || width != 1)
        return false;
    column->count = (uint32_t)count;
    return real_at(block, B_Y, REAL, &column->y) && real_at(block, B_DATUM, REAL, &column->datum);
}

/* Producers end the header anywhere from its last needed field to the end of its block. */
static int find_first_profile(reader *self, lam_error *err)
{
    const size_t last = LAM_MIN(self->head.end + BLOCK - A_END + INTEGER, self->text.size);
    for (self->at = self->head.end; self->at < last; self->at++) {
        const lam_bytes rest = {self->text.data + self->at, self->text.size - self->at};
        profile first;
        if ((lam_bytes_start_with(rest, "     1     1") ||
             lam_bytes_start_with(rest, "     1     0")) &&
            profile_at(rest, &first))
            return 0;
    }
    return lam_fail(err, LAM_EDATA,
                    "no profile follows the DEM's header; it is cut short or damaged");
}

static bool at_line_end(const reader *self)
{
    return self->at < self->text.size &&
           (self->text.data[self->at] == '\n' || self->text.data[self->at] == '\r');
}

/* A block ends after 1024 bytes, or sooner with its line. */
static lam_bytes next_block(reader *self)
{
    while (at_line_end(self))
        self->at++;
    const size_t start = self->at, end = LAM_MIN(start + BLOCK, self->text.size);
    while (self->at < end && !at_line_end(self))
        self->at++;
    return (lam_bytes){self->text.data + start, self->at - start};
}

static int refuse(const reader *self, lam_bytes block, size_t offset, const char *wanted,
                  lam_error *err)
{
    const size_t number = self->profiles.count + 1;
    if (self->at == self->text.size && block.size < offset + (offset ? INTEGER : B_HEIGHTS))
        return lam_fail(err, LAM_EDATA, "the DEM is cut short in profile %zu of %.0f", number,
                        self->head.profiles);
    return lam_fail(err, LAM_EDATA,
                    "profile %zu, byte %zu: expected %s; a DEM's fields must keep their columns",
                    number, (size_t)(block.data - self->text.data) + offset, wanted);
}

static bool is_no_data(int32_t stored)
{
    return stored == -32767 || stored == -32768 || stored == -32000;
}

static int read_profile(reader *self, lam_error *err)
{
    lam_bytes block = next_block(self);
    profile column;
    if (!profile_at(block, &column))
        return refuse(self, block, 0, "the start of a profile", err);
    const double metres = self->head.height == FEET ? METRES_PER_FOOT : 1;
    size_t offset = B_HEIGHTS;
    for (uint32_t i = 0; i < column.count; i++, offset += INTEGER) {
        if (offset == BLOCK_USED) {
            block = next_block(self);
            offset = 0;
        }
        int32_t stored;
        if (!integer_at(block, offset, &stored))
            return refuse(self, block, offset, "a height", err);
        const double height = (column.datum + stored * self->head.spacing[2]) * metres;
        if (!(fabs(height) < 1e9))
            return refuse(self, block, offset, "a height of under 1e9 m", err);
        if (LAM_PUSH(&self->heights, is_no_data(stored) ? NAN : (float)height, err) < 0)
            return -1;
    }
    return LAM_PUSH(&self->profiles, column, err);
}

/* Angles become lengths on a sphere, at the latitude `middle`. */
static int set_spacing(lam_height_map *map, const header *head, double middle, lam_error *err)
{
    double north = head->ground == FEET ? METRES_PER_FOOT : 1, east = north;
    if (head->ground == RADIANS || head->ground == ARC_SECONDS) {
        const double radians = head->ground == RADIANS ? 1 : M_PI / (180 * 3600);
        if (!(fabs(middle * radians) < M_PI / 2))
            return lam_fail(err, LAM_EDATA,
                            "the DEM's unit is an angle, but its latitude would be %g degrees",
                            middle * radians * 180 / M_PI);
        north = EARTH_RADIUS * radians;
        east = north * cos(middle * radians);
    }
    map->dx = head->spacing[0] * east;
    map->dy = head->spacing[1] * north;
    map->in_metres = true;
    return 0;
}

/* A profile's column is its place in the file, since some producers write a wrong x. */
static int fill_map(const reader *self, lam_height_map *map, lam_error *err)
{
    const profile *profiles = self->profiles.at;
    const size_t columns = self->profiles.count;
    const double dy = self->head.spacing[1];
    double south = INFINITY, rows = 0;
    for (size_t x = 0; x < columns; x++)
        south = fmin(south, profiles[x].y);
    for (size_t x = 0; x < columns; x++)
        rows = fmax(rows, round((profiles[x].y - south) / dy) + profiles[x].count);
    /* No map sheet is this sparse, and memory must follow the bytes of the file. */
    if (rows * (double)columns > fmin(64.0 * (double)self->heights.count + 1e5, UINT32_MAX))
        return lam_fail(err, LAM_EDATA,
                        "the DEM's profiles are scattered over %g rows; the y of one, or the "
                        "spacing, is wrong",
                        rows);
    if (set_spacing(map, &self->head, south + (rows - 1) * dy / 2, err) < 0)
        return -1;
    if (lam_height_map_start(map, (uint32_t)columns, (uint32_t)rows, err) < 0)
        return -1;
    const float *next = self->heights.at;
    for (size_t x = 0; x < columns; x++) {
        const uint32_t first = (uint32_t)round((profiles[x].y - south) / dy);
        for (uint32_t i = 0; i < profiles[x].count; i++)
            lam_height_row(map, first + i)[x] = *next++;
    }
    return 0;
}

static int check_header(const header *head, lam_error *err)
{
    for (int axis = 0; axis < 3; axis++)
        if (!(head->spacing[axis] >= 1e-12 && head->spacing[axis] <= 1e12))
            return lam_fail(err, LAM_EDATA, "the DEM's header gives a spacing of %g in %c",
                            head->spacing[axis], "xyz"[axis]);
    if (head->profiles < 1 || head->profiles != floor(head->profiles))
        return lam_fail(err, LAM_EDATA, "the DEM's header counts %g profiles", head->profiles);
    return 0;
}

int lam_dem_decode(lam_height_map *map, lam_bytes text, lam_error *err)
{
    reader self = {.text = text};
    if (!find_header(text, &self.head))
        return lam_fail(err, LAM_EDATA, "the header is not that of a USGS DEM");
    if (check_header(&self.head, err) < 0)
        return -1;
    int status = find_first_profile(&self, err);
    while (status == 0 && (double)self.profiles.count < self.head.profiles)
        status = read_profile(&self, err);
    if (status == 0)
        status = fill_map(&self, map, err);
    free(self.profiles.at);
    free(self.heights.at);
    return status;
}
