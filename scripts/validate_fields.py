"""Checks `verify` against another solver's results, and against itself on a finer grid.

    python scripts/validate_fields.py [reference|templates|finer] [NAME ...] [--keep FOLDER]

It prints the tables of docs/validation/fields.md, and exits with 1 if a limit is missed. Each
finished run is kept in the folder under a checksum of its parts and its grid, so a second call goes
on where the first was stopped. Empty the folder after a change to the engine.
"""

import argparse
import json
import math
import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import lenswright
from lenswright import templates
from lenswright.fields.external.model import answer_name
from lenswright.fields.meshing import problem_of
from lenswright.fields.scene import design_frequency

FIRST_RELEASE = Path(__file__).parents[1] / "tests" / "format-1" / "templates"
KEYS = (
    "directivity_dbi",
    *(f"{plane}_plane_{key}" for key in ("beamwidth_deg", "sidelobe_db") for plane in "he"),
    "s11_db",
)

# The parts of version 0.1.0, lossless, by a staircased time-domain solver that shares no code with
# Lenswright, on 24 to 40 cells in a free-space wavelength. The values follow KEYS.
REFERENCE = {
    "mikaelian-square": ({"feed.parts": False}, (23.89, 11.58, 11.14, -17.4, -16.3, -16.5)),
    "mikaelian-drilled": ({"feed.parts": False}, (21.32, 12.3, 12.4, -14.8, -15.0, -31.6)),
    "mikaelian-cup": ({"feed.parts": False}, (21.89, 16.56, 15.10, -20.4, -15.4, -13.2)),
    "pcb-luneburg": ({"feed.parts": False}, (12.72, 9.99, 82, -10.7, None, -13.6)),
    "printed-luneburg": ({"feed.parts": False}, (18.53, 20.1, 17.6, -21.7, -14.8, -11.9)),
    "flared-luneburg": ({"lens.diameter": 30}, (22.92, 8.73, 18.24, -23.5, -20.6, -13.2)),
    "wedge-lens": (
        {"lens.diameter": 8, "scan.angle": 0, "feed.parts": False},
        (23.22, 11.7, 12.92, -14.3, -22, -12.1),
    ),
}

PLATES = ("post-luneburg", "post-luneburg-round", "filled-luneburg", "half-luneburg")
RODS = ("mikaelian-square", "mikaelian-drilled", "mikaelian-cup")
SHORT_FLARES = {"flare.length": 11, "flare.angle": 29.5}

# Whole antennas, with a smaller lens where the template's own would take hours.
WHOLE: dict[str, dict[str, Any]] = {
    **{name: {"lens.diameter": 26} for name in (*PLATES[1:], "flared-luneburg")},
    "radar-antenna": {"lens.diameter": 26, "reflector.height": 28},
    "wedge-lens": {"lens.diameter": 8, "scan.angle": 0},
    "ferroelectric-column": {"slab.width": 40},
    "hyperbolic-lens": {"lens.diameter": 25},
    "fresnel-lens": {"lens.diameter": 60},
}

# The finer grid costs five times as much, so most of these are smaller still.
SMALLER: dict[str, dict[str, Any]] = {
    **{name: {"lens.diameter": 28.8, "mount.enabled": False} for name in RODS[1:]},
    "mikaelian-square": {"mount.enabled": False},
    "optimized-rod": {"lens.diameter": 19.2, "lens.thickness": 21, "mount.enabled": False},
    "printed-luneburg": {"lens.diameter": 70},
    **{name: {"lens.diameter": 10} for name in PLATES[1:]},
    "flared-luneburg": SHORT_FLARES | {"lens.diameter": 8},
    "radar-antenna": SHORT_FLARES | {"lens.diameter": 8, "reflector.height": 14},
    "wedge-lens": {"lens.diameter": 6, "scan.angle": 0, "feed.parts": False},
    "ferroelectric-column": {
        "slab.width": 30,
        "slab.length": 5,
        "horn.length": 20,
        "feed.parts": False,
    },
    "hyperbolic-lens": {"lens.diameter": 20, "mount.enabled": False},
    "fresnel-lens": {"lens.diameter": 50, "mount.enabled": False},
    "hemispherical-lens": {"lens.diameter": 12, "mount.enabled": False},
    "radar-chip-lens": {"lens.diameter": 18},
}


def solved(name: str, build: lenswright.Build, keep: Path, **options: Any) -> dict[str, Any]:
    """What `verify --json` prints, from an earlier call if it made this very run."""
    checksum = Path(answer_name(problem_of(build, **options), "builtin")).stem[-12:]
    file = keep / f"{name}-{checksum}.json"
    if not file.exists():
        started = time.process_time()
        run = lenswright.verify(build, **options)
        summary = run.summary | {"cpu_seconds": time.process_time() - started}
        summary |= {"design": build.design, "cuts": cuts_of(run)}
        keep.mkdir(parents=True, exist_ok=True)
        file.with_suffix(".part").write_text(json.dumps(summary))
        file.with_suffix(".part").replace(file)
    return json.loads(file.read_text())


def cuts_of(run: lenswright.Verification) -> dict[str, list[list[float]]]:
    """The angles and the directivity of both planes, for a look at a miss."""
    if not (run.verified and run.verified.beams):
        return {}
    beam = run.verified.beams[run.verified.middle].radiation
    planes = {"e": beam.e_plane, "h": beam.h_plane}
    return {k: [c.angles.round(5).tolist(), c.levels.round(2).tolist()] for k, c in planes.items()}


def row_of(name: str, settings: dict[str, Any]) -> str:
    """The first two cells of a row."""
    words = (f"`{key}={json.dumps(value)}`" for key, value in settings.items())
    return f"| `{name}` | {', '.join(words)} |"


def sized(name: str, settings: dict[str, Any]) -> tuple[lenswright.Build, str]:
    """The template's parts, and the start of its row."""
    build = lenswright.solve(name, settings | {"prediction": "asymptotic"}, advise=False)
    return build, row_of(name, settings)


def bold_if(missed: bool, cell: str) -> str:
    return f"**{cell}**" if missed else cell


def as_in_reference(name: str) -> lenswright.Build:
    settings = REFERENCE[name][0] | {"feed.parts": False, "prediction": "asymptotic"}
    build = lenswright.load(FIRST_RELEASE / f"{name}.toml", settings).as_first_released().solve()
    if name == "pcb-luneburg":
        # The guide's flat mouth goes in until its sides meet the round rim, and leaves no slit.
        port = build.ports[0]
        inward = -math.sqrt(port.origin[0] ** 2 - port.size[0] ** 2 / 4)
        build = replace(build, ports=(replace(port, origin=(inward, *port.origin[1:])),))
    lossless = tuple(replace(part, loss_tangent=0.0, conductivity=None) for part in build.parts)
    return replace(build, parts=lossless)


def against_reference(name: str, keep: Path) -> bool:
    """Within 0.5 dB in directivity, 6 % in beamwidth and 2.5 dB in side lobes."""
    build = as_in_reference(name)
    results = solved(f"{name}-bare", build, keep, frequencies=[design_frequency(build)])["results"]
    cells, passed = [], True
    for key, wanted in zip(KEYS, REFERENCE[name][1], strict=True):
        if wanted is None or key not in results:
            cells.append("")
            passed &= wanted is None
            continue
        limit = 0.06 * wanted if "width" in key else 2.5 if "lobe" in key else 0.5
        missed = key != "s11_db" and abs(results[key] - wanted) > limit
        cells.append(bold_if(missed, f"{results[key]:.2f} ({wanted:g})"))
        passed &= not missed
    print(f"| `{name}` | {' | '.join(cells)} |", flush=True)
    return passed


def gain_of(results: dict[str, float]) -> float:
    """The realized gain, the net gain of a source with no match, or a two-port's S21."""
    return next(results[k] for k in ("realized_gain_dbi", "net_gain_dbi", "s21_db") if k in results)


def is_matched(name: str, keep: Path) -> bool:
    """S11 under -12 dB, and under -10 dB over the band. A ferroelectric lens has its own aim."""
    build, row = sized(name, WHOLE.get(name, {}))
    run = solved(name, build, keep)
    results, held = run["results"], build.design["kind"] != "ferroelectric-lens"
    limits = {"s11_db": -12, "worst_s11_db": -10} if "s11_db" in results else {}
    missed = {key: held and results[key] > limit for key, limit in limits.items()}
    match = " | ".join(bold_if(missed[key], f"{results[key]:.1f}") for key in limits) or " | "
    cost = f"{run['cells'] / 1e6:.1f} | {run['cpu_seconds']:.0f}"
    print(f"{row} {cost} | {gain_of(results):.2f} | {match} |", flush=True)
    return not any(missed.values())


def off_its_base(build: lenswright.Build) -> lenswright.Build:
    """A plate lens with no base, and a horn of two upper halves, which gains it a mirror."""
    copies = (copy for copy in build.assembly if copy.part not in ("base", "standoff"))
    upper = (replace(c, part="horn-upper") if c.part == "horn-lower" else c for c in copies)
    return replace(build, assembly=tuple(upper)) if build.design["kind"] == "plate-lens" else build


def against_finer(name: str, keep: Path) -> bool:
    """Within 0.25 dB of realized gain, or of transmission, on a grid 1.5 times as fine."""
    build, row = sized(name, SMALLER.get(name, {}))
    build, center = off_its_base(build), [design_frequency(build)]
    usual = solved(f"{name}-usual", build, keep, frequencies=center)
    finer = solved(
        f"{name}-finer", build, keep, frequencies=center, resolution=1.5 * usual["resolution"]
    )
    first, second = gain_of(usual["results"]), gain_of(finer["results"])
    missed = not abs(second - first) <= 0.25
    print(f"{row} {first:.2f} | {bold_if(missed, f'{second - first:+.2f}')} |", flush=True)
    return not missed


TABLES = {
    "reference": (against_reference, "dBi | H width | E width | H lobe | E lobe | S11"),
    "templates": (is_matched, "Settings | Million cells | CPU seconds | dB | S11 | Worst S11"),
    "finer": (against_finer, "Settings | dB | On the finer grid"),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("words", nargs="*", metavar="TABLE|NAME")
    parser.add_argument("--keep", type=Path, default=Path("validation-runs"), metavar="FOLDER")
    given = parser.parse_args()
    names = [word for word in given.words if word not in TABLES] or templates.names()
    if unknown := set(names) - set(templates.names()):
        parser.error(f"neither a table nor a template: {', '.join(sorted(unknown))}")
    passed = []
    for table in [word for word in given.words if word in TABLES] or TABLES:
        check, heading = TABLES[table]
        print(f"| Template | {heading} |")
        passed += [check(n, given.keep) for n in names if table != "reference" or n in REFERENCE]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
