#include "base/checksum.h"

#include "config.h"

#ifdef HAVE_ISAL
#include <isa-l/crc.h>
#else
#include <zlib.h>
#endif

uint32_t lam_crc32(uint32_t crc, const void *data, size_t size)
{
    if (size == 0)
        return crc;
#ifdef HAVE_ISAL
    /* ISA-L picks the processor's carry-less multiply at run time. */
    return crc32_gzip_refl(crc, data, size);
#else
    return (uint32_t)crc32_z(crc, data, size);
#endif
}
