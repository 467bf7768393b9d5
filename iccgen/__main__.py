"""`python -m iccgen`."""

import sys

from iccgen.cli.main import main

sys.exit(main())
