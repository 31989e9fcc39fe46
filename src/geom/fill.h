/* Fill rules. */
#pragma once

/* Which winding numbers are inside. */
typedef enum { LAM_FILL_NONZERO, LAM_FILL_EVENODD, LAM_FILL_POSITIVE } lam_fill;
#define LAM_FILLS "nonzero|evenodd" /* Those that users choose from. */
