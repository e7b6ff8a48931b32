# The parent's own settings, with those of the module under one key.
places: {Lhasa: [91.1, 29.7], Honolulu: [-157.9, 21.3]}
isostasy:
  run: coarse
  degree: 30
