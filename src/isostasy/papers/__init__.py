"""One package for each paper that the workflow reproduces.

In each package, ``experiments.py`` recomputes the paper's tables and the data of its
figures, ``figures.py`` draws them, ``claims.py`` lists its conclusions, and
``section.html`` is its section of the report. `published` holds the rules for comparing
our values with the printed ones, and `claims` those for judging a conclusion.

Three words recur in these packages:

period
    The time at which a paper was written. The *inputs of the period* are the nearest
    that we have to the paper's data, such as the gravity model EGM84 for OSU81. A paper
    that uses data is computed on the inputs of the run, and on those of its period.
trial
    A computation of a paper on the inputs of its period, usually with one thing changed
    in the data or the method. It tests whether that change explains why our value
    differs from a printed one.
reading
    One interpretation of a passage that leaves open what the authors computed.

The papers are about the Earth, so they use `EARTH` directly, whereas the rest of the
library takes the planet as an argument.
"""
