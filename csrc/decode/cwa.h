/* The 512-byte data blocks of an Axivity .cwa file. */
#ifndef FAM_CWA_H
#define FAM_CWA_H

#include "decode/pages.h"

#define FAM_CWA_BLOCK_BYTES 512

/* A page's kind has the number of axes in its high four bits, and bytes a value in the low four,
 * with 0 for three axes packed into one word. */
fam_scanner fam_cwa_scan;

/* Writes page->count rows of three, in m/s², rad/s and µT. gyr and mag may be NULL; they get NaN
 * from a block that lacks them. */
void fam_cwa_decode(const uint8_t *bytes, const fam_page *page, double *acc, double *gyr,
                    double *mag);

#endif
