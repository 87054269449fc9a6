"""A minimal replacement for the parts of distlib that QEMU's configure script uses.

On a host without distlib, configure borrows the copy inside pip. From pip 25.2 on that copy cannot
compare versions, so this one uses pip's `packaging` for that.
"""

import sys
from types import SimpleNamespace

from pip._vendor.distlib import scripts
from pip._vendor.packaging.requirements import Requirement


class Matcher(Requirement):
    def match(self, found: str) -> bool:
        return self.specifier.contains(found, prereleases=True)


version = SimpleNamespace(LegacyMatcher=Matcher, LegacyVersion=str)
sys.modules.update({"distlib.scripts": scripts, "distlib.version": version})
