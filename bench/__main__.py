"""`python -m variatebench` is the `variatebench` command."""

import sys

from variatebench._cli import main

if __name__ == "__main__":
    sys.exit(main())
