"""Applies to the tests and the doctests alike, and to the commands that they start."""

import os

pytest_plugins = ["tests.r.plugin"]

# No test may reach a data set's real address. The download tests lift this only after they have
# replaced all manifests with ones that point to their own loopback server.
os.environ["GENESPARSE_OFFLINE"] = "1"
