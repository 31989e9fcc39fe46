/* Units of length. Everything inside is in millimetres. */
#pragma once

#define LAM_MM_PER_INCH 25.4

typedef enum { LAM_UNIT_MM = 1, LAM_UNIT_CM, LAM_UNIT_M, LAM_UNIT_INCH, LAM_UNIT_MICRON } lam_unit;
#define LAM_UNITS "mm|cm|m|inch|micron"

static inline double lam_mm_per(lam_unit unit)
{
    return (const double[]){1, 10, 1000, LAM_MM_PER_INCH, 0.001}[unit - LAM_UNIT_MM];
}
