"""Importing this registers rsglob with Pyomo.

An installed wheel does that by itself, except after `pip install --target` or `--editable`.
"""

import pyomo.environ as _environ  # noqa: F401

from _rsglob.pyomo.registration import register as _register

__all__: list[str] = []

_register()
