"""Each paper's scorecard at a glance."""

import numpy as np
import pandas as pd
from matplotlib.ticker import FixedLocator

from isostasy.plots import style

_FARTHEST = 30  # tolerances


def draw(card: pd.DataFrame) -> style.Figures:
    """For each paper, how far each value lies from the printed one, table by table."""
    tables = card["id"].str.split(".").str[0]
    for paper, own in card.groupby(tables.str.split("_").str[0], sort=False):
        parts = list(own.groupby(tables, sort=False))
        figure, axes = style.panels(height=1.2 + 0.6 * len(parts))
        axes.axvspan(-1, 1, color="0.9")
        for row, (_, part) in enumerate(parts):
            for offset, prefix, label, colour in (
                (-0.2, "period_", "inputs of the period", 1),
                (0.2, "", "this run", 0),
            ):
                gaps = (
                    (part[f"{prefix}computed"] - part["published"]) / part["tolerance"]
                ).clip(-_FARTHEST, _FARTHEST)
                heights = (
                    row + offset + np.linspace(-0.1, 0.1, len(part)) * (len(part) > 1)
                )
                options = {
                    "color": style.COLOURS[colour],
                    "label": "" if row else label,
                    "markeredgewidth": 0,
                }
                axes.plot(
                    gaps,
                    heights,
                    "o",
                    markersize=3.5 if len(part) > 9 else 5,
                    alpha=0.75,
                    **options,
                )
                count = (
                    f"{(part[f'{prefix}verdict'] == 'reproduced').sum()} of {len(part)}"
                )
                axes.text(
                    1.01,
                    row + offset,
                    count,
                    transform=axes.get_yaxis_transform(),
                    va="center",
                    color=style.COLOURS[colour],
                )
        axes.set_xscale("symlog", linthresh=1, linscale=0.6)
        ticks = [-_FARTHEST, -10, -3, -1, 0, 1, 3, 10, _FARTHEST]
        axes.set_xticks(
            ticks,
            [
                f"≤ −{_FARTHEST}",
                *(str(tick).replace("-", "−") for tick in ticks[1:-1]),
                f"≥ {_FARTHEST}",
            ],
        )
        axes.xaxis.set_minor_locator(FixedLocator([]))
        axes.set_yticks(
            range(len(parts)),
            [
                name.partition("_")[2].replace("_", " ").capitalize()
                for name, _ in parts
            ],
        )
        axes.set(
            xlabel="ours minus the printed value, in tolerances",
            xlim=(-40, 40),
            ylim=(len(parts) - 0.5, -0.5),
        )
        figure.legend(loc="outside upper center", ncols=2)
        yield (
            paper,
            f"How far our values lie from those that {own['source'].iloc[0].partition(',')[0]} printed. Each dot is "
            "one value, and those in the grey band reproduce. Their counts are on the right.",
            figure,
        )
