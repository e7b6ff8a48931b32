"""The command line, as started by ``python -m isostasy``."""

from isostasy.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
