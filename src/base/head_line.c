#include "base/head_line.h"

#include <strings.h>

#include "base/words.h"

enum { LONGEST_LINE = 1 << 20 };

static const char MARK[] = "\xef\xbb\xbf";

bool lam_head_starts_with(lam_bytes head, const char *magic)
{
    const size_t skipped = lam_bytes_start_with(head, MARK) ? strlen(MARK) : 0;
    return head.size >= skipped + strlen(magic) &&
           strncasecmp((const char *)head.data + skipped, magic, strlen(magic)) == 0;
}

char *lam_head_line(lam_input *in, lam_buffer *line, lam_error *err)
{
    lam_bytes view;
    for (size_t wanted = 256; wanted <= LONGEST_LINE; wanted *= 4) {
        if (lam_input_peek(in, wanted, &view, err) < 0)
            return NULL;
        size_t size = 0;
        while (size < view.size && view.data[size] != '\n' && view.data[size] != '\r')
            size++;
        if (size + 1 < view.size || (size < view.size && view.size < wanted)) {
            const bool pair =
                view.data[size] == '\r' && size + 1 < view.size && view.data[size + 1] == '\n';
            const size_t skipped = lam_bytes_start_with(view, MARK) ? strlen(MARK) : 0;
            line->size = 0;
            lam_buffer_append(line, view.data + skipped, size - skipped);
            lam_input_skip(in, size + 1 + pair);
            char *text = lam_buffer_text(line);
            return lam_buffer_status(line, err) < 0 ? NULL : lam_trim(text);
        }
    }
    lam_input_fail(in, err,
                   view.size < LONGEST_LINE ? "the file ends within its header"
                                            : "a line of its header has no end");
    return NULL;
}
