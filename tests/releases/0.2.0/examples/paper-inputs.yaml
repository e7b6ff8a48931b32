# DTM2006.0, the relief that Tenzer and Bagherbandi used: downloaded once, or found in ISOSTASY_DATA.
run: paper-inputs
inputs:
  relief: dtm2006
