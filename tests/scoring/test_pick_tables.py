import pandas as pd

from isostasy.scoring import pick_tables


def test_a_later_table_replaces_the_picks_within_a_kilometre_of_its_own():
    old = pd.DataFrame({"lon": [10, 20, 30, 30], "lat": 0.0, "depth": [30, 31, 32, 33]})
    new = pd.DataFrame({"lon": [10.008, 20.01], "lat": 0.0, "depth": [40, 41]})
    kept, replaced = pick_tables.join({"old": old, "new": new})
    assert replaced[["depth", "table", "replaced_by"]].to_numpy().tolist() == [
        [30, "old", "new"]
    ]
    depths = {
        name: part["depth"].tolist()
        for name, part in pick_tables.split_by_table("picks", kept).items()
    }
    assert depths == {"picks:old": [31, 32, 33], "picks:new": [40, 41]}
