"""The plugin that gives the bench the draws of scipy_script.py."""

from scipy_script import LAWS

import variatebench as vb

for name, (law, draw) in LAWS.items():
    vb.register(name=f"numpy_{name}", claims=vb.Distribution(law))(draw)
