/* Splits the text of a CLI file into commands, which need not keep to lines. */
#include <strings.h>

#include "base/lines.h"
#include "base/words.h"
#include "format/slice/layer_interface.h"

static const char HEADER_END[] = "$$HEADEREND";

/* Consumes one byte, or the two that end a line. */
static void skip_byte(lam_cli_commands *self, lam_bytes view)
{
    self->lines_passed += view.data[0] == '\n' || view.data[0] == '\r';
    lam_input_skip(self->in, lam_bytes_start_with(view, "\r\n") ? 2 : 1);
}

/* A comment ends at the next two slashes, or with its line. */
static int skip_comment(lam_cli_commands *self, lam_error *err)
{
    for (lam_input_skip(self->in, 2);; lam_input_skip(self->in, 1)) {
        lam_bytes view;
        if (lam_input_peek(self->in, 2, &view, err) < 0)
            return -1;
        const bool closed = lam_bytes_start_with(view, "//");
        if (closed)
            lam_input_skip(self->in, 2);
        if (closed || view.size == 0 || view.data[0] == '\n' || view.data[0] == '\r')
            return 0;
    }
}

static bool is_plain(uint8_t byte)
{
    return byte >= ' ' && byte < 0x80 && byte != '$' && byte != '/';
}

/* Takes the text up to the next $$ or the end. What is not ASCII becomes blanks. */
static int read_until_command(lam_cli_commands *self, lam_error *err)
{
    for (self->text.size = 0; self->text.size <= LAM_MAX_LINE;) {
        lam_bytes view;
        if (lam_input_peek(self->in, 2, &view, err) < 0)
            return -1;
        if (view.size == 0 || lam_bytes_start_with(view, "$$"))
            return lam_buffer_status(&self->text, err);
        size_t plain = 0;
        while (plain < view.size && is_plain(view.data[plain]))
            plain++;
        if (plain > 0) {
            lam_buffer_append(&self->text, view.data, plain);
            lam_input_skip(self->in, plain);
        } else if (!lam_bytes_start_with(view, "//")) {
            const char byte = (char)view.data[0];
            lam_buffer_append(&self->text, byte == '$' || byte == '/' ? &byte : " ", 1);
            skip_byte(self, view);
        } else if (skip_comment(self, err) < 0) {
            return -1;
        }
    }
    return lam_input_fail(self->in, err, "line %" PRIu64 ": a command is past the limit of %d MB",
                          self->line, LAM_MAX_LINE >> 20);
}

int lam_cli_next_command(lam_cli_commands *self, lam_error *err)
{
    lam_bytes view;
    const size_t end_size = strlen(HEADER_END);
    if (read_until_command(self, err) < 0)
        return -1;
    if (lam_input_peek(self->in, end_size, &view, err) < 0)
        return -1;
    if (view.size == 0)
        return 0;
    self->line = self->lines_passed + 1;
    if (view.size >= end_size && strncasecmp((const char *)view.data, HEADER_END, end_size) == 0) {
        lam_input_skip(self->in, end_size);
        self->name = HEADER_END + 2;
        self->values = "";
        return 1;
    }
    lam_input_skip(self->in, 2);
    if (read_until_command(self, err) < 0)
        return -1;
    char *text = lam_trim(lam_buffer_text(&self->text)), *end = text + strcspn(text, "/ ");
    const char *rest = lam_skip_blanks(end);
    self->values = rest + (*rest == '/');
    self->name = text;
    *end = '\0';
    return 1;
}
