"""`python -m bfsp.experiments.schema FILE` writes the JSON Schema of a spec."""

import sys
from pathlib import Path

from bfsp.basics.files import write_atomically
from bfsp.experiments.spec.schema import json_schema

if __name__ == "__main__":
    write_atomically(Path(sys.argv[1]), json_schema())
