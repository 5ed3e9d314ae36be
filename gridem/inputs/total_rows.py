"""Rows that call themselves a total, and would count twice beside their parts."""

import re
from collections.abc import Container

import pandas as pd

from gridem.inputs.table import Table
from gridem.vocabulary import label_key

_TOTAL = re.compile(r"(grand|national|sub)?total[se]?|sum|summe|(ins)?gesamt|zusammen|totaal|all")


def drop_totals(table: Table, *names: str, regions: Container[str] | None = None) -> None:
    """By the labels in the columns `names`. A plant or region may be named so all the same."""
    for name in filter(table.has, names):
        text = table.text(name)
        is_total = _says_total(text, regions or ())
        if name in ("id", "name") and is_total.any():
            is_placed = (table.text("lon") != "") | (table.text("region") != "")
            ids = table.text("id")
            is_total &= ~is_placed & ~ids.isin(ids[is_placed & (ids != "")])
        if not is_total.all():
            table.leave_out(is_total, "a total ({}) would count twice", text)


def _says_total(text: pd.Series, known: Container[str]) -> pd.Series:
    words = (one for one in text.unique().tolist() if len(one) < 16 and not one[-1:].isdigit())
    return text.isin(
        [one for one in words if _TOTAL.fullmatch(label_key(one)) and one not in known]
    )
