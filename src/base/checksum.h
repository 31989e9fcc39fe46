/* The CRC-32 of zlib, gzip and PNG. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Continues `crc`, which starts at 0, over more bytes. */
uint32_t lam_crc32(uint32_t crc, const void *data, size_t size);
