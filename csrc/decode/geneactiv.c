#include "decode/geneactiv.h"

#include <math.h>
#include <string.h>

enum {
    SAMPLE_DIGITS = 12,
    PAGE_DIGITS = 300 * SAMPLE_DIGITS,
    MOST_HEADING_BYTES = 1024, /* a page's lines of text take about 200 */
    MOST_PAGE_BYTES = MOST_HEADING_BYTES + PAGE_DIGITS + 16,
    IS_HEX = 0x10,
};

static const uint8_t DIGITS[256] = {
    ['0'] = 0x10, 0x11, 0x12, 0x13, 0x14, 0x15, 0x16, 0x17, 0x18, 0x19, //
    ['A'] = 0x1a, 0x1b, 0x1c, 0x1d, 0x1e, 0x1f,                         //
    ['a'] = 0x1a, 0x1b, 0x1c, 0x1d, 0x1e, 0x1f,
};

typedef struct {
    const uint8_t *at;
    const uint8_t *end;
} cursor;

static bool take(cursor *text, const char *word) {
    const size_t length = strlen(word);
    if ((size_t)(text->end - text->at) < length || memcmp(text->at, word, length) != 0) {
        return false;
    }
    text->at += length;
    return true;
}

/* Moves to just after the next occurrence of the word. */
static bool find(cursor *text, const char *word) {
    const uint8_t *at = text->at;
    while ((at = memchr(at, word[0], (size_t)(text->end - at))) != NULL) {
        cursor rest = {at++, text->end};
        if (take(&rest, word)) {
            *text = rest;
            return true;
        }
    }
    return false;
}

static void skip_space(cursor *text) {
    while (text->at < text->end && (*text->at == ' ' || *text->at == '\r' || *text->at == '\n')) {
        text->at++;
    }
}

/* Returns the number of digits taken. */
static int take_number(cursor *text, uint32_t *number) {
    int digits = 0;
    for (*number = 0; digits < 9 && text->at < text->end; digits++, text->at++) {
        if (*text->at < '0' || *text->at > '9') {
            break;
        }
        *number = 10 * *number + (uint32_t)(*text->at - '0');
    }
    return digits;
}

static bool take_time(cursor *text, double *seconds) {
    static const char before[7][2] = {"", "-", "-", " ", ":", ":", ":"};
    uint32_t fields[7];
    for (int index = 0; index < 7; index++) {
        if (!take(text, before[index]) || !take_number(text, &fields[index])) {
            return false;
        }
    }
    if (fields[6] > 999 || !fam_civil_seconds(fields, seconds)) {
        return false;
    }
    *seconds += fields[6] / 1000.0;
    return true;
}

/* The decimal mark is that of the computer which saved the file. */
static bool take_rate(cursor *text, double *rate_hz) {
    uint32_t whole, part = 0;
    double unit = 1;
    skip_space(text);
    take_number(text, &whole);
    if (take(text, ".") || take(text, ",")) {
        for (int digits = take_number(text, &part); digits > 0; digits--) {
            unit *= 10;
        }
    }
    *rate_hz = whole + part / unit;
    return *rate_hz >= 1 && *rate_hz <= 4000;
}

static bool take_heading(cursor *text, fam_page *page) {
    *page = (fam_page){0};
    if (!find(text, "Sequence Number:") || !take_number(text, &page->sequence)) {
        return false;
    }
    skip_space(text);
    if (!take(text, "Page Time:") || !take_time(text, &page->stamp_s) ||
        !find(text, "Measurement Frequency:") || !take_rate(text, &page->rate_hz) ||
        !find(text, "\n")) {
        return false;
    }
    skip_space(text);
    return true;
}

/* How many characters of the line of samples can be trusted to lie in their places. */
static size_t usable_digits(cursor line, bool ends_file) {
    const size_t room = (size_t)(line.end - line.at);
    size_t length = room;
    const uint8_t *newline = memchr(line.at, '\n', room);
    if (newline) {
        length = (size_t)(newline - line.at);
    }
    while (length > 0 && (line.at[length - 1] == '\r' || line.at[length - 1] == ' ')) {
        length--;
    }
    if (length == PAGE_DIGITS) {
        return length;
    }
    size_t digits = 0;
    while (digits < length && DIGITS[line.at[digits]]) {
        digits++;
    }
    cursor rest = {line.at + length, line.end};
    skip_space(&rest);
    const bool cut_short = digits < length || (ends_file && rest.at == rest.end);
    /* Otherwise characters were lost or added at an unknown place, and shift all after them. */
    if (digits > PAGE_DIGITS || !(cut_short || digits % SAMPLE_DIGITS == 0)) {
        return 0;
    }
    return digits - digits % SAMPLE_DIGITS;
}

/* Returns where the page that starts at begin ends, or NULL if none does. */
static const uint8_t *read_page(const uint8_t *begin, const uint8_t *end, bool at_end,
                                fam_page *page) {
    const size_t left = (size_t)(end - begin);
    cursor text = {begin, begin + (left < MOST_HEADING_BYTES ? left : MOST_HEADING_BYTES)};
    if (!take(&text, "Recorded Data") || !take_heading(&text, page)) {
        return NULL;
    }
    text.end = begin + (left < MOST_PAGE_BYTES ? left : MOST_PAGE_BYTES);
    page->offset = (uint32_t)(text.at - begin);
    page->size = (uint32_t)usable_digits(text, at_end && text.end == end);
    page->count = page->size / SAMPLE_DIGITS;
    text.at += page->size;
    skip_space(&text);
    return page->count ? text.at : NULL;
}

fam_scan fam_geneactiv_scan(const uint8_t *bytes, size_t size, bool at_end, bool searching,
                            fam_page *pages) {
    fam_scan scan = {.searching = searching};
    while (size - scan.consumed > (at_end ? 0u : MOST_PAGE_BYTES)) {
        const uint8_t *begin = bytes + scan.consumed;
        fam_page *page = &pages[scan.found];
        const uint8_t *end = *begin == 'R' ? read_page(begin, bytes + size, at_end, page) : NULL;
        if (end == NULL) {
            fam_scan_skip(&scan, 1);
            continue;
        }
        page->offset += (uint32_t)scan.consumed;
        scan.consumed = (size_t)(end - bytes);
        scan.found++;
        scan.searching = false;
    }
    return scan;
}

size_t fam_geneactiv_decode(const uint8_t *bytes, const fam_page *page, const double scale[3],
                            const double bias[3], double *restrict acc) {
    const uint8_t *digits = bytes + page->offset;
    size_t spoilt = 0;
    for (uint32_t row = 0; row < page->count; row++, digits += SAMPLE_DIGITS, acc += 3) {
        /* The last three digits are light and the button. */
        uint32_t sound = IS_HEX;
        for (int axis = 0; axis < 3; axis++) {
            const uint32_t high = DIGITS[digits[3 * axis]], middle = DIGITS[digits[3 * axis + 1]],
                           low = DIGITS[digits[3 * axis + 2]];
            const uint32_t word = (high << 8) + (middle << 4) + low - 0x111 * IS_HEX;
            sound &= high & middle & low;
            acc[axis] = scale[axis] * fam_signed(word, 12) + bias[axis];
        }
        if (!sound) {
            acc[0] = acc[1] = acc[2] = NAN;
            spoilt++;
        }
    }
    return spoilt;
}
