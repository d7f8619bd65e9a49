"""The colours and plain words that every report, plot and dashboard shares."""

from famcore._events import Activity, FallStage, TransitionKind

# Hues from Paul Tol's "muted" scheme, safe for colour-blind readers; greys for the unknown.
# The order, from rest to exertion, is that of every legend and table.
COLOURS: dict[str, str] = {
    Activity.LYING: "#332288",
    Activity.SITTING: "#88ccee",
    Activity.STANDING: "#ddcc77",
    Activity.WALKING: "#117733",
    Activity.RUNNING: "#882255",
    Activity.CYCLING: "#cc6677",
    Activity.TRANSITION: "#222222",
    Activity.UNKNOWN_POSTURE: "#aaaaaa",
    Activity.UNKNOWN_MOVEMENT: "#666666",
    Activity.NOT_WORN: "#d4d4d4",
    Activity.NO_DATA: "#f0f0f0",
}
FALL_COLOUR = "#cc3311"

WORDS: dict[str, str] = {
    Activity.LYING: "Lying",
    Activity.SITTING: "Sitting",
    Activity.STANDING: "Standing",
    Activity.WALKING: "Walking",
    Activity.RUNNING: "Running",
    Activity.CYCLING: "Cycling",
    Activity.TRANSITION: "Changing posture",
    Activity.UNKNOWN_POSTURE: "Posture unknown",
    Activity.UNKNOWN_MOVEMENT: "Other movement",
    Activity.NOT_WORN: "Not worn",
    Activity.NO_DATA: "No data",
    TransitionKind.SIT_TO_STAND: "Sit to stand",
    TransitionKind.STAND_TO_SIT: "Stand to sit",
    TransitionKind.SIT_TO_LIE: "Sit to lie",
    TransitionKind.LIE_TO_SIT: "Lie to sit",
    TransitionKind.STAND_TO_LIE: "Stand to lie",
    TransitionKind.LIE_TO_STAND: "Lie to stand",
    FallStage.CONFIRMED: "Fall, stayed down",
    FallStage.RECOVERED: "Possible fall, got up again",
    FallStage.SUSPECTED: "Possible fall, outcome not recorded",
}
