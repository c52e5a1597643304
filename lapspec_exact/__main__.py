"""The ``lapspec`` command, which is also ``python -m lapspec_exact``."""

import atexit
import gc


def main() -> None:
    # Most commands spend their time on imports, whose objects all live to the end. Searching those
    # for cycles, on the way and again at exit, took a quarter of the time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    from lapspec_exact.cli import app

    app.main()


if __name__ == "__main__":
    main()
