#include "format/gcode/read_words.h"

#include <assert.h>
#include <ctype.h>
#include <string.h>

#include "base/words.h"

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool is_letter(char c)
{
    return (c | ' ') >= 'a' && (c | ' ') <= 'z';
}

bool lam_gcode_number(const char **text, bool spaced, double *value)
{
    const char *at = lam_skip_blanks(*text);
    const bool negative = *at == '-';
    at += negative || *at == '+';
    /* Both are exact up to 15 digits, so their quotient is correctly rounded. */
    double whole = 0, scale = 1;
    bool point = false, any = false;
    for (;; at++) {
        if (is_digit(*at)) {
            any = true;
            if (point && scale > 1e20)
                continue;
            whole = whole * 10 + (*at - '0');
            scale *= point ? 10 : 1;
        } else if (!point && (*at == '.' || (*at == ',' && is_digit(at[1])))) {
            point = true;
        } else if (!spaced || !lam_is_blank(*at)) {
            break;
        }
    }
    if (any) {
        *value = (negative ? -whole : whole) / scale;
        *text = at;
    }
    return any;
}

bool lam_gcode_columns(const char **text, double columns[2])
{
    const char *at = *text;
    if (!lam_gcode_number(&at, false, &columns[0]) || !lam_is_blank(*at) ||
        !lam_gcode_number(&at, false, &columns[1]))
        return false;
    *text = lam_skip_blanks(at);
    return true;
}

bool lam_gcode_preview(lam_bytes *text, char line[LAM_GCODE_PREVIEW])
{
    if (text->size == 0)
        return false;
    size_t length = 0;
    while (text->size > 0) {
        const uint8_t byte = *text->data++;
        text->size--;
        if (byte == '\n' || byte == '\r')
            break;
        if (length < LAM_GCODE_PREVIEW - 1)
            line[length++] = (char)(byte < 0x80 ? byte : ' ');
    }
    line[length] = '\0';
    return true;
}

size_t lam_gcode_macro(const char *text)
{
    size_t length = 0;
    while (is_letter(text[length]) || text[length] == '_' || (length > 1 && is_digit(text[length])))
        length++;
    return length > 2 ? length : 0;
}

/* The M codes whose words we use. Others may be followed by any text. */
static bool takes_numbers(int tenths)
{
    static const int codes[] = {104, 109, 200, 201, 203, 204, 205, 220, 221};
    for (size_t i = 0; i < sizeof codes / sizeof *codes; i++)
        if (tenths == codes[i] * 10)
            return true;
    return false;
}

static int refuse_character(const char *at, lam_error *err)
{
    if (*at == '#' || *at == '[' || *at == '{')
        return lam_fail(err, LAM_EDATA, "lamvox cannot follow %s ('%c'); write plain numbers",
                        *at == '#' ? "parameters" : "expressions", *at);
    if (*at == '@' || *at == '^')
        return lam_fail(err, LAM_EDATA, "lamvox cannot follow polar coordinates ('%c')", *at);
    if (*at == ',')
        return lam_fail(err, LAM_EDATA, "a comma stands where it is no decimal mark");
    char shown[16];
    lam_copy_name(shown, sizeof shown, at);
    return lam_fail(err, LAM_EDATA, "a letter and its number should stand at '%s'", shown);
}

static int add_word(lam_gcode_block *block, char letter, double value, lam_error *err)
{
    assert(letter >= 'A' && letter <= 'Z');
    const bool code = letter == 'G' || letter == 'M';
    if (!(fabs(value) <= (code ? 1e5 : LAM_PROGRAM_REACH)))
        return lam_fail(err, LAM_EDATA, "the number after %c is too large", letter);
    if (code) {
        if (block->code_count == LAM_GCODE_MAX_CODES)
            return lam_fail(err, LAM_EDATA, "more than %d codes on a line", LAM_GCODE_MAX_CODES);
        block->codes[block->code_count++] =
            (lam_gcode_code){.letter = letter, .tenths = (int)lround(value * 10)};
        return 0;
    }
    if (lam_gcode_has(block, letter))
        return lam_fail(err, LAM_EDATA, "%c stands twice", letter);
    block->letters |= lam_gcode_bit(letter);
    block->values[letter - 'A'] = value;
    return 0;
}

/* Notes the decimal mark of the number between `start` and `end`. */
static int note_decimal_mark(lam_gcode_block *block, char letter, const char *start,
                             const char *end, lam_error *err)
{
    const char *mark = start;
    while (mark < end && *mark != '.' && *mark != ',')
        mark++;
    if (mark == end)
        return 0;
    block->points |= *mark == '.';
    block->commas |= *mark == ',';
    if (block->points && block->commas)
        return lam_fail(err, LAM_EDATA, "both points and commas stand in numbers; write points");
    if (*mark == ',' && letter == 'F' && mark - start <= 2 && strspn(mark + 1, "0123456789") == 3)
        return lam_fail(
            err, LAM_EDATA,
            "the comma in F%.*s may mark decimals or thousands; write the feed without it",
            (int)(mark + 4 - start), start);
    return 0;
}

/* As in "G28 X Y". A move never has such letters. */
static bool takes_bare_letters(const lam_gcode_block *block)
{
    return block->code_count && (block->codes[0].letter == 'M' || block->codes[0].tenths > 30);
}

int lam_gcode_words(const char *text, bool marlin, lam_gcode_block *block, lam_error *err)
{
    block->code_count = block->letters = 0;
    block->points = block->commas = false;
    for (const char *at = text; *(at = lam_skip_blanks(at)) && *at != ';';) {
        if (*at == '(') {
            at = strchr(at, ')');
            if (!at)
                return lam_fail(err, LAM_EDATA, "a comment lacks its ')'");
            at++;
            continue;
        }
        if (marlin && *at == '*') /* A checksum. */
            break;
        if (!is_letter(*at))
            return refuse_character(at, err);
        const char letter = (char)toupper((unsigned char)*at++);
        double value = 0;
        const char *number = at;
        const bool numbered = lam_gcode_number(&at, !marlin, &value);
        if (note_decimal_mark(block, letter, number, at, err) < 0)
            return -1;
        at = lam_skip_blanks(at);
        if (!marlin && letter == 'O' && (!numbered || is_letter(*at)))
            return lam_fail(err, LAM_EDATA, "lamvox cannot follow subroutines and loops (O words)");
        if (!numbered && *at && strchr("#[{", *at))
            return refuse_character(at, err);
        if (!numbered && !(marlin && takes_bare_letters(block)))
            return lam_fail(err, LAM_EDATA, "%c lacks its number", letter);
        if (letter != 'N' && add_word(block, letter, value, err) < 0)
            return -1;
        if (marlin && letter == 'M' && !takes_numbers(block->codes[block->code_count - 1].tenths))
            break;
    }
    return 0;
}
