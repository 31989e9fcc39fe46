/* Fill rules. */
#pragma once

#include <stdbool.h>

/* Which winding numbers are inside. */
typedef enum { LAM_FILL_NONZERO, LAM_FILL_EVENODD, LAM_FILL_POSITIVE } lam_fill;
#define LAM_FILLS "nonzero|evenodd" /* Those that users choose from. */

static inline bool lam_fill_holds(lam_fill fill, int winding)
{
    switch (fill) {
    case LAM_FILL_EVENODD:
        return winding & 1;
    case LAM_FILL_POSITIVE:
        return winding > 0;
    case LAM_FILL_NONZERO:
        break;
    }
    return winding != 0;
}
