/* Reading through gzip. */
#pragma once

#include "base/input.h"

/* If the bytes ahead are gzip, makes `in` give what they hold. */
LAM_CHECKED int lam_gunzip_if_compressed(lam_input *in, lam_error *err);
