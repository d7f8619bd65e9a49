"""The angle errors of Zhang's signal chain. They are simulated, and say nothing about people."""

import famcore
from support import angle_studies as studies

TRIAL_S = 60


def test_protractor(report):
    errors_deg = studies.protractor_errors_deg(TRIAL_S)
    report(
        f"Protractor, simulated: mean error {errors_deg.mean():.2f}°, "
        f"worst {errors_deg.max():.2f}° (published mean 0.57°)"
    )
    assert errors_deg.mean() <= 0.57


def test_oscillation(report):
    fitted = studies.fitted_weight(studies.swings(TRIAL_S, seed=10))
    other_sensors = list(studies.swings(TRIAL_S, seed=0))
    for name, weight in (("default", famcore.ZhangSettings().gyr_weight), ("fitted", fitted)):
        swing_deg, angle_deg = studies.oscillation_errors_deg(other_sensors, weight)
        report(
            f"Oscillation, simulated, {name} weight {weight:.4f}: mean error of the swing "
            f"{swing_deg.mean():.2f}°, worst {swing_deg.max():.2f}° (published mean 0.60°); "
            f"RMS error of the angle {angle_deg.mean():.2f}°"
        )
        assert swing_deg.mean() <= 0.60
