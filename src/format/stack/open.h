/* A stack of layer images as a format: opening it by the caller's options, and checking it. */
#pragma once

#include "format/core/read_options.h"
#include "format/stack/stack.h"

/* Finds the stack in a folder or an archive, and gives it a pitch and a printer. The caller ends
 * with lam_stack_close(). */
lam_stack *lam_stack_open(lam_input *in, const lam_read_options *options, lam_error *err);
