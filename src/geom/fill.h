/* Fill rules. */
#pragma once

#include <stdbool.h>

/* Which winding numbers are inside. */
typedef enum { LAM_FILL_NONZERO, LAM_FILL_EVENODD, LAM_FILL_POSITIVE } lam_fill;
#define LAM_FILLS "nonzero|evenodd" /* Those that users choose from. */

static inline bool lam_fill_holds(lam_fill fill, int winding)
{
    return fill == LAM_FILL_EVENODD    ? winding & 1
           : fill == LAM_FILL_POSITIVE ? winding > 0
                                       : winding != 0;
}
