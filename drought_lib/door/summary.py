"""A result that prints as a few sentences and a table, in a terminal and in a notebook."""

import textwrap
from abc import ABC, abstractmethod
from collections.abc import Sequence
from html import escape
from typing import Any

import pandas as pd

from drought_lib.errors import unknown

MOST_ROWS = 40


class Summary(ABC):
    """``table`` has every row, and ``failures`` a message for each site that was left out.

    ``biases`` has one for each site where the outlook's recent chances were clearly wrong. A
    ``remark`` is printed with the rest.
    """

    table: pd.DataFrame
    failures: list[str]
    biases: Sequence[str] = ()
    remark = ""

    @abstractmethod
    def _summary(self) -> tuple[str, pd.DataFrame]:
        """What to say, and the rows to show."""

    def _shown(self) -> tuple[str, pd.DataFrame, dict[str, Any]]:
        words, rows = self._summary()
        words = f"{words} {self.remark}".strip()
        if self.biases:
            words += f" {self.biases[0]}"
        if len(self.biases) > 1:
            words += f" It has been biased in {len(self.biases) - 1:,} more cases: see .biases."
        if self.failures:
            words += f" {len(self.failures):,} more gave no result: see .failures."
        if len(rows) > MOST_ROWS:
            words += f" These are the first {MOST_ROWS} of {len(rows):,} rows."
        return words, rows.head(MOST_ROWS), {"float_format": "{:z.2f}".format, "na_rep": "–"}

    def __repr__(self) -> str:
        words, rows, layout = self._shown()
        return textwrap.fill(words, 79) + ("" if rows.empty else "\n\n" + rows.to_string(**layout))

    def _repr_html_(self) -> str:
        words, rows, layout = self._shown()
        layout["float_format"] = lambda value: f"{value:z.2f}".replace("-", "−")
        flat = rows.reset_index()
        cells = "" if rows.empty else flat.to_html(border=0, index=False, **layout)
        # The classes keep MathJax away from a dollar sign in a site's name.
        plain = "tex2jax_ignore mathjax_ignore"
        return (
            f'<p class="verdict {plain}">{escape(words)}</p>'
            f'<div class="result-table numbers {plain}">{cells}</div>'
        )


def rows_with(table: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
    """The rows with the wanted value in each column. None stands for the first that there is."""
    for column, value in wanted.items():
        if column in table:
            present = table[column].unique().tolist()
            if value is not None and value not in present:
                raise unknown(column, value, present)
            table = table[table[column] == (present[0] if value is None else value)]
    return table


def places(table: pd.DataFrame) -> str:
    """Where a result is, as the words that follow the name of its index."""
    sites = table["site"].unique()
    if len(sites) > 1:
        return f" at {len(sites):,} sites"
    return "" if sites[0] == "site" else f" at {sites[0]}"
