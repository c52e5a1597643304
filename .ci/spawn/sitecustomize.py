"""With this folder on PYTHONPATH, Python starts its processes as it does on macOS and Windows."""

import multiprocessing

multiprocessing.set_start_method("spawn")
