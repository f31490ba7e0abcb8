"""From the fields that an engine has recorded to S-parameters and far fields.

A recording holds phasors, which turn as exp(+jωt), on a window of Yee's grid, as (frequency,
direction, i, j, k). H is in the units of E. On an edge that metal cuts, E counts by its open share.
"""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from lenswright.arrays import Complexes, Floats, between
from lenswright.physics.fdtd.far_field import FarField, Sheet

LIGHT = 299.792458  # mm·GHz
Model = Mapping[str, Any]
Recordings = Mapping[str, Complexes]


def save_answer(model: Model, recordings: Recordings, run: Model, folder: Path) -> None:
    """Write the answer for Lenswright, and the S-parameters and the pattern for anyone."""
    waves = [_waves(model, port, recordings[port["window"]]) for port in model["ports"]]
    arriving = waves[0][0]
    scattering = np.column_stack([leaving / arriving for _, leaving in waves])
    drive = arriving[np.searchsorted(model["sweep_ghz"], model["frequencies_ghz"])]
    sheets = [s for face in model["faces"] for s in _sheets(model, face, recordings, drive)]
    answer = {"scattering": scattering, **run, "sheets": len(sheets)}
    for number, sheet in enumerate(sheets):
        answer |= {f"sheet {number} {key}": value for key, value in sheet.items()}
    for name in model["slices"]:
        size = np.linalg.norm(recordings[name][0], axis=0).squeeze()
        answer[name] = (size / size.max()).astype(np.float32)

    # Only a whole answer gets its name.
    partial = folder / f"{model['engine']}-partial.npz"
    np.savez(partial, **answer)
    partial.replace(folder / model["answer"])
    _write_touchstone(model, scattering, folder)
    if sheets:
        _write_pattern(model, far_fields_in(model, answer), folder)
    ending = "" if run["settled"] else " That is too little: the answer cannot be trusted."
    print(f"The energy fell by {run['decay_db']:.0f} dB.{ending} Wrote {model['answer']}.")


def far_fields_in(model: Model, answer: Model) -> tuple[FarField, ...]:
    """The far field at each frequency, from what `save_answer` has written."""
    found: list[list[Sheet]] = [[] for _ in model["frequencies_ghz"]]
    for name in (f"sheet {number}" for number in range(answer["sheets"])):
        normal, outward, along = map(int, answer[f"{name} axes"])
        places, area = tuple(answer[f"{name} {axis}"] for axis in "xyz"), answer[f"{name} area"]
        for sheets, e, h in zip(found, answer[f"{name} E"], answer[f"{name} H"], strict=True):
            sheets.append(Sheet(normal, outward, along, places, area, e, h))
    mirrors = tuple((axis, sign) for axis, sign in model["mirrors"])
    return tuple(
        FarField(2 * math.pi * frequency / LIGHT, tuple(sheets), mirrors)
        for frequency, sheets in zip(model["frequencies_ghz"], found, strict=True)
        if sheets
    )


def _waves(model: Model, port: Model, recorded: Complexes) -> tuple[Complexes, Complexes]:
    """The waves that enter and leave a port's face, as roots of power, from three planes of E."""
    low, high = (model["windows"][port["window"]][end][2] for end in ("low", "high"))
    z = np.array(model["lines_mm"][2][low : high + 1])
    step, tick = z[1] - z[0], model["time_step_mm"]
    turning = 2 / tick * np.sin(math.pi * np.array(model["sweep_ghz"]) / LIGHT * tick)
    along = np.sqrt(port["permittivity"] * turning**2 - port["cutoff_per_mm"] ** 2)
    phase = 2 / step * np.arcsin(along * step / 2)
    voltage = np.einsum("fcijk,cij->fk", recorded[:, :2], port["weights"])
    inward = port["direction"] * (z - port["face_mm"])
    split = np.linalg.pinv(np.exp(np.einsum("f,k,w->fkw", phase, inward, [-1j, 1j])))
    power = np.sin(phase * step) / (step * turning) * 2 ** len(model["mirrors"])
    entering, leaving = np.einsum("fwk,fk->wf", split, voltage) * np.sqrt(power)
    return entering, leaving


def _sheets(model: Model, face: Model, recordings: Recordings, drive: Complexes) -> Iterator[Model]:
    """Both components of E on a face of the box, each with the H across it at the same points."""
    normal, window = face["normal"], model["windows"][face["electric"]]
    lines = [
        np.array(model["lines_mm"][axis][window["low"][axis] : window["high"][axis] + 1])
        for axis in range(3)
    ]
    at = window["low"][normal]
    before, after = np.diff(model["lines_mm"][normal][at - 1 : at + 2])
    behind, ahead = np.split(recordings[face["magnetic"]], 2, axis=2 + normal)
    magnetic = (after * behind + before * ahead) / (before + after)
    for along in sorted({0, 1, 2} - {normal}):
        across = 3 - normal - along
        places, lengths = list(lines), [np.ones(1)] * 3
        places[along], lengths[along] = between(lines[along]), np.diff(lines[along])
        lengths[across] = np.diff(between(np.pad(lines[across], 1, mode="edge")))
        area = np.einsum("i,j,k->ijk", *lengths)
        if face["opening"]:
            area[_in_opening(face["opening"], places[0][:, None], places[1])] = 0
        e, h = (
            (np.delete(values, -1, 1 + along) / drive[:, None, None, None]).astype(np.complex64)
            for values in (recordings[face["electric"]][:, along], magnetic[:, across])
        )
        where = dict(zip("xyz", places, strict=True))
        yield {"axes": (normal, face["outward"], along), **where, "area": area, "E": e, "H": h}


def _in_opening(opening: Model, x: Floats, y: Floats) -> Any:
    """Which points of a face lie inside the guide that passes through it."""
    half_x, half_y = np.array(opening["size_mm"]) / 2
    if opening["round"]:
        return np.hypot(x, y) <= half_x
    return (np.abs(x) <= half_x) & (np.abs(y) <= half_y)


def _write_touchstone(model: Model, scattering: Complexes, folder: Path) -> None:
    """Only the first port is driven. A two-port's S12 and S22 are not known, so it gets a table."""
    parts = np.ascontiguousarray(scattering).view(float)
    rows = np.column_stack([model["sweep_ghz"], parts])
    stem = folder / f"{model['engine']}-scattering"
    if scattering.shape[1] == 1:
        header = "! The port is matched to its own guide. The 50 ohms are nominal.\n# GHz S RI R 50"
        np.savetxt(f"{stem}.s1p", rows, "%.9g", header=header, comments="")
    else:
        ports = range(1, scattering.shape[1] + 1)
        header = ",".join(["frequency_ghz", *(f"s{n}1_re,s{n}1_im" for n in ports)])
        np.savetxt(f"{stem}.csv", rows, "%.9g", ",", header=header, comments="")


def _write_pattern(model: Model, far_fields: tuple[FarField, ...], folder: Path) -> None:
    """The realized gain in the two planes through the beam, at the design frequency."""
    far_field = far_fields[model["frequencies_ghz"].index(model["center_ghz"])]
    beam, degrees = np.array(model["beam"]), np.arange(-180, 180.1, 0.5)
    h_side = np.cross((0, 1, 0) if abs(beam[1]) < 0.99 else (0, 0, -beam[1]), beam)
    h_side /= np.linalg.norm(h_side)
    cosine, sine = np.cos(np.radians(degrees))[:, None], np.sin(np.radians(degrees))[:, None]
    gains = [
        10 * np.log10(np.maximum(far_field.gain(cosine * beam + sine * side), 1e-12))
        for side in (np.cross(beam, h_side), h_side)
    ]
    header = "angle_deg,e_plane_dbi,h_plane_dbi"
    path = folder / f"{model['engine']}-pattern.csv"
    np.savetxt(path, np.column_stack([degrees, *gains]), "%.6g", ",", header=header, comments="")
    print(f"The highest realized gain in {path.name} is {np.max(gains):.2f} dBi.")
