"""Stops an install that cannot work with the remedy, where pip would only say "no distribution"."""

import runpy
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class PlatformCheck(BuildHookInterface):
    def initialize(self, version, build_data):
        checks = runpy.run_path(str(Path(self.root, "capplan/support/installation.py")))
        if message := checks["unsupported_platform"]():
            raise SystemExit(message)
