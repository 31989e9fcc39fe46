/* Writes a zip as a stream, so that it can go down a pipe; libzip would seek back in every entry.
 * All entries bear one date, and ZIP64 is used only where it is needed. As with any output,
 * errors are reported later: by lam_zip_finish(). */
#pragma once

#include "base/buffer.h"
#include "base/output.h"

typedef struct {
    uint64_t offset, size, compressed_size;
    uint32_t crc;
    bool streamed; /* Deflated, with its sizes after its data. */
    bool zip64;    /* Its sizes take 64 bits. */
} lam_zip_record;

/* Set `out`, and leave the rest zero. */
typedef struct {
    lam_output *out;
    uint64_t offset, entries;
    lam_buffer directory, name;
    lam_zip_record entry;
} lam_zip_writer;

/* Adds a whole entry as it is: for data that is small, or compressed already. */
void lam_zip_store(lam_zip_writer *zip, const char *name, lam_bytes data);

/* Deflates some of an entry's data into the empty buffer `segment`. Any thread may do so. */
LAM_CHECKED int lam_zip_compress(lam_bytes data, lam_buffer *segment, lam_error *err);

/* Adds an entry segment by segment. Its data must not be longer than `max_size`. */
void lam_zip_begin(lam_zip_writer *zip, const char *name, uint64_t max_size);
void lam_zip_put(lam_zip_writer *zip, lam_bytes segment);
void lam_zip_end(lam_zip_writer *zip);

/* Writes the directory, without which no reader takes the zip for whole. */
LAM_CHECKED int lam_zip_finish(lam_zip_writer *zip, lam_error *err);

void lam_zip_writer_free(lam_zip_writer *zip);
