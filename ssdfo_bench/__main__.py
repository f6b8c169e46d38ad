"""``python -m ssdfo_bench`` is ``ssdfo-bench``."""

import sys

from ssdfo_bench.cli import main

sys.exit(main())
