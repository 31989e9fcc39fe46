#include "base/lines.h"

#include "base/encoding.h"

/* DOS editors end a file with this byte. */
enum { CONTROL_Z = 0x1a };

int lam_lines_open(lam_lines *lines, lam_input *in, lam_error *err)
{
    *lines = (lam_lines){.in = in};
    return lam_decode_text(in, err) < 0 ? -1 : 0;
}

/* Mends what text picks up from web pages and from files being joined. */
static void plain_spaces(char *line)
{
    char *to = line;
    for (const char *from = line; *from;) {
        if (strncmp(from, "\xc2\xa0", 2) == 0) {
            *to++ = ' ';
            from += 2;
        } else if (strncmp(from, "\xef\xbb\xbf", 3) == 0) {
            from += 3;
        } else if (*from == CONTROL_Z) {
            from++;
        } else {
            *to++ = *from++;
        }
    }
    *to = '\0';
}

static bool is_plain(uint8_t byte)
{
    return (byte >= ' ' && byte < 0x80) || byte == '\t';
}

/* Moves the line ahead into the buffer, up to its end. Sets *odd if any byte is not plain. */
static int gather(lam_lines *lines, bool *odd, lam_error *err)
{
    for (;;) {
        lam_bytes view;
        if (lam_input_peek(lines->in, 1, &view, err) < 0)
            return -1;
        size_t length = 0;
        for (; length < view.size; length++) {
            const uint8_t byte = view.data[length];
            if (is_plain(byte))
                continue;
            if (byte == '\n' || byte == '\r')
                break;
            if (byte == '\0')
                return lam_lines_fail(lines, err, "binary data in the middle of text");
            *odd = true;
        }
        if (lines->line.size + length > LAM_MAX_LINE)
            return lam_lines_fail(lines, err, "longer than the limit of %d MB", LAM_MAX_LINE >> 20);
        lam_buffer_append(&lines->line, view.data, length);
        lam_input_skip(lines->in, length);
        if (length < view.size || view.size == 0)
            return 0;
    }
}

int lam_lines_next(lam_lines *lines, char **line, lam_error *err)
{
    lam_bytes view;
    if (lam_input_peek(lines->in, 1, &view, err) < 0)
        return -1;
    if (view.size == 0)
        return 0;
    lines->number++;
    lines->line.size = 0;
    bool odd = false;
    if (gather(lines, &odd, err) < 0 || lam_input_peek(lines->in, 2, &view, err) < 0)
        return -1;
    lam_input_skip(lines->in, lam_bytes_start_with(view, "\r\n") ? 2 : view.size > 0);
    *line = lam_buffer_text(&lines->line);
    if (odd)
        plain_spaces(*line);
    return lam_buffer_status(&lines->line, err) < 0 ? -1 : 1;
}

void lam_lines_free(lam_lines *lines)
{
    lam_buffer_free(&lines->line);
}
