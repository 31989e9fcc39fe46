#include "format/fem/bulk_fields.h"

#include <ctype.h>
#include <string.h>

#include "base/memory.h"
#include "base/number.h"
#include "base/words.h"

enum { SHORT = 8, LONG = 16, DATA_COLUMNS = 64, LAST_COLUMN = SHORT + DATA_COLUMNS };

/* Part of a line. */
typedef struct {
    const char *begin, *end;
} substring;

static substring trimmed(substring text)
{
    while (text.begin < text.end && lam_is_blank(*text.begin))
        text.begin++;
    while (text.begin < text.end && lam_is_blank(text.end[-1]))
        text.end--;
    return text;
}

static size_t length_of(substring text)
{
    return (size_t)(text.end - text.begin);
}

static substring up_to(const char *text, char separator)
{
    const char *end = text;
    while (*end && *end != separator)
        end++;
    return (substring){text, end};
}

static bool has_any(substring text, const char *characters)
{
    return strcspn(text.begin, characters) < length_of(text);
}

static bool copy_substring(char to[LAM_FIELD_SIZE], substring text)
{
    if (length_of(text) >= LAM_FIELD_SIZE)
        return false;
    memcpy(to, text.begin, length_of(text));
    to[length_of(text)] = '\0';
    return true;
}

static int add_field(lam_card *card, substring text, lam_error *err)
{
    text = trimmed(text);
    const bool blank = length_of(text) == 0;
    if (card->count == LAM_CARD_FIELDS)
        return blank ? 0 : lam_fail(err, LAM_EDATA, "%s has too many fields", card->name);
    if (!copy_substring(card->fields[card->count++], text))
        return lam_fail(err, LAM_EDATA, "a field is longer than %d characters", LAM_FIELD_SIZE - 1);
    if (!blank)
        card->written = card->count;
    return 0;
}

/* Adds blank fields, up to a multiple of `step`. */
static void pad_fields(lam_card *card, unsigned step)
{
    while (card->count % step)
        card->fields[card->count++][0] = '\0';
}

/* Whether what stands after a full line of fields only marks that the card goes on. */
static bool is_continuation_mark(substring text)
{
    text = trimmed(text);
    return length_of(text) > 0 && !isdigit((unsigned char)*text.begin) && *text.begin != '-' &&
           !has_any(text, ".");
}

static int add_separated(lam_card *card, const char *line, char separator, unsigned per_line,
                         lam_error *err)
{
    /* A continuation may do without its mark, and go straight on from the last field. */
    substring field = up_to(line, separator);
    const substring head = trimmed(field);
    const bool unmarked = isdigit((unsigned char)*head.begin);
    if (card->count > 0 && !unmarked && length_of(head) > 0 && !strchr("+*", *head.begin))
        return lam_fail(err, LAM_EDATA, "neither a card, nor a continuation of %s", card->name);
    if (unmarked)
        card->count = card->written;
    else
        pad_fields(card, per_line);
    const unsigned first = card->count;
    if (unmarked && add_field(card, field, err) < 0)
        return -1;
    while (*field.end) {
        field = up_to(field.end + 1, separator);
        const bool full = card->count > first && card->count % per_line == 0;
        if (!(full && is_continuation_mark(field)) && add_field(card, field, err) < 0)
            return -1;
    }
    if (card->count == first && add_field(card, (substring){line, line}, err) < 0)
        return -1;
    card->count = LAM_MIN(card->count, LAM_MAX(card->written, first + 1));
    return 0;
}

/* A tab goes on to the next multiple of eight columns. */
static int add_columns(lam_card *card, const char *line, unsigned width, lam_error *err)
{
    char columns[LAST_COLUMN];
    memset(columns, ' ', sizeof columns);
    for (size_t column = 0; *line && column < LAST_COLUMN; line++) {
        if (*line == '\t')
            column += SHORT - column % SHORT;
        else
            columns[column++] = *line;
    }
    const substring head = trimmed((substring){columns, columns + SHORT});
    const size_t name_size = strlen(card->name) + (width == LONG);
    const bool bad_name = head.begin > columns || length_of(head) > name_size;
    const bool bad_mark = length_of(head) > 0 && !strchr("+*", *head.begin);
    if (card->count == 0 ? bad_name : bad_mark)
        return lam_fail(
            err, LAM_EDATA,
            "the fields of %s are neither separated by commas nor in columns of 8 or 16",
            card->name);
    pad_fields(card, DATA_COLUMNS / width);
    for (const char *at = columns + SHORT; at < columns + LAST_COLUMN; at += width)
        if (add_field(card, (substring){at, at + width}, err) < 0)
            return -1;
    return 0;
}

/* Whether each tab of a line separates one value from the next, however long the values are. If
 * not, its tabs stand for blanks. */
static bool is_tab_separated(const char *line, unsigned width)
{
    if (!strchr(line, '\t') || strchr(line, ' '))
        return false;
    substring field = up_to(line, '\t');
    if (length_of(field) >= SHORT)
        return false;
    for (unsigned count = 1; *field.end; count++) {
        field = up_to(field.end + 1, '\t');
        char text[LAM_FIELD_SIZE];
        double value;
        if (width == LONG && count > DATA_COLUMNS / LONG && !is_continuation_mark(field))
            return false;
        if (length_of(field) > SHORT && !(has_any(field, ".") && copy_substring(text, field) &&
                                          lam_parse_bulk_real(text, &value)))
            return false;
    }
    return true;
}

int lam_card_add_line(lam_card *card, const char *line, lam_error *err)
{
    const substring head = up_to(line, ',');
    const bool is_free =
        *head.end && length_of(head) < LAST_COLUMN && !has_any(trimmed(head), " \t;");
    const char *start = lam_skip_blanks(line);
    const char *sign = card->count == 0 ? start + strlen(card->name) : start;
    const unsigned width = *sign == '*' ? LONG : SHORT;
    if (is_free || is_tab_separated(line, width))
        return add_separated(card, line, is_free ? ',' : '\t', DATA_COLUMNS / width, err);
    return add_columns(card, line, width, err);
}

int lam_card_integer(const lam_card *card, unsigned index, const char *what, uint32_t *value,
                     lam_error *err)
{
    const char *text = lam_card_field(card, index);
    uint64_t whole = 0;
    if (*text && !lam_parse_count(text, UINT32_MAX, &whole))
        return lam_fail(err, LAM_EDATA, "%s has '%s' for %s, which is not a whole number %s",
                        card->name, text, what, "from 0 to 4294967295");
    *value = (uint32_t)whole;
    return 0;
}

int lam_card_real(const lam_card *card, unsigned index, const char *what, double *value,
                  lam_error *err)
{
    const char *text = lam_card_field(card, index);
    *value = 0;
    if (*text && !lam_parse_bulk_real(text, value))
        return lam_fail(err, LAM_EDATA, "%s has '%s' for %s, which is not a number", card->name,
                        text, what);
    return 0;
}

bool lam_parse_bulk_real(const char *text, double *value)
{
    char usual[LAM_FIELD_SIZE + 2];
    size_t size = 0;
    for (; *text; text++) {
        const bool sign = *text == '+' || *text == '-';
        if (size >= LAM_FIELD_SIZE)
            return false;
        if (sign && size > 0 && usual[size - 1] != 'e')
            usual[size++] = 'e';
        if (sign || *text == '.' || isdigit((unsigned char)*text))
            usual[size++] = *text;
        else if (strchr("dDeE", *text))
            usual[size++] = 'e';
        else
            return false;
    }
    usual[size] = '\0';
    return lam_parse_number(usual, value);
}
