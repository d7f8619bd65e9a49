#include "decode/gt3x.h"

enum {
    SEPARATOR = 0x1e,
    HEADER_BYTES = 8,
    MOST_RECORD_BYTES = FAM_GT3X_LEAST_RECORD_BYTES + UINT16_MAX,
    /* Limits the work for each false start in damage. A second at 256 Hz takes 1,536 bytes. */
    MOST_RESUMING_BYTES = 4096,
};

uint32_t fam_gt3x_count(uint8_t type, uint32_t size) {
    if (type == FAM_GT3X_YXZ_12_BITS || type == FAM_GT3X_XYZ_12_BITS) {
        return (uint32_t)(2 * (uint64_t)size / 9);
    }
    return type == FAM_GT3X_XYZ_16_BITS ? size / 6 : 0;
}

/* The length of the sound record that starts here, or 0. */
static size_t record_bytes(const uint8_t *record, size_t left, size_t most) {
    if (left < FAM_GT3X_LEAST_RECORD_BYTES || record[0] != SEPARATOR) {
        return 0;
    }
    const size_t length = FAM_GT3X_LEAST_RECORD_BYTES + (size_t)fam_read_u16(record + 6);
    if (length > left || length > most) {
        return 0;
    }
    uint8_t check = 0;
    for (size_t at = 0; at < length; at++) {
        check ^= record[at];
    }
    return check == 0xff ? length : 0;
}

/* One false start in 256 passes the checksum, so what follows it must look like a record too. */
static size_t resuming_bytes(const uint8_t *record, size_t left) {
    const size_t length = record_bytes(record, left, MOST_RESUMING_BYTES);
    if (length == 0 || left - length < HEADER_BYTES) {
        return length;
    }
    const uint8_t *next = record + length;
    const int64_t apart_s = (int64_t)fam_read_u32(next + 2) - fam_read_u32(record + 2);
    return next[0] == SEPARATOR && apart_s >= -60 && apart_s <= 86400 ? length : 0;
}

fam_scan fam_gt3x_scan(const uint8_t *bytes, size_t size, bool at_end, bool searching,
                       fam_page *pages) {
    fam_scan scan = {.searching = searching};
    while (size - scan.consumed > (at_end ? 0u : MOST_RECORD_BYTES)) {
        const uint8_t *record = bytes + scan.consumed;
        const size_t left = size - scan.consumed;
        if (record[0] == 0 && !scan.searching) { /* padding between records */
            scan.consumed++;
            continue;
        }
        size_t length = scan.searching ? resuming_bytes(record, left)
                                       : record_bytes(record, left, MOST_RECORD_BYTES);
        /* Nor is a length of many records believed on the checksum alone. */
        if (length > MOST_RESUMING_BYTES && length < left && record[length] != SEPARATOR &&
            record[length] != 0) {
            length = 0;
        }
        if (length == 0) {
            fam_scan_skip(&scan, 1);
            continue;
        }
        const uint32_t payload = (uint32_t)(length - FAM_GT3X_LEAST_RECORD_BYTES);
        pages[scan.found++] = (fam_page){
            .stamp_s = fam_read_u32(record + 2),
            .offset = (uint32_t)(scan.consumed + HEADER_BYTES),
            .size = payload,
            .count = fam_gt3x_count(record[1], payload),
            .kind = record[1],
            .after_break = scan.searching,
        };
        scan.consumed += length;
        scan.searching = false;
    }
    return scan;
}

/* Twelve-bit values follow one another with their high bits first. */
static int32_t twelve_bits(const uint8_t *payload, size_t index) {
    const uint8_t *pair = payload + 3 * index / 2;
    const uint32_t word = (uint32_t)(pair[0] << 8 | pair[1]);
    return fam_signed(index % 2 ? word : word >> 4, 12);
}

void fam_gt3x_decode(const uint8_t *bytes, const fam_page *page, double scale,
                     double *restrict acc) {
    const uint8_t *payload = bytes + page->offset;
    const size_t values = 3 * (size_t)page->count;
    if (page->kind == FAM_GT3X_XYZ_16_BITS) {
        for (size_t index = 0; index < values; index++) {
            acc[index] = scale * fam_signed(fam_read_u16(payload + 2 * index), 16);
        }
        return;
    }
    const size_t x = page->kind == FAM_GT3X_YXZ_12_BITS, y = 1 - x;
    for (size_t index = 0; index < values; index += 3) {
        acc[index + x] = scale * twelve_bits(payload, index);
        acc[index + y] = scale * twelve_bits(payload, index + 1);
        acc[index + 2] = scale * twelve_bits(payload, index + 2);
    }
}
