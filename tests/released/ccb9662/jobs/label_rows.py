"""spark-submit jobs/label_rows.py INPUT --map FILE --out DIR [the options of `cloudvista label`]"""

import sys

from cloudvista.cli.main import main

if __name__ == "__main__":
    main(["label", *sys.argv[1:]])
