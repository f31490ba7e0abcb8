"""What the report and the drawings add to a build, and how large the report is.

python benchmarks/report_and_drawings.py [TEMPLATE ...]
"""

import sys
import tempfile
from pathlib import Path

from timing import LENSWRIGHT, time_command

from lenswright import templates
from lenswright.outputs.formats import choose_formats

USUAL = list(choose_formats(None))
OTHERS = [name for name in USUAL if name not in ("report", "drawing")]
RUNS = 3


def compare(template: str, folder: Path) -> None:
    def seconds(*formats: str, runs: int = RUNS) -> float:
        build = (*LENSWRIGHT, "build", template, "-o", folder, "--formats", ",".join(formats))
        return time_command(*build, runs=runs).seconds

    # This first run fills the cache of unit cells.
    seconds("features", runs=1)
    plain = seconds(*OTHERS)
    with_report = seconds(*OTHERS, "report")
    with_both = seconds(*USUAL)
    megabytes = (folder / "report.html").stat().st_size / 1e6
    print(
        f"{template:<24}{plain:>9.2f} s{with_report - plain:>+9.2f} s{with_both - plain:>+9.2f} s"
        f"{with_both / plain:>8.2f}{megabytes:>10.2f} MB",
        flush=True,
    )


if __name__ == "__main__":
    print(f"{'':<24}{'neither':>11}{'report':>11}{'both':>11}{'ratio':>8}{'report.html':>13}")
    for name in sys.argv[1:] or templates.names():
        with tempfile.TemporaryDirectory() as scratch:
            compare(name, Path(scratch, "build"))
