#include "base/encoding.h"

#include "base/memory.h"
#include "base/words.h"

typedef struct {
    size_t mark; /* Length of the byte-order mark. */
    size_t unit; /* Bytes per code unit. */
    bool big_endian;
} encoding;

enum { SNIFF_SIZE = 8, MAX_CHARACTER_SIZE = 4, REPLACEMENT = 0xfffd };

static uint32_t unit_at(const uint8_t *data, encoding code)
{
    uint32_t unit = 0;
    for (size_t i = 0; i < code.unit; i++)
        unit = unit << 8 | data[code.big_endian ? i : code.unit - 1 - i];
    return unit;
}

/* Without a mark, wide text gives itself away by starting with ASCII characters. */
static encoding sniff(lam_bytes head)
{
    static const encoding wide[] = {{4, 4, false}, {4, 4, true}, {2, 2, false}, {2, 2, true}};
    if (lam_bytes_start_with(head, "\xef\xbb\xbf"))
        return (encoding){.mark = 3, .unit = 1};
    for (size_t i = 0; i < LAM_COUNT(wide) && head.size >= SNIFF_SIZE; i++) {
        if (unit_at(head.data, wide[i]) == 0xfeff)
            return wide[i];
        bool ascii = true;
        for (size_t at = 0; at < SNIFF_SIZE; at += wide[i].unit) {
            const uint32_t unit = unit_at(head.data + at, wide[i]);
            ascii = ascii && unit >= '\t' && unit < 0x7f;
        }
        if (ascii)
            return (encoding){.unit = wide[i].unit, .big_endian = wide[i].big_endian};
    }
    return (encoding){.unit = 1};
}

/* Converts whole characters while there is room, and returns the bytes written. Unless these
 * are the `last` bytes, it stops where a character might be incomplete. */
static size_t convert(lam_bytes *from, encoding code, bool last, char *to, size_t room)
{
    size_t written = 0;
    while (from->size >= (last ? code.unit : MAX_CHARACTER_SIZE) &&
           room - written >= MAX_CHARACTER_SIZE) {
        uint32_t character = unit_at(from->data, code);
        size_t used = code.unit;
        /* Surrogates: 0xd800 to 0xdbff lead, and 0xdc00 to 0xdfff trail. */
        if (code.unit == 2 && from->size >= 4 && character >> 10 == 0x36) {
            const uint32_t low = unit_at(from->data + 2, code);
            if (low >> 10 == 0x37) {
                character = 0x10000 + ((character & 0x3ff) << 10 | (low & 0x3ff));
                used = 4;
            }
        }
        const bool valid = character <= 0x10ffff && character >> 11 != 0x1b;
        written += lam_utf8_put(valid ? character : REPLACEMENT, to + written);
        *from = (lam_bytes){from->data + used, from->size - used};
    }
    return written;
}

typedef struct {
    lam_input *wide;
    encoding code;
} decoder;

static ssize_t read_decoded(void *state, uint8_t *to, size_t size, lam_error *err)
{
    const decoder *self = state;
    lam_bytes view;
    if (lam_input_peek(self->wide, MAX_CHARACTER_SIZE, &view, err) < 0)
        return -1;
    const size_t before = view.size;
    const size_t written =
        convert(&view, self->code, before < MAX_CHARACTER_SIZE, (char *)to, size);
    lam_input_skip(self->wide, before - view.size);
    return (ssize_t)written;
}

int lam_decode_text(lam_input *in, lam_error *err)
{
    lam_bytes head;
    if (lam_input_peek(in, SNIFF_SIZE, &head, err) < 0)
        return -1;
    const encoding code = sniff(head);
    lam_input_skip(in, code.mark);
    if (code.unit == 1)
        return code.mark > 0;
    decoder *self = lam_alloc(1, sizeof *self, err);
    lam_input *wide =
        self ? lam_input_stack(in, (lam_feed){.read = read_decoded, .close = free, .state = self},
                               err)
             : NULL;
    if (!wide)
        return -1;
    *self = (decoder){.wide = wide, .code = code};
    return 1;
}

bool lam_decode_sample(lam_bytes head, char *text, size_t size)
{
    const encoding code = sniff(head);
    head = (lam_bytes){head.data + code.mark, head.size - code.mark};
    size_t length = LAM_MIN(head.size, size - 1);
    if (code.unit == 1)
        memcpy(text, head.data, length);
    else
        length = convert(&head, code, true, text, size - 1);
    text[length] = '\0';
    if (strlen(text) == length)
        return true;
    text[0] = '\0';
    return false;
}
