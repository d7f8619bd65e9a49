"""The "name: value" lines that GENEActiv and ActiGraph files describe themselves with."""

import math
import re
from datetime import timedelta, timezone


class Header:
    def __init__(self, text: bytes) -> None:
        lines = (line.partition(":") for line in text.decode("utf-8-sig", "replace").splitlines())
        self._values = {name.strip().lower(): value.strip(" \t\0") for name, _, value in lines}

    def text(self, name: str) -> str:
        return "".join(filter(str.isprintable, self._values.get(name, "")[:80]))

    def number(self, name: str) -> float | None:
        """The decimal mark is that of the computer which saved the file."""
        try:
            number = float(self.text(name).replace(",", "."))
        except ValueError:
            return None
        return number if math.isfinite(number) else None

    def zone(self, name: str) -> timezone | None:
        """From "GMT -04:00", "GMT +1" or "05:30:00"."""
        match = re.fullmatch(
            r"(?:GMT|UTC)? *([+-]?) *(0?\d|1[0-4])(?::([0-5]\d))?(?::00)?", self.text(name)
        )
        if match is None:
            return None
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
