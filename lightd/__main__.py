"""`python -m lightd`."""

import sys

from lightd.cli.main import main

sys.exit(main())
