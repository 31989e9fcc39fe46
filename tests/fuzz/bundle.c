#include "bundle.h"

#include <stdio.h>
#include <zlib.h>

#include "base/checksum.h"
#include "base/memory.h"

#define MARK "==> "
#define PNG_MAGIC "\x89PNG\r\n\x1a\n"

enum { MAX_FILES = 64 };

bool fuzz_is_bundle(lam_bytes bytes)
{
    return lam_bytes_start_with(bytes, MARK);
}

/* Takes off what comes before `stop`, and the first byte of that; or else all. */
static lam_bytes take_until(lam_bytes *rest, const char *stop)
{
    const uint8_t *end = memmem(rest->data, rest->size, stop, strlen(stop));
    const lam_bytes taken = {rest->data, end ? (size_t)(end - rest->data) : rest->size};
    const size_t used = taken.size + (end != NULL);
    *rest = (lam_bytes){rest->data + used, rest->size - used};
    return taken;
}

bool fuzz_next_file(lam_bytes *bundle, fuzz_file *file)
{
    if (!fuzz_is_bundle(*bundle))
        return false;
    const lam_bytes line = take_until(bundle, "\n");
    snprintf(file->name, sizeof file->name, "%.*s", (int)(line.size - strlen(MARK)),
             (const char *)line.data + strlen(MARK));
    file->content = take_until(bundle, "\n" MARK);
    return true;
}

void fuzz_zip(lam_bytes bundle, lam_buffer *zip)
{
    lam_buffer directory = {0};
    uint16_t count = 0;
    for (fuzz_file file; count < MAX_FILES && fuzz_next_file(&bundle, &file); count++) {
        uint8_t both[26] = {20}, central[14] = {0};
        lam_put_le32(both + 10, lam_crc32(0, file.content.data, file.content.size));
        lam_put_le32(both + 14, (uint32_t)file.content.size);
        lam_put_le32(both + 18, (uint32_t)file.content.size);
        lam_put_le16(both + 22, (uint16_t)strlen(file.name));
        lam_put_le32(central + 10, (uint32_t)zip->size);
        lam_buffer_append(&directory, "PK\1\2\24", 6);
        lam_buffer_append(&directory, both, sizeof both);
        lam_buffer_append(&directory, central, sizeof central);
        lam_buffer_puts(&directory, file.name);
        lam_buffer_puts(zip, "PK\3\4");
        lam_buffer_append(zip, both, sizeof both);
        lam_buffer_puts(zip, file.name);
        lam_buffer_append(zip, file.content.data, file.content.size);
    }
    uint8_t end[22] = "PK\5\6";
    lam_put_le16(end + 8, count);
    lam_put_le16(end + 10, count);
    lam_put_le32(end + 12, (uint32_t)directory.size);
    lam_put_le32(end + 16, (uint32_t)zip->size);
    lam_buffer_append(zip, directory.data, directory.size);
    lam_buffer_append(zip, end, sizeof end);
    lam_buffer_free(&directory);
}

static void repair_lvox(uint8_t *data, const uint8_t *end)
{
    enum { LAST_LINE = 13, LEAD = 16, SUM = 4 };
    uint8_t *at = memmem(data, (size_t)(end - data), "\nend ", 5);
    if (!at || end - ++at < LAST_LINE)
        return;
    char line[LAST_LINE + 1];
    snprintf(line, sizeof line, "end %08x\n", lam_crc32(0, data, (size_t)(at - data)));
    memcpy(at, line, LAST_LINE);
    for (at += LAST_LINE; end - at >= LEAD + SUM;) {
        const uint64_t content = lam_get_le64(at + 8);
        if (content > (uint64_t)(end - at - LEAD - SUM))
            return;
        lam_put_le32(at + LEAD + content, lam_crc32(0, at, LEAD + content));
        at += LEAD + content + SUM;
    }
}

/* Only if it is one stored block, where a changed byte is a changed pixel. */
static void repair_zlib(uint8_t *stream, size_t size)
{
    enum { LEAD = 7, SUM = 4 };
    if (size < LEAD + SUM || size - LEAD - SUM > UINT16_MAX || stream[2] != 1)
        return;
    const uint16_t length = (uint16_t)(size - LEAD - SUM);
    lam_put_le16(stream + 3, length);
    lam_put_le16(stream + 5, (uint16_t)~length);
    lam_put_be32(stream + LEAD + length, (uint32_t)adler32(1, stream + LEAD, length));
}

static void repair_chunks(uint8_t *at, const uint8_t *end)
{
    enum { FRAME = 12 };
    while (end - at >= FRAME) {
        const size_t length = __builtin_bswap32(lam_get_le32(at));
        if (length > (size_t)(end - at - FRAME))
            return;
        if (memcmp(at + 4, "IDAT", 4) == 0)
            repair_zlib(at + 8, length);
        lam_put_be32(at + 8 + length, lam_crc32(0, at + 4, 4 + length));
        at += FRAME + length;
    }
}

void fuzz_repair(uint8_t *data, size_t size)
{
    const uint8_t *end = data + size;
    if (lam_bytes_start_with((lam_bytes){data, size}, "lvox "))
        repair_lvox(data, end);
    while ((data = memmem(data, (size_t)(end - data), PNG_MAGIC, strlen(PNG_MAGIC)))) {
        data += strlen(PNG_MAGIC);
        repair_chunks(data, end);
    }
}
