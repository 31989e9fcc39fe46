/* The header of a file in a tar. Numbers are octal text. */
#pragma once

#include <stdint.h>

enum { LAM_TAR_BLOCK = 512 };

typedef struct {
    char name[100], mode[8], owner[8], group[8], size[12], time[12], checksum[8];
    char type;
    char link[100], magic[6], version[2], owner_name[32], group_name[32], major[8], minor[8];
    char prefix[155], spare[12];
} lam_tar_header;

_Static_assert(sizeof(lam_tar_header) == LAM_TAR_BLOCK, "a header fills a block");

/* The sum of the bytes, with those of the checksum taken as spaces. */
static inline uint32_t lam_tar_checksum(lam_tar_header header)
{
    for (unsigned i = 0; i < sizeof header.checksum; i++)
        header.checksum[i] = ' ';
    uint32_t sum = 0;
    for (unsigned i = 0; i < sizeof header; i++)
        sum += ((const uint8_t *)&header)[i];
    return sum;
}
