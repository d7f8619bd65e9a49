/* The records in the log.bin of an ActiGraph .gt3x file. */
#ifndef FAM_GT3X_H
#define FAM_GT3X_H

#include "decode/pages.h"

#define FAM_GT3X_LEAST_RECORD_BYTES 9

/* The record types that hold a second of samples. */
enum { FAM_GT3X_YXZ_12_BITS = 0, FAM_GT3X_XYZ_16_BITS = 26, FAM_GT3X_XYZ_12_BITS = 27 };

/* Every sound record is a page, with its type as the kind and its payload as the bytes. */
fam_scanner fam_gt3x_scan;

/* The whole samples in a payload of this type and size. */
uint32_t fam_gt3x_count(uint8_t type, uint32_t size);

/* Writes page->count rows of scale * count, in x, y, z order. */
void fam_gt3x_decode(const uint8_t *bytes, const fam_page *page, double scale, double *acc);

#endif
