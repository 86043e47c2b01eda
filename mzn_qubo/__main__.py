"""`python -m mzn_qubo` is `mzn-qubo`."""

import sys

from mzn_qubo.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
