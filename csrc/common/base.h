/* What every part of the core shares: status codes, constants and the limits of a real sample. */
#ifndef FAM_BASE_H
#define FAM_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum { FAM_OK = 0, FAM_BAD_ARGUMENT } fam_status;

#define FAM_PI 3.14159265358979323846
#define FAM_DEG_PER_RAD (180.0 / FAM_PI)
#define FAM_GRAVITY_M_S2 9.80665

/* No body-worn sensor reads beyond these, so such a value marks a missing sample. */
#define FAM_MAX_ACC_M_S2 10000.0
#define FAM_MAX_GYR_RAD_S 1000.0

#endif
