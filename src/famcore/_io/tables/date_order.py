"""Whether a date such as 01/02/2026 has its day or its month first."""

from contextlib import closing

import numpy as np

from famcore._io.tables.clocks import DAY_US, Term, stamps_us
from famcore._io.tables.table import Batch, Table
from famcore._io.tables.time_columns import Terms, shape_in


def is_day_first(
    table: Table, head: Batch, terms: Terms, stated: bool | None, guesses: list[str]
) -> bool:
    shapes = ((term, shape_in(table, term.column)) for term in terms if term.kind == "stamp")
    doubtful = [(term, shape) for term, shape in shapes if shape and shape.day_and_month]
    if not doubtful:
        return False
    term, shape = doubtful[0]
    example = table.columns[term.column].cells[0]
    if stated is not None:
        if np.isnan(stamps_us(head.cells[term.column], stated)).all():
            order = "day" if stated else "month"
            raise table.refusal(f"{example!r} is no date with the {order} first")
        return stated
    if shape.year_may_lead:
        raise table.refusal(
            f"the date {example!r} could have the year first or last; write all four digits "
            "of the year, or if it is last, give --day-first or --month-first (day_first=)"
        )
    day_first = True if shape.dotted else _order_shown(table, term)
    if day_first is None:
        raise table.refusal(
            f"the date {example!r} could have the day or the month first; give --day-first "
            "or --month-first (day_first=)"
        )
    guesses.append(f"dates such as {example!r} have the {'day' if day_first else 'month'} first")
    return day_first


def _order_shown(table: Table, term: Term) -> bool | None:
    """Whether the day comes first: only one order is a date, or passes midnight by a day."""
    first: list[float] = []
    with closing(table.read({term.column: "stamp"})) as batches:
        for batch in batches:
            cells = batch.cells[term.column]
            days = [stamps_us(cells, order) // DAY_US for order in (True, False)]
            unread = [int(np.isnan(order).sum()) for order in days]
            if abs(unread[0] - unread[1]) > min(batch.rows // 2, 2):
                return unread[0] < unread[1]
            if (both := ~np.isnan(days[0] + days[1])).any():
                first = first or [order[both][0] for order in days]
                spans = [abs(order[both][-1] - day) for order, day in zip(days, first, strict=True)]
                if spans[0] != spans[1]:
                    return bool(spans[0] < spans[1])
    return False if first and first[0] == first[1] else None
