/* The fingerprint of a job: 64 bits that are the same for all its shards, and differ between jobs.
 * It guards against mistakes, and not against forgery. 0 stands for none. */
#pragma once

#include "model/header.h"

/* The fingerprint of voxels that have this header, and whose values follow from `content`. The
 * range of layers, the history and the printer do not count. */
uint64_t lam_fingerprint(const lam_header *header, uint64_t content);

/* Sixteen hexadecimal digits. */
lam_word lam_fingerprint_text(uint64_t fingerprint);
bool lam_fingerprint_parse(const char *text, uint64_t *fingerprint);
