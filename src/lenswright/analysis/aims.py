"""From the arguments of `optimize` to its aim, and to the keys that it searches."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from lenswright.analysis.judging import SIZE, results_of
from lenswright.antenna import Build
from lenswright.antenna.freedom import Aim, Free
from lenswright.antenna.limits import stated_ranges
from lenswright.antenna.performance import BAND_RESULTS
from lenswright.design_files.loading import load
from lenswright.designs.base import Design
from lenswright.designs.given import Given
from lenswright.errors import InputError, suggest
from lenswright.reading.explain import described_keys
from lenswright.reading.ranges import parse_ends

Vary: TypeAlias = str | Iterable[str] | Mapping[str, Sequence[float | str] | None]

GAINS = ("mean_realized_gain_dbi", "realized_gain_dbi", "net_gain_dbi", "gain_dbi")
MOST_KEYS = 12
_MORE = (
    "_dbi",
    "gain_db",
    "efficiency",
    "directivity_db",
    "s21_db",
    "crossover_db",
    "phase_range_deg",
)
_LESS = ("loss_db", "sidelobe_db", "s11_db", "reflection", "with_steps", "error_rms", SIZE)
_LOBES, _NO_LOBE = ("e_plane_sidelobe_db", "h_plane_sidelobe_db"), -60.0
_SIGNS = {"max": 1, "min": -1}


def aim_of(design: Design, build: Build, goal: str | None, keep: Iterable[str]) -> Aim:
    """The goal, or else the usual one, with the design's limits."""
    usual = getattr(design.freedom, "GOALS", GAINS)
    named = goal or next((key for key in usual if key in build.results), usual[-1])
    way, _, key = (piece.strip() for piece in named.rpartition(":"))
    limits = design.limits or {}
    results = results_of(build, [key, *limits])
    if "directivity_dbi" in results:
        # A pattern with no side lobe may get one, so that limit is no mistake.
        results = {lobe: _NO_LOBE for lobe in _LOBES if lobe != key} | results
    known = [*dict.fromkeys([*results, SIZE])]
    for name, result in (("--goal", key), *((f"limits.{result}", result) for result in limits)):
        if result not in results:
            raise InputError(
                f"{name}: this design has no result '{result}'. {suggest(result, known)}"
            )
    sign = _SIGNS.get(way.lower(), 0) if way else key.endswith(_MORE) - key.endswith(_LESS)
    if not sign:
        raise InputError(
            f"--goal {named}: say which way is better. Write max:{key} or min:{key}. To reach a "
            f"value, give it a range under [limits]."
        )
    wide = any(result in BAND_RESULTS for result in (key, *limits))
    frequencies = sorted({design.center, *(design.band_edges if wide else ())})
    kept = frozenset(_known(design, "--keep", name.strip()) for name in keep)
    return Aim(key, sign, tuple(frequencies), tuple(stated_ranges(limits, results)), kept)


def free_keys(design: Design, build: Build, aim: Aim, vary: Vary) -> list[Free]:
    """Those of `vary`, or else the kind's own."""
    own = {free.key: free for free in getattr(design.freedom, "free", lambda *_: ())(design, build)}
    asked = _asked(vary)
    if not asked:
        # A range always holds the start, which the design may have put outside the usual one.
        return [
            replace(free, low=min(free.low, free.value), high=max(free.high, free.value))
            for free in own.values()
            if free.key not in aim.kept and free.high - free.low >= max(free.step, 1e-9)
        ]
    if both := [key for key in asked if key in aim.kept]:
        raise InputError(f"{both[0]} is both kept and varied. Leave it out of --keep or --vary.")
    if len(asked) > MOST_KEYS:
        raise InputError(f"--vary: {len(asked)} keys are too many. Vary at most {MOST_KEYS}.")
    return [_varied(design, _known(design, "--vary", key), asked[key], own) for key in asked]


def _asked(vary: Vary) -> dict[str, str]:
    """The text of each key's range, which is empty if it has none."""
    if isinstance(vary, Mapping):
        vary = [f"{key}={':'.join(map(str, ends or ()))}" for key, ends in vary.items()]
    asked: dict[str, str] = {}
    for text in [vary] if isinstance(vary, str) else vary:
        key, _, ends = (piece.strip() for piece in text.partition("="))
        if key in asked:
            raise InputError(f"{key} is varied twice. Vary it once, or name another key.")
        asked[key] = ends
    return asked


def _known(design: Design, option: str, key: str) -> str:
    keys = [entry["name"] for entry in described_keys(type(design))]
    if key not in keys:
        table = [name for name in keys if name.rpartition(".")[0] == key.rpartition(".")[0]]
        raise InputError(f"{option} {key}: is no key of this kind. {suggest(key, table or keys)}")
    return key


def _varied(design: Design, key: str, ends: str, own: Mapping[str, Free]) -> Free:
    if key in ("frequency", "band") or key.startswith(("limits", "tolerance")):
        raise InputError(f"--vary {key}: says what is wanted, so it cannot be searched. Use --set.")
    if not ends:
        if key not in own:
            raise InputError(f"--vary {key}: has no usual range. Write {key}=LOW:HIGH.")
        return own[key]
    try:
        low, high, unit = parse_ends(ends)
    except InputError as error:
        raise InputError(f"--vary {key}={ends[:80]}: {error}") from None
    along = own[key].along if key in own else {}
    # A range may reach past what the design allows, but not all of it may.
    faults, read = [], None
    for value in (low, high, (low + high) / 2):
        try:
            read = value_of(load(design, {**along, key: f"{value!r} {unit}".strip()}), key)
        except InputError as error:
            faults.append(error)
    if len(faults) == 3:
        raise InputError(f"--vary {key}={ends}: {faults[0]}")
    present = own[key].value if key in own else value_of(design, key)
    start = present if isinstance(present, int | float) else (low + high) / 2
    step = 1.0 if isinstance(read, int) else own[key].step if key in own else 0.0
    return Free(key, min(max(start, low), high), low, high, step * (step <= high - low), along)


def value_of(design: Design, key: str) -> Any:
    """What a design file would say at a dotted key, or None if it is left to a default."""
    return Given(design.as_data()).value(key)
