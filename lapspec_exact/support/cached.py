"""A `cached_property` that takes no lock.

Python 3.11 holds one lock for all instances while it computes the value. A thread that waits there
with the precision lock in hand would deadlock with one that takes them in the opposite order.
"""

import functools
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from functools import cached_property as cached_property  # noqa: TID251
else:

    class cached_property(functools.cached_property):  # noqa: TID251
        def __get__(self, instance, owner=None):
            if instance is None:
                return self
            # If two threads compute the value at once, both get the one that was stored first.
            return vars(instance).setdefault(self.attrname, self.func(instance))
