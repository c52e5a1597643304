"""``python -m lapspec_exact`` is ``lapspec``."""

from lapspec_exact.cli.app import main

if __name__ == "__main__":
    main()
