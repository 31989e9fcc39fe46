#include "canvas/font.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"

enum { BASELINE = 3, CAPITAL = 10, CURVE_STEPS = 6, MAX_POINTS = 128 };
static const double GAP = 2.6, BLANK = 2.4, WEIGHT = 1.2;

/* A glyph is strokes separated by blanks, and a stroke is points of two characters each. The first
 * is x: a digit for a point on the line, or a letter (a is 0) for the control point of a quadratic
 * curve. Between two control points the line passes midway. The second is y in hexadecimal, with
 * descenders at 0, the baseline at 3, small letters up to a and capitals up to d. */
// clang-format off
static const char *const glyphs[128] = {
    [' '] = "",
    ['!'] = "0d06 0303", ['"'] = "0d0a 2d2a", ['#'] = "3d13 6d43 0a7a 0666",
    ['$'] = "6cfd3dad0ba938g765g333b304 3e32",
    ['%'] = "0bad2ded4be929a90b 55f777j795j373f355 8d13",
    ['&'] = "832abd3dfd5bf938a705a333g378", ['\''] = "0d0a", ['('] = "3eab07a431",
    [')'] = "0edb37d401", ['*'] = "2d28 0c49 4c09", ['+'] = "0868 3b35", [','] = "1401",
    ['-'] = "0747", ['.'] = "0303", ['/'] = "4d02", ['0'] = "3dad08a333g368gd3d",
    ['1'] = "0b3d33 0363", ['2'] = "0bbd3dgd6ag8460363", ['3'] = "0cbd3dgd6bg838g866g333b304",
    ['4'] = "535d0676", ['5'] = "6d1d08b939g966g333b304", ['6'] = "5d4dad0706a333g366g939a906",
    ['7'] = "0d6d23", ['8'] = "38a8ad3dgdg838a8a333g3g838", ['9'] = "1323g3696agd3dad0aa737g76a",
    [':'] = "0303 0909", [';'] = "1401 1919", ['<'] = "6b0865", ['='] = "0969 0666",
    ['>'] = "0b6805", ['?'] = "0bbd3dgd6bg93836 3333",
    ['@'] = "6a66g575j598jd5dad08a34363 69fa4aca28c646g668",
    ['A'] = "034d83 1676", ['B'] = "030d3dgd6bg83808 38h876h34303", ['C'] = "7cgd4dad08a343g374",
    ['D'] = "030d3dhd78h33303", ['E'] = "6d0d0363 0858", ['F'] = "6d0d03 0858",
    ['G'] = "7cgd4dad08a343g3747848", ['H'] = "030d 737d 0878", ['I'] = "030d",
    ['J'] = "4d46e323b304", ['K'] = "030d 6d06 2863", ['L'] = "0d0363", ['M'] = "030d458d83",
    ['N'] = "030d737d", ['O'] = "4dad08a343i388id4d", ['P'] = "030d3dgd6ag73707",
    ['Q'] = "4dad08a343i388id4d 5582", ['R'] = "030d3dgd6bg83808 3863",
    ['S'] = "6cfd3dad0ba938g765g333b304", ['T'] = "0d8d 4d43", ['U'] = "0d07a3h3777d",
    ['V'] = "0d438d", ['W'] = "0d234b638d", ['X'] = "037d 0d73", ['Y'] = "0d488d 4843",
    ['Z'] = "0d7d0373", ['['] = "3e0e0131", ['\\'] = "0d42", [']'] = "0e3e3101", ['^'] = "093d69",
    ['_'] = "0161", ['`'] = "0d2b", ['a'] = "19ca3afa5753 5737a705a323e355",
    ['b'] = "0d03 07aa3agag333a306", ['c'] = "59ea3aaaa333e354", ['d'] = "6d63 67ga3aaaa333g366",
    ['e'] = "0767ga3aaaa333e354", ['f'] = "4d3dbd1b13 0a4a",
    ['g'] = "6a63g030c011 67ga3aaaa333g366", ['h'] = "0d03 07aa3afa5753", ['i'] = "030a 0d0d",
    ['j'] = "2a22c000 2d2d", ['k'] = "0d03 5a05 2753", ['l'] = "0d05a323",
    ['m'] = "0a03 08aa2aea4843 48ea6aia8883", ['n'] = "0a03 07aa3afa5753",
    ['o'] = "3aaaa333g3ga3a", ['p'] = "0a00 07aa3agag333a306", ['q'] = "6a60 67ga3aaaa333g366",
    ['r'] = "0a03 07aa3a4a", ['s'] = "59ea3aaaa7f6f323b304", ['t'] = "1c15b33343 0a4a",
    ['u'] = "0a06a323f356 5a53", ['v'] = "0a336a", ['w'] = "0a2349638a", ['x'] = "035a 0a53",
    ['y'] = "0a33 6a21c000", ['z'] = "0a5a0353", ['{'] = "4ece2c29c808c82723c141", ['|'] = "0e01",
    ['}'] = "0ece2c29c848c82723c101", ['~'] = "07b938f769",
};
// clang-format on

static const char *next_glyph(const char **text)
{
    const uint32_t character = lam_utf8_next(text);
    return character < LAM_COUNT(glyphs) && glyphs[character] ? glyphs[character] : "030d6d6303";
}

static bool is_control(const char *point)
{
    return point[0] >= 'a';
}

static lam_point decode_point(const char *point)
{
    return (lam_point){point[0] - (is_control(point) ? 'a' : '0'),
                       point[1] - (point[1] >= 'a' ? 'a' - 10 : '0') - BASELINE};
}

static double advance(const char *glyph)
{
    double width = *glyph ? 0 : BLANK;
    for (; *glyph; glyph = lam_skip_blanks(glyph + 2))
        width = fmax(width, decode_point(glyph).x);
    return width + GAP;
}

/* Reads one stroke as straight segments, and returns the number of points. */
static size_t flatten(const char **glyph, lam_point points[MAX_POINTS])
{
    const char *point = *glyph;
    size_t count = 0;
    points[count++] = decode_point(point);
    for (point += 2; *point > ' '; point += 2) {
        const lam_point from = points[count - 1], here = decode_point(point);
        if (!is_control(point)) {
            points[count++] = here;
            continue;
        }
        const lam_point to =
            lam_point_lerp(here, decode_point(point + 2), is_control(point + 2) ? 0.5 : 1);
        for (int step = 1; step <= CURVE_STEPS; step++) {
            const double t = (double)step / CURVE_STEPS;
            points[count++] =
                lam_point_lerp(lam_point_lerp(from, here, t), lam_point_lerp(here, to, t), t);
        }
    }
    assert(count <= MAX_POINTS);
    *glyph = lam_skip_blanks(point);
    return count;
}

double lam_font_width(const char *text, double size)
{
    double width = 0;
    while (*text)
        width += advance(next_glyph(&text));
    return fmax(width - GAP, 0) * size / CAPITAL;
}

void lam_font_draw(lam_canvas *canvas, lam_point at, const char *text, double size, lam_color color)
{
    const double unit = size / CAPITAL;
    while (*text) {
        const char *glyph = next_glyph(&text);
        const double width = advance(glyph) * unit;
        while (*glyph) {
            const bool dot = strncmp(glyph, glyph + 2, 2) == 0;
            lam_point points[MAX_POINTS];
            const size_t count = flatten(&glyph, points);
            for (size_t i = 0; i < count; i++)
                points[i] = (lam_point){at.x + points[i].x * unit, at.y - points[i].y * unit};
            canvas->methods->stroke(canvas, (lam_polyline){points, count},
                                    WEIGHT * unit * (dot ? 1.5 : 1), color);
        }
        at.x += width;
    }
}
