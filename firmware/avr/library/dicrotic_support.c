#include "dicrotic_support.h"

int32_t floor_div(int32_t dividend, int32_t divisor)
{
    if (divisor < 0) {
        dividend = -dividend;
        divisor = -divisor;
    }
    if (dividend < 0) {
        return ~(int32_t)((uint32_t)~dividend / (uint32_t)divisor);
    }
    return (int32_t)((uint32_t)dividend / (uint32_t)divisor);
}

int32_t floor_mod(int32_t dividend, int32_t divisor)
{
    return dividend - floor_div(dividend, divisor) * divisor;
}
