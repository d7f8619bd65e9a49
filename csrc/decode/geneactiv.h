/* The pages of a GENEActiv .bin file: some lines of text, then 300 samples in hexadecimal. */
#ifndef FAM_GENEACTIV_H
#define FAM_GENEACTIV_H

#include "decode/pages.h"

#define FAM_GENEACTIV_LEAST_PAGE_BYTES 48

/* The buffer starts after the file's header. */
fam_scanner fam_geneactiv_scan;

/* Writes page->count rows of scale * count + bias. A sample with a character that is not
 * hexadecimal becomes NaN; returns how many did. */
size_t fam_geneactiv_decode(const uint8_t *bytes, const fam_page *page, const double scale[3],
                            const double bias[3], double *acc);

#endif
