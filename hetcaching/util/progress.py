"""A progress bar for work that takes a while."""

import sys
from typing import Any


def progress(doing: str, total: float | None, unit: str) -> Any:
    """Return a tqdm bar that appears only after two seconds. TQDM_DISABLE=1 turns it off."""
    from tqdm import tqdm

    in_notebook = "ipykernel" in sys.modules
    in_terminal = sys.stderr and sys.stderr.isatty()
    # A log file keeps every redraw, so it gets few.
    pace = {} if in_notebook or in_terminal else {"mininterval": 10, "miniters": 1}
    return tqdm(
        desc=doing,
        total=total,
        unit=unit,
        unit_scale=unit == "B",
        delay=2,
        leave=False,
        **pace,
    )
