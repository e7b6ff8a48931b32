"""Readers of tables with a row for each place: picks, gravity stations, and points.

There are three ways in: `picks`, `stations` and `points`. `heights` reads one more
column of a table of points. Picks and stations share these steps:

    rows             split the text or the spreadsheet into cells
    layout           find the header, any row of units, and the rows of data
    columns          hold each column's name and cells
    positions        read each row's longitude and latitude
    records          read all rows, and note those that cannot be used

These are for picks:

    pick_names       take the name of a depth or of an error apart
    pick_columns     choose the columns by their names
    unnamed_columns  or, without a header, by their values
    doubts           ask for ``columns``, and warn of what is left unused
    pick_depths      read a row's depth and uncertainty

And these for stations:

    station_names    take the name of a height or of the gravity apart
    station_columns  choose the columns by their names, or else by their values
    station_values   read a row's gravity and lengths
"""
