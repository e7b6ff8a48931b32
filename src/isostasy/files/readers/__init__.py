"""Readers of users' files, grouped by what they read.

Each returns what the file holds, or raises an InputError that names the file and the
cause. `coefficients`, `grids` and `tables` hold the readers, and `parsing` what they
share. The modules beside those folders serve files of any kind:

    recognise   which kind of data a file holds
    describe    what ``isostasy inspect`` shows of it
    opened      which files on disk belong to it, so that they can be hashed
    footprint   how much memory reading it will take
"""
