"""Numbers as people say them."""

NOT_MEASURED = "not measured"
DISCLAIMER = "famcore is not a medical device. It can miss a fall, and it can raise a false one."
SIMULATED = "These data are simulated. They describe no real person."


def duration(seconds: float | None) -> str:
    """The two largest units: "45 s", "3 min 5 s", "26 h 4 min"."""
    if seconds is None:
        return NOT_MEASURED
    whole = round(seconds)
    if whole < 60:
        return f"{whole} s"
    if whole < 3600:
        return f"{whole // 60} min" + (f" {whole % 60} s" if whole % 60 else "")
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:,} h" + (f" {minutes} min" if minutes else "")


def hours_minutes(seconds: float) -> str:
    """For narrow columns: "7:05"."""
    return "{}:{:02}".format(*divmod(round(seconds / 60), 60))


def count(number: float | None) -> str:
    return NOT_MEASURED if number is None else f"{number:,.0f}"


def share(part: float, whole: float) -> str:
    """A percentage that says 0 and 100 only when it means them."""
    percent = 100 * part / whole if whole else 0
    if 0 < percent < 1:
        return "<1%"
    return ">99%" if 99 < percent < 100 else f"{percent:.0f}%"


def plural(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def site_name(site: str) -> str:
    return site.replace("_", " ")
