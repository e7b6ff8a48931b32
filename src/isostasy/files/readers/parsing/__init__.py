"""What all readers share: opening a file, telling its format, and reading numbers.

    streams       open a file through any compression, archive and text encoding
    formats       tell its format, by `signatures` or by asking GDAL in `gdal_files`
    netcdf        open a netCDF file
    delimited     split a line of text into cells
    notation      read a number, an angle or a measurement from a cell
    gaps          tell which cells mark a missing value
    headers       read the names and the units of a table's columns
    number_table  read a long table of numbers, a block at a time

`icgem_header` and `gmt_header` read the headers of those two formats.
"""
