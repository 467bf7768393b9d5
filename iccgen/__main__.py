"""`python -m iccgen`."""

from iccgen.cli.main import run

run()
