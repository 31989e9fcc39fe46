#include "format/syntax/csv.h"

#include <ctype.h>

#include "base/number.h"
#include "base/words.h"

/* In the order of preference. */
#define SEPARATORS ";|,\t "

enum { NUMBER_SIZE = 64, MAX_JOINED_LINES = 100 };

/* Whether `next` opens or closes a quote. One within a cell, as in 5" pipe, is only a letter. */
static bool is_quote(bool quoted, char before, char next)
{
    return next == '"' && (quoted || strchr(SEPARATORS "\"", before));
}

size_t lam_comment_mark(const char *record)
{
    const char *start = lam_skip_blanks(record);
    const bool is_error_value = *start == '#' && strncmp(start, "#N/A", 4) == 0;
    if (!*start || is_error_value)
        return 0;
    if (!strchr("#$%!", *start) && strncmp(start, "//", 2) != 0)
        return 0;
    return (size_t)(start - record) + strspn(start, "#$%!/");
}

/* Cuts off a comment, and returns whether a quote is open at the end. */
static bool scan_line(char *line, bool quoted)
{
    char before = ' ', last_shown = ' ';
    for (; *line; before = *line++) {
        quoted ^= is_quote(quoted, before, *line);
        if (!quoted && *line == '#' && before == ' ' && isdigit((unsigned char)last_shown)) {
            *line = '\0';
            break;
        }
        if (*line != ' ')
            last_shown = *line;
    }
    return quoted;
}

int lam_record_next(lam_lines *lines, lam_buffer *joined, char **record, lam_error *err)
{
    int got = lam_lines_next(lines, record, err);
    if (got <= 0 || lam_comment_mark(*record) || !scan_line(*record, false))
        return got;
    const uint64_t first = lines->number;
    joined->size = 0;
    lam_buffer_puts(joined, *record);
    for (bool quoted = true; quoted;) {
        if ((got = lam_lines_next(lines, record, err)) < 0)
            return -1;
        if (got == 0 || lines->number - first > MAX_JOINED_LINES)
            return lam_input_fail(lines->in, err, "line %" PRIu64 ": a quote is not closed", first);
        quoted = scan_line(*record, true);
        lam_buffer_printf(joined, " %s", *record);
    }
    *record = lam_buffer_text(joined);
    return lam_buffer_status(joined, err) < 0 ? -1 : 1;
}

int lam_cells_split(lam_cells *cells, const char *record, char separator, lam_buffer *store,
                    lam_error *err)
{
    const bool by_blanks = separator == ' ';
    store->size = cells->count = 0;
    char *to = (char *)lam_buffer_room(store, strlen(record) + 1, err);
    if (!to)
        return -1;
    for (size_t count = 0; count < LAM_MAX_CELLS; record++) {
        char *const start = to, before = ' ';
        record = by_blanks ? lam_skip_blanks(record) : record;
        for (bool quoted = false;
             *record && (quoted || !(by_blanks ? lam_is_blank(*record) : *record == separator));
             before = *record++) {
            if (is_quote(quoted, before, *record))
                quoted = !quoted;
            else
                *to++ = *record;
        }
        *to++ = '\0';
        cells->cell[count] = lam_trim(start);
        if (*cells->cell[count++])
            cells->count = count;
        if (!*record)
            break;
    }
    return 0;
}

int lam_cells_guess(lam_cells *cells, const char *record, char *separator, lam_buffer *store,
                    lam_error *err)
{
    size_t best = 0;
    *separator = ' ';
    for (const char *each = SEPARATORS; *each; each++) {
        if (!strchr(record, *each))
            continue;
        if (lam_cells_split(cells, record, *each, store, err) < 0)
            return -1;
        const size_t score = 1 + lam_cells_numbers(cells);
        if (score > best) {
            best = score;
            *separator = *each;
        }
    }
    return lam_cells_split(cells, record, *separator, store, err);
}

bool lam_cell_number(const char *cell, double *value)
{
    char text[NUMBER_SIZE];
    size_t length = strlen(cell);
    if (length == 0 || length >= sizeof text || strpbrk(cell, "xX"))
        return false;
    const bool percent = cell[length - 1] == '%';
    length -= percent;
    for (size_t i = 0; i < length; i++) {
        text[i] = cell[i];
        if (cell[i] == ',')
            text[i] = '.';
        else if (cell[i] == 'd' || cell[i] == 'D') /* Fortran's exponent. */
            text[i] = 'e';
    }
    text[length] = '\0';
    if (!lam_parse_number(text, value))
        return false;
    *value /= percent ? 100 : 1;
    return true;
}

size_t lam_cells_numbers(const lam_cells *cells)
{
    size_t count = 0;
    double value;
    for (size_t i = 0; i < cells->count; i++)
        count += lam_cell_number(cells->cell[i], &value);
    return count;
}
