#include "decode/cwa.h"

#include <math.h>
#include <string.h>

enum {
    AT_FRACTION = 4,
    AT_SEQUENCE = 10,
    AT_STAMP = 14,
    AT_SCALES = 18,
    AT_EVENTS = 22,
    AT_RATE = 24,
    AT_LAYOUT = 25,
    AT_STAMP_INDEX = 26,
    AT_COUNT = 28,
    AT_SAMPLES = 30,
    SAMPLE_AREA_BYTES = 480,
    PACKED = 0x30,
    RESUMED = 0x01,
    HAS_FRACTION = 0x8000,
    SLOWEST_RATE_CODE = 6, /* 6.25 Hz */
};

static bool words_sum_to_zero(const uint8_t *block) {
    uint16_t sum = 0;
    for (size_t at = 0; at < FAM_CWA_BLOCK_BYTES; at += 2) {
        sum = (uint16_t)(sum + fam_read_u16(block + at));
    }
    return sum == 0;
}

static uint32_t most_samples(uint8_t layout) {
    if (layout == 0x32 || layout == 0x62 || layout == 0x92) {
        return SAMPLE_AREA_BYTES / (2u * (layout >> 4));
    }
    return layout == PACKED ? SAMPLE_AREA_BYTES / 4 : 0;
}

static bool read_block(const uint8_t *block, fam_page *page) {
    if (memcmp(block, "AX\xfc\x01", 4) != 0 || !words_sum_to_zero(block)) {
        return false;
    }
    const uint32_t stamp = fam_read_u32(block + AT_STAMP);
    const uint32_t fields[6] = {2000 + (stamp >> 26), stamp >> 22 & 15, stamp >> 17 & 31,
                                stamp >> 12 & 31,     stamp >> 6 & 63,  stamp & 63};
    const unsigned rate_code = block[AT_RATE] & 15u;
    *page = (fam_page){
        .rate_hz = 3200.0 / (1 << (15 - rate_code)),
        .size = FAM_CWA_BLOCK_BYTES,
        .count = fam_read_u16(block + AT_COUNT),
        .sequence = fam_read_u32(block + AT_SEQUENCE),
        .stamp_index = fam_signed(fam_read_u16(block + AT_STAMP_INDEX), 16),
        .kind = block[AT_LAYOUT],
        .after_break = block[AT_EVENTS] & RESUMED,
    };
    if (rate_code < SLOWEST_RATE_CODE || page->count > most_samples(page->kind) ||
        !fam_civil_seconds(fields, &page->stamp_s)) {
        return false;
    }
    const uint16_t fraction = fam_read_u16(block + AT_FRACTION);
    if (fraction & HAS_FRACTION) {
        /* The device moves the index back to the whole second, using a whole-number rate. */
        const double fraction_s = (fraction - HAS_FRACTION) / 32768.0;
        page->stamp_s += fraction_s;
        page->stamp_index += (int32_t)(fraction_s * (int32_t)page->rate_hz);
    }
    return true;
}

fam_scan fam_cwa_scan(const uint8_t *bytes, size_t size, bool at_end, bool searching,
                      fam_page *pages) {
    fam_scan scan = {.searching = searching};
    while (size - scan.consumed >= FAM_CWA_BLOCK_BYTES) {
        fam_page *page = &pages[scan.found];
        if (!read_block(bytes + scan.consumed, page)) {
            /* Byte by byte, so that blocks are found again after bytes were lost or added. */
            fam_scan_skip(&scan, 1);
            continue;
        }
        page->offset = (uint32_t)scan.consumed;
        scan.consumed += FAM_CWA_BLOCK_BYTES;
        scan.found += page->count > 0;
        scan.searching = false;
    }
    if (at_end && scan.consumed < size) {
        fam_scan_skip(&scan, size - scan.consumed);
    }
    return scan;
}

static void unpack_words(const uint8_t *restrict samples, size_t count, double *restrict acc) {
    static const double unit = FAM_GRAVITY_M_S2 / 256;
    for (size_t row = 0; row < count; row++) {
        const uint32_t word = fam_read_u32(samples + 4 * row);
        const double scale = unit * (1 << (word >> 30));
        acc[3 * row] = scale * fam_signed(word, 10);
        acc[3 * row + 1] = scale * fam_signed(word >> 10, 10);
        acc[3 * row + 2] = scale * fam_signed(word >> 20, 10);
    }
}

static void unpack_triples(const uint8_t *restrict samples, size_t stride, size_t count,
                           double scale, double *restrict out) {
    for (size_t row = 0; row < count; row++) {
        for (size_t axis = 0; axis < 3; axis++) {
            const uint16_t value = fam_read_u16(samples + stride * row + 2 * axis);
            out[3 * row + axis] = scale * fam_signed(value, 16);
        }
    }
}

void fam_cwa_decode(const uint8_t *bytes, const fam_page *page, double *acc, double *gyr,
                    double *mag) {
    const uint8_t *samples = bytes + page->offset + AT_SAMPLES;
    const unsigned scales = fam_read_u16(bytes + page->offset + AT_SCALES);
    const size_t axes = page->kind >> 4, stride = 2 * axes;
    if (page->kind == PACKED) {
        unpack_words(samples, page->count, acc);
    } else {
        const double scale = FAM_GRAVITY_M_S2 / (256 << (scales >> 13));
        unpack_triples(samples + (axes > 3 ? 6 : 0), stride, page->count, scale, acc);
    }
    /* A channel that the block lacks is read with no stride and a scale of NaN. */
    if (gyr) {
        const unsigned code = scales >> 10 & 7;
        const double range_deg_s = code ? 8000.0 / (1 << code) : 2000.0;
        const double scale = axes >= 6 ? range_deg_s / 32768 / FAM_DEG_PER_RAD : NAN;
        unpack_triples(samples, axes >= 6 ? stride : 0, page->count, scale, gyr);
    }
    if (mag) {
        const double scale = axes >= 9 ? 1.0 / 16 : NAN;
        unpack_triples(samples + 12, axes >= 9 ? stride : 0, page->count, scale, mag);
    }
}
