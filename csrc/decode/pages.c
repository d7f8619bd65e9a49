#include "decode/pages.h"

bool fam_civil_seconds(const uint32_t fields[6], double *seconds) {
    static const uint16_t days_before[13] = {0,   31,  59,  90,  120, 151, 181,
                                             212, 243, 273, 304, 334, 365};
    const uint32_t year = fields[0], month = fields[1], day = fields[2];
    /* Within these years every fourth is a leap year. */
    if (year < 1970 || year > 2099 || month < 1 || month > 12 || fields[3] > 23 || fields[4] > 59 ||
        fields[5] > 59) {
        return false;
    }
    const uint32_t leap = year % 4 == 0;
    const uint32_t first = days_before[month - 1] + (month > 2 ? leap : 0);
    const uint32_t next = days_before[month] + (month > 1 ? leap : 0);
    if (day < 1 || day > next - first) {
        return false;
    }
    const uint32_t days = (year - 1970) * 365 + (year - 1969) / 4 + first + day - 1;
    *seconds = days * 86400.0 + (fields[3] * 3600 + fields[4] * 60 + fields[5]);
    return true;
}

void fam_page_times(double first_s, double step_s, uint32_t count, double *times_s) {
    for (int32_t index = 0; index < (int32_t)count; index++) {
        times_s[index] = first_s + step_s * index;
    }
}
