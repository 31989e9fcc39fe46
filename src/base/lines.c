#include "base/lines.h"

#include <strings.h>

#include "base/encoding.h"
#include "base/words.h"

/* DOS editors end a file with this byte. */
enum { CONTROL_Z = 0x1a };

enum { MAX_HEAD_LINE = 1 << 20 };

static const char MARK[] = "\xef\xbb\xbf";

int lam_lines_open(lam_lines *lines, lam_input *in, lam_error *err)
{
    *lines = (lam_lines){.in = in};
    return lam_decode_text(in, err) < 0 ? -1 : 0;
}

/* Repairs what text picks up from web pages and from files being joined. */
static void plain_spaces(char *line)
{
    char *to = line;
    for (const char *from = line; *from;) {
        if (strncmp(from, "\xc2\xa0", 2) == 0) {
            *to++ = ' ';
            from += 2;
        } else if (strncmp(from, MARK, 3) == 0) {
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

typedef enum {
    LINE_ENDED,   /* By LF, CR LF or CR. */
    LINE_UNENDED, /* By the end of the input. */
    LINE_TOO_LONG,
    LINE_BINARY, /* It has a NUL, and was to be text. */
    LINE_FAILED, /* The error is set. */
} line_status;

typedef struct {
    lam_buffer *line;
    size_t max_size;
    bool is_text;
    bool odd; /* Set if any byte is not plain. */
} line_scan;

/* Replaces the buffer's content with the line ahead, and consumes that with its end. */
static inline line_status scan_line(lam_input *in, line_scan *scan, lam_error *err)
{
    scan->line->size = 0;
    lam_bytes view;
    size_t length;
    do {
        if (lam_input_peek(in, 1, &view, err) < 0)
            return LINE_FAILED;
        if (view.size == 0)
            return LINE_UNENDED;
        for (length = 0; length < view.size; length++) {
            const uint8_t byte = view.data[length];
            if (is_plain(byte))
                continue;
            if (byte == '\n' || byte == '\r')
                break;
            if (byte == '\0' && scan->is_text)
                return LINE_BINARY;
            scan->odd = true;
        }
        if (scan->line->size + length > scan->max_size)
            return LINE_TOO_LONG;
        lam_buffer_append(scan->line, view.data, length);
        lam_input_skip(in, length);
    } while (length == view.size);
    if (lam_input_peek(in, 2, &view, err) < 0)
        return LINE_FAILED;
    lam_input_skip(in, lam_bytes_start_with(view, "\r\n") ? 2 : 1);
    return LINE_ENDED;
}

int lam_lines_next(lam_lines *lines, char **line, lam_error *err)
{
    lam_bytes view;
    if (lam_input_peek(lines->in, 1, &view, err) < 0)
        return -1;
    if (view.size == 0)
        return 0;
    lines->number++;
    line_scan scan = {.line = &lines->line, .max_size = LAM_MAX_LINE, .is_text = true};
    switch (scan_line(lines->in, &scan, err)) {
    case LINE_ENDED:
    case LINE_UNENDED:
        break;
    case LINE_TOO_LONG:
        return lam_lines_fail(lines, err, "longer than the limit of %d MB", LAM_MAX_LINE >> 20);
    case LINE_BINARY:
        return lam_lines_fail(lines, err, "binary data in the middle of text");
    case LINE_FAILED:
        return -1;
    }
    *line = lam_buffer_text(&lines->line);
    if (scan.odd)
        plain_spaces(*line);
    return lam_buffer_status(&lines->line, err) < 0 ? -1 : 1;
}

void lam_lines_free(lam_lines *lines)
{
    lam_buffer_free(&lines->line);
}

bool lam_head_starts_with(lam_bytes head, const char *magic)
{
    const size_t skipped = lam_bytes_start_with(head, MARK) ? strlen(MARK) : 0;
    return head.size >= skipped + strlen(magic) &&
           strncasecmp((const char *)head.data + skipped, magic, strlen(magic)) == 0;
}

char *lam_head_line(lam_input *in, lam_buffer *line, lam_error *err)
{
    switch (scan_line(in, &(line_scan){.line = line, .max_size = MAX_HEAD_LINE}, err)) {
    case LINE_ENDED:
        break;
    case LINE_UNENDED:
        lam_input_fail(in, err, "the file ends within its header");
        return NULL;
    case LINE_TOO_LONG:
    case LINE_BINARY:
        lam_input_fail(in, err, "a line of its header has no end");
        return NULL;
    case LINE_FAILED:
        return NULL;
    }
    char *text = lam_buffer_text(line);
    if (lam_buffer_status(line, err) < 0)
        return NULL;
    const bool marked = lam_bytes_start_with(lam_buffer_bytes(line), MARK);
    return lam_trim(marked ? text + strlen(MARK) : text);
}
