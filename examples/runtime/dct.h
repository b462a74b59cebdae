/* The orthonormal 8x8 discrete cosine transform, in integers. Blocks are stored row by row. */
#ifndef DCT_H
#define DCT_H

#include <stdint.h>

/* Where each coefficient is in a block, in order of rising frequency. */
extern const uint8_t ZIGZAG[64];

/* Both work in place, for samples from -256 to 255. */
void forward_dct(int32_t block[64]);
void inverse_dct(int32_t block[64]);

#endif
