"""What differs between two runs, which are called A and B. A change is B − A.

- `runs` reads what one run has stored, and nothing that it has not.
- `settings`, `scores`, `verdicts`, `grids` and `papers` each compare one kind of thing.
  Their tables give each row a `status`.
- `differences` gathers those tables.
- `summary` puts them into words, for the `console` and for the `page`.
"""
