"""Takes an installed `phaseline`, given by its path, through a whole batch. `scripts/wheel` calls it."""

import sys
import tempfile
from pathlib import Path

from tests.fixtures.stack import Stack

if __name__ == "__main__":
    program = Path(sys.argv[1])
    with tempfile.TemporaryDirectory() as folder:
        alone = {"PATH": str(program.parent), "PYTHONPATH": ""}
        with Stack(Path(folder) / "data", env=alone, program=[program]) as demo:
            operator = demo.api("operator")
            assert "<script" in operator.get(demo.url).text, "The wheel lacks the front end."
            batch = operator.batch()
            operator.command(batch, "Start")
            operator.until(batch, state="Complete")
            assert operator.get(f"batches/{batch}/record.pdf").content.startswith(b"%PDF")
    print("The installed Phaseline ran a batch to its record.")
