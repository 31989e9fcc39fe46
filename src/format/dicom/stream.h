/* The elements of a DICOM file, one after another, in any transfer syntax. */
#pragma once

#include "base/buffer.h"
#include "base/input.h"

#define LAM_DICOM_UNDEFINED UINT32_MAX /* The length of what a delimiter ends. */
#define LAM_DICOM_ITEM 0xfffee000U
#define LAM_DICOM_ITEM_END 0xfffee00dU
#define LAM_DICOM_SEQUENCE_END 0xfffee0ddU

enum { LAM_DICOM_HEAD_SIZE = 1024, LAM_DICOM_UID_SIZE = 65 };

typedef struct {
    lam_input *in;
    bool implicit, big_endian;
} lam_dicom_stream;

typedef struct {
    uint32_t tag; /* The group is the high half. */
    char vr[3];   /* Empty if the file states none. */
    uint32_t length;
} lam_dicom_element;

/* What a file says ahead of its data set. Either may be empty. */
typedef struct {
    char syntax[LAM_DICOM_UID_SIZE], sop_class[LAM_DICOM_UID_SIZE];
} lam_dicom_meta;

/* Decides by the first LAM_DICOM_HEAD_SIZE bytes. */
bool lam_dicom_starts(lam_bytes head);

/* Reads up to the data set, which `in` from then on gives decompressed. */
LAM_CHECKED int lam_dicom_begin(lam_dicom_stream *stream, lam_input *in, lam_dicom_meta *meta,
                                lam_error *err);

/* Reads up to the next element's value. */
LAM_CHECKED int lam_dicom_next(const lam_dicom_stream *stream, lam_dicom_element *element,
                               lam_error *err);

/* Consumes `size` bytes, and adds them to `kept` unless that is NULL. `what` names them. */
LAM_CHECKED int lam_dicom_consume(lam_input *in, uint64_t size, lam_buffer *kept, const char *what,
                                  lam_error *err);

/* Consumes a value as text. What does not fit is cut, and so is the padding. */
LAM_CHECKED int lam_dicom_text(lam_input *in, uint32_t length, char *text, size_t size,
                               lam_error *err);

static inline uint16_t lam_dicom_get16(const lam_dicom_stream *stream, const void *from)
{
    return stream->big_endian ? __builtin_bswap16(lam_get_le16(from)) : lam_get_le16(from);
}

static inline uint32_t lam_dicom_get32(const lam_dicom_stream *stream, const void *from)
{
    return stream->big_endian ? __builtin_bswap32(lam_get_le32(from)) : lam_get_le32(from);
}
