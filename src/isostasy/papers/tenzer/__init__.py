"""Tenzer and Bagherbandi (2012): the Moho from gravity disturbances.

The paper is "Reformulation of the Vening-Meinesz Moritz inverse problem of isostasy for
isostatic gravity disturbances". It has nine maps and no tables, and quotes its
statistics in the text. Start at `experiments.run`, or look for one result:

- `experiments`: the gravity fields of section 4, the Mohos of section 5, and their
  statistics.
- `figures`: the drawing of Figures 1 to 9.
- `period`: the paper computed again on data of its time, and under each way in which
  its method can be understood.
- `low_degrees`: one more reading, which is circular, and so counts for nothing.
"""
