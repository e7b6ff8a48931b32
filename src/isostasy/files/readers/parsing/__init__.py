"""What all readers share: opening a file, telling its format, and reading numbers."""
