#include "survey/spread.h"

#include <math.h>

fam_spread fam_spread_of(const double *acc, size_t count, size_t stride) {
    double x = 0, y = 0, z = 0, squares = 0, peak = 0;
    size_t present = 0;
    for (size_t index = 0; index < count; index++) {
        const double *sample = acc + index * stride;
        const double square = sample[0] * sample[0] + sample[1] * sample[1] + sample[2] * sample[2];
        if (!isnan(square)) {
            x += sample[0];
            y += sample[1];
            z += sample[2];
            squares += square;
            peak = square > peak ? square : peak;
            present++;
        }
    }
    if (!present || 2 * present < count) {
        return (fam_spread){{NAN, NAN, NAN}, NAN, NAN};
    }
    const double share = 1 / (double)present;
    x *= share;
    y *= share;
    z *= share;
    const double variance = squares * share - (x * x + y * y + z * z);
    return (fam_spread){{(float)x, (float)y, (float)z},
                        (float)sqrt(variance > 0 ? variance : 0),
                        (float)sqrt(peak)};
}
