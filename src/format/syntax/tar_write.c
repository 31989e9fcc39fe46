#include "format/syntax/tar_write.h"

#include <stdio.h>

#include "base/memory.h"
#include "format/syntax/tar_layout.h"

enum { BLOCK = LAM_TAR_BLOCK, NAME_SIZE = sizeof(lam_tar_header){0}.name };
enum { FIRST_OF_1980 = 315532800 };

static const uint8_t zeros[2 * BLOCK];

static void put_octal(char *to, size_t digits, uint64_t value)
{
    for (; digits > 0; value /= 8)
        to[--digits] = (char)('0' + value % 8);
}

static void put_record(lam_buffer *out, const char *name, char type, lam_bytes content)
{
    lam_tar_header header = {.type = type, .magic = "ustar"};
    memcpy(header.name, name, strnlen(name, NAME_SIZE));
    put_octal(header.mode, 7, 0644);
    put_octal(header.owner, 7, 0);
    put_octal(header.group, 7, 0);
    put_octal(header.size, 11, content.size);
    put_octal(header.time, 11, FIRST_OF_1980);
    put_octal(header.version, 2, 0);
    put_octal(header.checksum, 6, lam_tar_checksum(header));
    header.checksum[7] = ' ';
    lam_buffer_append(out, &header, sizeof header);
    lam_buffer_append(out, content.data, content.size);
    lam_buffer_append(out, zeros, (BLOCK - content.size % BLOCK) % BLOCK);
}

void lam_tar_put(lam_buffer *out, const char *name, lam_bytes content)
{
    if (strlen(name) > NAME_SIZE) {
        /* A pax record starts with its own length, which has three digits here. */
        char record[1000];
        const size_t size = strlen("000 path=\n") + strlen(name);
        snprintf(record, sizeof record, "%zu path=%s\n", size, name);
        put_record(out, "PaxHeader", 'x', (lam_bytes){(const uint8_t *)record, strlen(record)});
    }
    put_record(out, name, '0', content);
}

void lam_tar_end(lam_buffer *out)
{
    lam_buffer_append(out, zeros, sizeof zeros);
}
