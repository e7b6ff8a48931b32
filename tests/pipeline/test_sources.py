"""Finding the files that the settings name."""

import pytest

from isostasy import InputError
from isostasy.pipeline import settings


@pytest.mark.parametrize(
    ("path", "cause"),
    [("~no-such-user/relief.nc", "home directory"), ("x" * 300, "name too long")],
    ids=["home", "long"],
)
def test_a_path_that_cannot_be_looked_up_is_refused_by_its_key(path, cause):
    with pytest.raises(InputError, match=f"inputs.relief: '{path}' cannot .*{cause}"):
        settings.load(overrides={"inputs.relief": path})
