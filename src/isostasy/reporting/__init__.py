"""Present a whole run, or the difference of two.

The verdicts on the papers:

- `scorecard` judges each published value, and `causes` says why one differs.
- `claims` judges each conclusion, and `misses` counts and groups what does not agree.

What a run writes:

- `tables` lays out and writes the tables that `catalogue` collects.
- `figures` draws those that belong to no paper.
- `page` fills the report's ``templates/`` with `findings`, and with the sentences of
  `sweeps` and `planet`. `explorer` is the interactive map.
- `closing` ends a run with the `summary`, or with that of a `partial_run`.

What a user asks afterwards:

- `queries` samples, profiles and exports a grid.
- `compare` finds what differs between two runs.
"""
