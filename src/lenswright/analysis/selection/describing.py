"""A candidate as its row of the table, its reason for being there, and its design file."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import tomlkit

from lenswright.analysis.selection.trials import Sized
from lenswright.analysis.selection.wanted import HIGH_LOBE_DB, Wanted, has_high_lobes
from lenswright.antenna import Build
from lenswright.design_files.editing import comment_lines
from lenswright.designs import design_class
from lenswright.fabrication.materials import listing
from lenswright.findings import as_record
from lenswright.outputs.headline import headline
from lenswright.reading.explain import described_keys
from lenswright.wording import counted, joined

_BESTS = {"size_mm": "smallest", "mass_g": "lightest", "parts": "one with the fewest parts"}
_CLEARLY = 1.05
"""A candidate is not called the best for a smaller lead."""


def described(wanted: Wanted, ranked: Sequence[Sized]) -> list[dict[str, Any]]:
    """The candidates as `design --json` gives them."""
    rows = [_row(wanted, sized) for sized in ranked]
    for row, sized in zip(rows, ranked, strict=True):
        row["why"] = " ".join(_reasons(sized, row, [other for other in rows if other is not row]))
        row["text"] = _text(wanted, sized)
    return rows


def mass_of(build: Build) -> float | None:
    """Of the made parts in grams, without screws or what else is bought. None if a material has
    no listed density."""
    densities: list[float] = [listing(part.material).get("density", 0.0) for part in build.parts]
    if not all(densities):
        return None
    masses = (p.volume * p.quantity * d for p, d in zip(build.parts, densities, strict=True))
    return round(float(sum(masses)) / 1000, 1)


def _row(wanted: Wanted, sized: Sized) -> dict[str, Any]:
    from lenswright.outputs.gcode.programming import cutting_minutes

    build = sized.build
    minutes = cutting_minutes(build)
    return {
        "title": sized.option.title,
        "design": dict(build.design),
        "results": dict(build.results),
        "widest_beam_deg" if wanted.beamwidth else "least_gain_dbi": sized.achieved,
        "margin_db": sized.margin,
        "doubt_db": sized.doubt,
        "diameter_mm": sized.diameter,
        "size_mm": sized.size,
        "box_mm": list(sized.box),
        "mass_g": mass_of(build),
        "processes": list(build.processes),
        "parts": sum(part.quantity for part in build.parts),
        "cutting_minutes": round(sum(minutes.values()), 1) if minutes else None,
        "prediction": "full-wave" if sized.by_field else "asymptotic",
        "findings": [as_record(finding) for finding in build.findings],
    }


def _reasons(
    sized: Sized, row: Mapping[str, Any], others: Sequence[Mapping[str, Any]]
) -> Iterator[str]:
    bests = [
        f"the {words}"
        for key, words in _BESTS.items()
        if others and row[key] and all(_CLEARLY * row[key] < (other[key] or 0) for other in others)
    ]
    process = row["processes"][0]
    if others and all(process not in other["processes"] for other in others):
        bests.append(f"the only one by {process}")
    if bests:
        yield f"It is {joined(bests)}."
    elif others and not sized.cautions and all(row["size_mm"] <= o["size_mm"] for o in others):
        yield "None is smaller, and it has no warning."
    yield sized.option.offer.merit
    yield from _caveats(sized)


def _caveats(sized: Sized) -> Iterator[str]:
    if not sized.mounted:
        yield "It has no mount, to stay within the size."
    if sized.doubt:
        cause = "Its model leaves out parts near the beam" if sized.by_field else "Rays predict it"
        doubt = f"{cause}, which can be {sized.doubt:g} dB off"
        if sized.spare >= 0:
            yield f"{doubt}, so it has that in hand."
        else:
            yield f"{doubt}, and it has only {sized.margin:.1f} dB in hand: run `verify` on it."
    if has_high_lobes(sized.build.results):
        yield f"It has side lobes above {HIGH_LOBE_DB:g} dB."
    if sized.warnings:
        yield f"It has {counted(len(sized.warnings), 'warning')}: {joined(sized.warnings)}."
    if limits := dict.fromkeys(f"process.{need.limit}" for need in sized.build.requirements):
        yield f"It asks more of the shop than is usual, in {joined(limits)}."


def _text(wanted: Wanted, sized: Sized) -> str:
    """Only the keys that make this antenna, each under a comment."""
    title = sized.option.title
    figures = (f"  {f['label']}: {f['text']}" for f in headline(sized.build)["figures"])
    preface = [
        f"{wanted.frequency:g} GHz {title}, by {sized.option.process}",
        "",
        f"`lenswright design` sized it for {wanted.text}.",
        " ".join([sized.option.offer.merit, *_caveats(sized)]),
        "As written, it is predicted to have:",
        *figures,
        f"  Size: {' × '.join(f'{side:g}' for side in sized.box)} mm",
        "",
        "All other sizes follow from these. Bare numbers are mm, GHz and degrees.",
    ]
    remarks = _remarks(sized)
    keys = {key["name"]: key for key in described_keys(design_class(sized.option.kind))}

    def entry(table: str, key: str, value: Any) -> Iterator[str]:
        about = keys[f"{table}.{key}" if table else key]
        choices = f"One of {joined(about['choices'], 'or')}." if about["choices"] else ""
        yield from comment_lines(remarks.get(about["name"]) or choices or about["meaning"])
        yield tomlkit.dumps({key: value}).strip()

    lines = [*comment_lines(*preface), ""]
    tables = {name: value for name, value in sized.data.items() if isinstance(value, dict)}
    for key in (key for key in sized.data if key not in tables):
        lines += entry("", key, sized.data[key])
    for name, table in tables.items():
        lines += ["", *([] if table else comment_lines(keys[name]["meaning"])), f"[{name}]"]
        lines += [line for key, value in table.items() for line in entry(name, key, value)]
    return "\n".join(lines) + "\n"


def _remarks(sized: Sized) -> dict[str, str]:
    """For the keys that the search sets."""
    material = listing(sized.option.material)
    stock = material["summary"]
    if "permittivity" in material:
        span = " to ".join(dict.fromkeys(f"{end:g}" for end in material["measured_at"]))
        stock += (
            f", with a permittivity of {material['permittivity']:g} at {span} GHz. If you have "
            "measured yours, add permittivity and loss_tangent"
        )
    return {
        "band": "Where the requirement holds. The feed is matched for this band.",
        "lens.diameter": "This sets the gain and the beamwidth. Or give realized_gain instead.",
        "mount.enabled": "Remove this for a base with a tripod thread, which is larger.",
        "material.name": f"{stock}.",
        "process.name": "Of the lens. Add your shop's own limits to this table.",
    }
