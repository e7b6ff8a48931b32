"""The values that the papers print."""

import re

import pandas as pd

from isostasy.files.store import PathLike


def read_published(path: PathLike) -> pd.DataFrame:
    """The published values, as text so that their printed digits are kept, with an ``id`` for each."""
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
    names = zip(table["table"], table["row"], table["column"], strict=True)
    slugs = [
        ".".join(re.sub(r"\W+", "_", part.lower()).strip("_") for part in name if part != "value") for name in names
    ]
    return table.assign(id=slugs)
