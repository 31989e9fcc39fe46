/* A view of bytes, and numbers at any alignment in a stated byte order. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the host must be little-endian");

/* Integers wide enough for exact products. */
__extension__ typedef __int128 lam_int128;
__extension__ typedef unsigned __int128 lam_uint128;

typedef struct {
    const uint8_t *data;
    size_t size;
} lam_bytes;

static inline bool lam_bytes_start_with(lam_bytes bytes, const char *prefix)
{
    return bytes.size >= strlen(prefix) && memcmp(bytes.data, prefix, strlen(prefix)) == 0;
}

static inline uint16_t lam_get_le16(const void *from)
{
    uint16_t value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline uint32_t lam_get_le32(const void *from)
{
    uint32_t value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline uint64_t lam_get_le64(const void *from)
{
    uint64_t value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline void lam_put_le16(void *to, uint16_t value)
{
    memcpy(to, &value, sizeof value);
}

static inline void lam_put_le32(void *to, uint32_t value)
{
    memcpy(to, &value, sizeof value);
}

static inline void lam_put_le64(void *to, uint64_t value)
{
    memcpy(to, &value, sizeof value);
}

static inline void lam_put_be32(void *to, uint32_t value)
{
    lam_put_le32(to, __builtin_bswap32(value));
}
