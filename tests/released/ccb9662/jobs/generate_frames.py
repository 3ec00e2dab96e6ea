"""spark-submit jobs/generate_frames.py INPUT --out DIR [the options of `cloudvista frames`]"""

import sys

from cloudvista.cli.main import main

if __name__ == "__main__":
    main(["frames", *sys.argv[1:]])
