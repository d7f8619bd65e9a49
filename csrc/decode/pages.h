/* What the device formats share: a file is a row of pages, each with a time stamp and samples.
 * A format's scan finds the sound pages in a buffer; its decoder then unpacks one page. */
#ifndef FAM_PAGES_H
#define FAM_PAGES_H

#include "common/base.h"

typedef struct {
    double stamp_s; /* since 1970, on the device's own clock */
    double rate_hz; /* as stated in the page; 0 if it states none */
    uint32_t offset;
    uint32_t size;       /* with offset, the bytes that the decoder reads */
    uint32_t count;      /* samples */
    uint32_t sequence;   /* rises by one a page, in the formats that count pages */
    int32_t stamp_index; /* the sample that was taken at stamp_s; it may lie outside the page */
    uint8_t kind;        /* the format's own code for the page's layout */
    bool after_break;    /* samples may be missing between the previous page and this one */
} fam_page;

typedef struct {
    size_t found;    /* pages written */
    size_t consumed; /* the rest of the buffer must come again, with more bytes after it */
    size_t damaged;  /* consumed bytes that belong to no sound page */
    bool searching;  /* in damage; hand this on to the next buffer's scan */
} fam_scan;

/* Every scan takes a buffer of under 4 GB, told whether the file ends with it, and needs room
 * for size / its format's least page size + 1 pages. */
typedef fam_scan fam_scanner(const uint8_t *bytes, size_t size, bool at_end, bool searching,
                             fam_page *pages);

static inline uint16_t fam_read_u16(const uint8_t *bytes) {
    return (uint16_t)(bytes[0] | bytes[1] << 8);
}

static inline uint32_t fam_read_u32(const uint8_t *bytes) {
    return fam_read_u16(bytes) | (uint32_t)fam_read_u16(bytes + 2) << 16;
}

/* The low bits of a word, as a two's complement number. */
static inline int32_t fam_signed(uint32_t word, unsigned bits) {
    const uint32_t sign = 1u << (bits - 1);
    return (int32_t)((word & (2 * sign - 1)) ^ sign) - (int32_t)sign;
}

static inline void fam_scan_skip(fam_scan *scan, size_t bytes) {
    scan->consumed += bytes;
    scan->damaged += bytes;
    scan->searching = true;
}

/* Seconds since 1970 for year, month, day, hour, minute, second. False if there is no such time. */
bool fam_civil_seconds(const uint32_t fields[6], double *seconds);

/* Writes count evenly spaced times. */
void fam_page_times(double first_s, double step_s, uint32_t count, double *times_s);

#endif
