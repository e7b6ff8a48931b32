"""What the report says of `exact` against a regression without physics."""

import re

import numpy as np
import pandas as pd
import pytest

from isostasy.reporting import findings, page


@pytest.mark.parametrize(
    ("regression_rms", "sentence"),
    [
        (3.55, "A regression without physics beats exact here."),
        (3.73, "exact beats a regression without physics here."),
        (3.721, "A regression without physics does as well as exact here."),
        (np.nan, "A regression without physics cannot be compared with exact here."),
    ],
)
def test_the_winner_follows_from_the_misfits(regression_rms, sentence):
    misfits = {
        "without observed gravity": 1.0,
        "the whole model": 3.72,
        "a regression without physics or gravity": regression_rms,
    }
    ablation = pd.DataFrame(misfits.items(), columns=["case", "rms_km"])
    assert findings.read_contest(ablation, "picks_rms_km") is None

    macros = page.load_templates().get_template("reporting/templates/macros.html")
    markup = macros.module.outcome(findings.read_contest(ablation, "rms_km"), "here")
    assert " ".join(re.sub("<[^>]*>", "", markup).split()).startswith(sentence)
