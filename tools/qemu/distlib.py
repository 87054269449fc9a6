"""Stands in for distlib, as far as QEMU's configure uses it.

On a host without distlib, configure borrows the copy inside pip. From pip 25.2 on that copy cannot
compare versions, so here pip's `packaging` does.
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
