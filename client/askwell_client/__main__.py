"""`python -m askwell_client`, for machines where the `askwell` script is not on the PATH."""

import sys

from .cli import main

sys.exit(main())
