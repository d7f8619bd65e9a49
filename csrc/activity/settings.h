/* The default method's thresholds. famcore.AdaptiveSettings explains each and has this order. */
#ifndef FAM_SETTINGS_H
#define FAM_SETTINGS_H

typedef struct {
    double seated_thigh_deg;
    double lying_trunk_deg;
    double rise_m;
    double step_m_s2;
    double impact_w_kg;
    double fallen_trunk_deg;
    double fall_confirm_s;
    double lean_deg;
    double lean_s;
} fam_adaptive_settings;

#define FAM_ADAPTIVE_DEFAULTS {45, 68, 0.12, 0.25, 35, 50, 20, 30, 3}

#endif
