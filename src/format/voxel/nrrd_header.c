/* The header of a NRRD file: fields ("name: value") and our own keys ("name:=value"). */
#include <ctype.h>
#include <strings.h>

#include "base/lines.h"
#include "format/voxel/nrrd.h"

typedef struct {
    lam_header *header;
    lam_nrrd_layout *layout;
    double sizes[3], steps[9], centre[3], unit[3];
    bool has_centre, has_endian, left_handed;
} fields;

static bool read_type(lam_nrrd_layout *layout, const char *value)
{
    static const struct {
        const char *names;
        lam_nrrd_sample_kind kind;
        size_t width;
    } types[] = {
        {"uchar|unsigned char|uint8|uint8_t", LAM_NRRD_UNSIGNED, 1},
        {"signed char|char|int8|int8_t", LAM_NRRD_SIGNED, 1},
        {"ushort|unsigned short|unsigned short int|uint16|uint16_t", LAM_NRRD_UNSIGNED, 2},
        {"short|short int|signed short|signed short int|int16|int16_t", LAM_NRRD_SIGNED, 2},
        {"uint|unsigned int|uint32|uint32_t", LAM_NRRD_UNSIGNED, 4},
        {"int|signed int|int32|int32_t", LAM_NRRD_SIGNED, 4},
        {"ulonglong|unsigned long long|unsigned long long int|uint64|uint64_t", LAM_NRRD_UNSIGNED,
         8},
        {"longlong|long long|long long int|signed long long|signed long long int|int64|int64_t",
         LAM_NRRD_SIGNED, 8},
        {"float", LAM_NRRD_REAL, 4},
        {"double", LAM_NRRD_REAL, 8},
    };
    for (size_t i = 0; i < LAM_COUNT(types); i++)
        if (lam_choice_find(types[i].names, value) >= 0) {
            layout->kind = types[i].kind;
            layout->width = types[i].width;
            return true;
        }
    return false;
}

static bool read_vectors(char *value, double *numbers, size_t count)
{
    for (char *c = value; (c = strpbrk(c, "(),")); c++)
        *c = ' ';
    return lam_parse_numbers(value, numbers, count) == count;
}

static bool read_spacings(fields *self, char *value)
{
    double spacings[3];
    if (!read_vectors(value, spacings, 3))
        return false;
    for (size_t axis = 0; axis < 3; axis++)
        self->steps[4 * axis] = spacings[axis];
    return true;
}

static bool read_units(fields *self, char *value)
{
    static const double sizes[] = {1, 10, 1000, 1e-3, 1e-3, 1e-3, 1e-3, 1e-6};
    char *rest = NULL;
    for (size_t axis = 0; axis < 3; axis++) {
        const char *word = strtok_r(axis ? NULL : value, "\" \t", &rest);
        const int unit = word ? lam_choice_find("mm|cm|m|um|\xc2\xb5m|micron|microns|nm", word) : 0;
        if (unit < 0)
            return false;
        self->unit[axis] = sizes[unit];
    }
    return true;
}

/* Each gives whether the value is one that can be read. */
static bool read_field(fields *self, const char *name, char *value)
{
    static const lam_nrrd_encoding encodings[] = {
        0, LAM_NRRD_RAW, LAM_NRRD_GZIP, LAM_NRRD_GZIP, LAM_NRRD_TEXT, LAM_NRRD_TEXT, LAM_NRRD_TEXT};
    enum {
        TYPE,
        DIMENSION,
        SIZES,
        ENCODING,
        ENDIAN,
        SPACE,
        DIRECTIONS,
        ORIGIN,
        SPACINGS,
        SPACE_UNITS,
        UNITS,
        LINE_SKIP,
        BYTE_SKIP
    };
    lam_nrrd_layout *layout = self->layout;
    switch (lam_choice_find("type|dimension|sizes|encoding|endian|space|spacedirections|"
                            "spaceorigin|spacings|spaceunits|units|lineskip|byteskip",
                            name)) {
    case TYPE:
        return read_type(layout, value);
    case DIMENSION:
        return strcmp(value, "3") == 0;
    case SIZES:
        return read_vectors(value, self->sizes, 3);
    case ENCODING:
        layout->encoding = encodings[1 + lam_choice_find("raw|gzip|gz|ascii|text|txt", value)];
        return layout->encoding != 0;
    case ENDIAN:
        layout->big_endian = strcasecmp(value, "big") == 0;
        return self->has_endian = lam_choice_find("little|big", value) >= 0;
    case SPACE:
        self->left_handed =
            lam_choice_find("left-anterior-superior|las|3d-left-handed", value) >= 0;
        return true;
    case DIRECTIONS:
        return read_vectors(value, self->steps, 9);
    case ORIGIN:
        return self->has_centre = read_vectors(value, self->centre, 3);
    case SPACINGS:
        return read_spacings(self, value);
    case SPACE_UNITS:
    case UNITS:
        return read_units(self, value);
    case LINE_SKIP:
    case BYTE_SKIP:
        return strcmp(value, "0") == 0;
    default:
        return true;
    }
}

/* "#rrggbb role name", in which a backslash stands twice. */
static bool read_material(lam_materials *materials, char *value, lam_error *err)
{
    char *name = NULL, *to;
    const char *color_text = strtok_r(value, " ", &name), *role_text = strtok_r(NULL, " ", &name);
    const int role = role_text ? lam_choice_find(LAM_ROLES, role_text) : -1;
    lam_color color;
    if (role < 0 || !name || !lam_color_parse(color_text, &color))
        return false;
    for (const char *from = to = name; (*to++ = *from); from++)
        from += from[0] == '\\' && from[1] == '\\';
    return lam_materials_add(materials, name, &color, (lam_role)role, err) > 0;
}

static bool read_key(lam_header *header, const char *name, char *value, lam_error *err)
{
    double *const numbers[] = {&header->grey.scale, &header->grey.offset, &header->grey.level};
    const int number = lam_choice_find("lamvox_scale|lamvox_offset|lamvox_level", name);
    if (number >= 0)
        return lam_parse_number(value, numbers[number]) && header->grey.scale != 0;
    return strncmp(name, "lamvox_material_", strlen("lamvox_material_")) != 0 ||
           read_material(&header->materials, value, err);
}

static int read_line(fields *self, char *line, lam_error *err)
{
    char *value = strchr(line, ':'), *name_end = line, shown[80];
    lam_copy_name(shown, sizeof shown, line);
    if (!value)
        return lam_fail(err, LAM_EDATA, "expected 'field: value' or an empty line, not '%s'",
                        shown);
    for (const char *c = line; c < value; c++)
        if (*c != ' ')
            *name_end++ = (char)tolower((unsigned char)*c);
    const bool is_key = value[1] == '=';
    *name_end = '\0';
    value = lam_trim(value + 1 + is_key);
    if (!is_key && strcmp(line, "datafile") == 0)
        return lam_fail(err, LAM_EDATA,
                        "its samples are in another file; join the two with 'unu save -f nrrd'");
    if (is_key ? read_key(self->header, line, value, err) : read_field(self, line, value))
        return 0;
    return lam_fail(
        err, LAM_EDATA,
        "'%s' cannot be read; a volume needs 3 axes of numbers, stored as raw, gzip or ascii",
        shown);
}

static int make_grid(const fields *self, lam_error *err)
{
    lam_grid *grid = &self->header->grid;
    for (size_t axis = 0; axis < 3; axis++) {
        const double *steps = self->steps + 3 * axis, size = self->sizes[axis];
        const double unit = self->unit[axis] * (self->left_handed && axis == 0 ? -1 : 1),
                     step = steps[axis] * unit;
        if (size < 1 || size > LAM_MAX_AXIS || size != floor(size))
            return lam_fail(err, LAM_EDATA, "it needs three sizes from 1 to %d", LAM_MAX_AXIS);
        if ((fabs(steps[(axis + 1) % 3]) + fabs(steps[(axis + 2) % 3])) * size >
            0.1 * fabs(steps[axis]))
            return lam_fail(err, LAM_EDATA,
                            "its axes do not run along X, Y and Z in that order; resample it in "
                            "the program that wrote it");
        self->layout->reversed[axis] = step < 0;
        grid->size[axis] = (uint32_t)size;
        grid->pitch.at[axis] = fabs(step);
        /* NRRD's origin is the centre of the first sample, and ours the lowest corner. */
        const double corner =
            self->centre[axis] * unit + fmin(step, 0) * (size - 1) - fabs(step) / 2;
        grid->origin.at[axis] = self->has_centre ? corner : 0;
    }
    self->header->layers.end = grid->size[LAM_Z];
    return lam_grid_check(grid, err);
}

static int finish_header(const fields *self, lam_error *err)
{
    const lam_nrrd_layout *layout = self->layout;
    if (!layout->width)
        return lam_fail(err, LAM_EDATA, "its header lacks the type");
    if (!layout->encoding)
        return lam_fail(err, LAM_EDATA, "its header lacks the encoding");
    if (layout->width > 1 && layout->encoding != LAM_NRRD_TEXT && !self->has_endian)
        return lam_fail(err, LAM_EDATA, "its header lacks the endian");
    self->header->type = self->header->materials.count ? LAM_VOXEL_MATERIAL : LAM_VOXEL_GREY;
    lam_materials_normalize(&self->header->materials, err);
    return make_grid(self, err);
}

int lam_nrrd_read_header(lam_input *in, lam_header *header, lam_nrrd_layout *layout, lam_error *err)
{
    fields self = {.header = header,
                   .layout = layout,
                   .steps = {1, 0, 0, 0, 1, 0, 0, 0, 1},
                   .unit = {1, 1, 1}};
    lam_buffer buffer = {0};
    lam_printer_clear(&header->printer);
    header->grey = (lam_grey){.scale = 1, .level = LAM_UNSET};
    char *line = lam_head_line(in, &buffer, err);
    int result = 0;
    while (result == 0 && line && (line = lam_head_line(in, &buffer, err)) && *line)
        result = *line == '#' ? 0 : read_line(&self, line, err);
    const bool ended = line != NULL;
    lam_buffer_free(&buffer);
    if (!ended)
        return -1;
    if (result < 0 || finish_header(&self, err) < 0)
        return lam_fail_in(err, "%s", lam_input_name(in));
    return 0;
}
