#include "format/tar_write.h"

#include <stdio.h>

#include "base/memory.h"

enum { BLOCK = 512, NAME_SIZE = 100, FIRST_OF_1980 = 315532800 };
enum { AT_MODE = 100, AT_OWNER = 108, AT_GROUP = 116, AT_SIZE = 124, AT_TIME = 136 };
enum { AT_CHECKSUM = 148, AT_TYPE = 156, AT_MAGIC = 257, AT_VERSION = 263 };

static const uint8_t zeros[2 * BLOCK];

static void put_octal(uint8_t *to, size_t digits, uint64_t value)
{
    for (; digits > 0; value /= 8)
        to[--digits] = (uint8_t)('0' + value % 8);
}

static void put_record(lam_buffer *out, const char *name, uint8_t type, lam_bytes content)
{
    uint8_t header[BLOCK] = {[AT_TYPE] = type};
    memcpy(header, name, strnlen(name, NAME_SIZE));
    put_octal(header + AT_MODE, 7, 0644);
    put_octal(header + AT_OWNER, 7, 0);
    put_octal(header + AT_GROUP, 7, 0);
    put_octal(header + AT_SIZE, 11, content.size);
    put_octal(header + AT_TIME, 11, FIRST_OF_1980);
    memcpy(header + AT_MAGIC, "ustar", sizeof "ustar");
    put_octal(header + AT_VERSION, 2, 0);
    memset(header + AT_CHECKSUM, ' ', 8);
    uint32_t sum = 0;
    for (size_t i = 0; i < BLOCK; i++)
        sum += header[i];
    put_octal(header + AT_CHECKSUM, 6, sum);
    header[AT_CHECKSUM + 6] = 0;
    lam_buffer_append(out, header, sizeof header);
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
