"""Plans a build's programs, writes their text, and proves that text."""

import importlib
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lenswright import __version__
from lenswright.antenna import Build
from lenswright.antenna.machining import Machining, Step
from lenswright.arrays import Floats
from lenswright.fabrication.cutting import Shop, cutting_family
from lenswright.fabrication.machine import Machine
from lenswright.fabrication.processes import Process
from lenswright.fabrication.simulation import LEFT, Program, Proof, prove, reading
from lenswright.fabrication.toolpaths import plan
from lenswright.fabrication.toolpaths.route import Setup
from lenswright.findings import Finding, ranked
from lenswright.geometry.part import Part
from lenswright.outputs.gcode.text import SPIN_UP, Dialect, program_text
from lenswright.progress import announce

UNTRIED = "No program of Lenswright's has been run on a machine yet."


def machine_of(build: Build) -> Machine:
    """The design's `[machine]` table, with its defaults."""
    return Machine.model_validate(build.design.get("machine", {}))


def dialect_of(machine: Machine) -> Dialect:
    """Each dialect is the module of its name."""
    dialect: Dialect = importlib.import_module(f"{__package__}.{machine.dialect}").DIALECT
    return dialect


def with_programs(build: Build) -> Build:
    """The build with its proved programs and their findings. If one proof fails, it has none."""
    said = [one for part in build.parts for one in _program(build, part)]
    made = [one for one in said if isinstance(one, Machining)]
    findings = [one for one in said if isinstance(one, Finding)]
    if not said:
        message = (
            "No G-code is written, since no part has posts, holes, grooves or a profile that is "
            "milled, drilled or turned."
        )
        findings.append(Finding("gcode-none", "note", message))
    if any(finding.severity == "error" for finding in findings):
        made = []
    return replace(build, machining=tuple(made), findings=ranked([*build.findings, *findings]))


def cutting_minutes(build: Build) -> dict[str, float]:
    """By part, how long the programs for all of its copies run. They are not proved for this."""
    machine, minutes = machine_of(build), dict[str, float]()
    for part in build.parts:
        process, (family, _) = build.process.for_part(part.process), cutting_family(part)
        if family is None or not _is_cut(part, process):
            continue
        for setup in plan(part, Shop(machine, process, family))[0]:
            for _, program in programs_of(setup, machine, build.name):
                moves = reading.read_moves(program.text, program.tools[0].number, lathe=setup.lathe)
                once = _minutes(moves, len(program.tools), machine)
                minutes[part.name] = minutes.get(part.name, 0.0) + part.quantity * once
    return minutes


def programs_of(setup: Setup, machine: Machine, design: str) -> list[tuple[str, Program]]:
    """Each file of a set-up, not yet proved, with the name of its operation."""
    dialect, part, files = dialect_of(machine), setup.goal.name, []
    for operation, routes in setup.operations.items():
        groups = [routes] if dialect.tool_change else [[route] for route in routes]
        for group in groups:
            tool = f"-t{group[0].tool.number}" if len(groups) > 1 else ""
            remarks = [
                f"Part {part}: {operation}",
                f"Design: {design}",
                f"Written by Lenswright {__version__}, in mm, to the tip of the tool",
                f"Blank: {setup.blank.name}.step",
                *(["X is the radius"] if setup.lathe else []),
                "Proved in simulation only. Run it in air first.",
            ]
            text = program_text(group, dialect, remarks, lathe=setup.lathe)
            name = f"{part}-{operation}{tool}.{dialect.suffix}"
            files.append((operation, Program(name, text, tuple(route.tool for route in group))))
    return files


def _is_cut(part: Part, process: Process) -> bool:
    """Grinding and etching are listed as milling without a cutter."""
    toolless = process.method == "milling" and not process.cutter
    return part.exact and not (process.printed or toolless)


def _program(build: Build, part: Part) -> Iterator[Machining | Finding]:
    machine, process = machine_of(build), build.process.for_part(part.process)
    if not _is_cut(part, process):
        return
    announce(f"Programming {part.name}")
    family, listed = cutting_family(part)
    setups, reasons = plan(part, Shop(machine, process, family or "laminate"))
    if setups and family is None:
        setups, reasons = (
            [],
            [f"there is no cutting data for {part.material}, which may be brittle"],
        )
    if any(setup.lathe for setup in setups) and not dialect_of(machine).lathe_modes:
        setups = [setup for setup in setups if not setup.lathe]
        reasons.append('it is turned on a lathe, and that takes machine.dialect = "linuxcnc"')
    for reason in reasons:
        message = f"{part.name} lacks a program, since {reason}. Its STEP file is for your own CAM."
        yield Finding("gcode-not-written", "warning", message, part.name)
    if setups and not listed:
        message = (
            f"There is no cutting data for {part.material}, so {part.name} has the feeds and "
            f"speeds of {family}. Check them against those of the tools' maker."
        )
        yield Finding("gcode-feeds-assumed", "warning", message, part.name)
    for i, setup in enumerate(setups):
        stem = f"{part.name}-{next(iter(setup.operations))}" if i else part.name
        yield from _proved(stem, setup, machine, process, build.name)


def _proved(
    stem: str, setup: Setup, machine: Machine, process: Process, design: str
) -> Iterator[Machining | Finding]:
    part, files = setup.goal, programs_of(setup, machine, design)
    announce(f"Cutting {part.name} in simulation")
    proof = prove(
        [program for _, program in files],
        setup.blank,
        part,
        machine,
        lathe=setup.lathe,
        flipped=setup.flipped,
        remnants=setup.remnants,
    )
    if proof.faults:
        message = (
            f"The programs for {part.name} failed in simulation, so no G-code is written: "
            f"{'; '.join(fault.text for fault in proof.faults[:3])}. Build without `gcode` among "
            "the formats, and program this part from its STEP file."
        )
        yield Finding("gcode-proof-failed", "error", message, part.name)
        return
    remark = _stock_left(part, proof) if proof.left > LEFT else ""
    if remark:
        serious = proof.left > (process.size_tolerance or math.inf)
        yield Finding("gcode-stock-left", "warning" if serious else "note", remark, part.name)
    steps = [
        Step(operation, program, _minutes(proof.moves[program.name], len(program.tools), machine))
        for operation, program in files
    ]
    made = Machining(stem, setup, machine.dialect, tuple(steps), proof, remark)
    usual = process.max_reach or math.inf
    for tool in made.tools:
        if tool.shape in ("flat", "ball") and tool.reach > usual * tool.diameter + 0.7:
            message = (
                f"Tool {tool.number} of {part.name}, {tool.diameter:g} mm wide, has to reach "
                f"{tool.reach:g} mm for its shank to stay clear. That is more than "
                f"process.max_reach, {process.max_reach:g} widths. Use a tool with a long neck, "
                "and lower machine.max_step_down."
            )
            yield Finding("gcode-long-tool", "warning", message, part.name)
    yield made


def _minutes(moves: Floats, tools: int, machine: Machine) -> float:
    """At the programmed feeds, with no time for speeding up or for changing tools."""
    rates = np.where(
        moves[:, reading.KIND] == reading.RAPID, machine.max_feed, moves[:, reading.FEED]
    )
    return float((reading.lengths(moves) / rates).sum()) + tools * SPIN_UP / 60


def _stock_left(part: Part, proof: Proof) -> str:
    """The index is that of the dielectric and air mixed by volume, which is an estimate."""
    share = proof.volume_left / proof.volume_to_cut
    text = (
        f"Up to {proof.left:.3f} mm of stock stays on {part.name}, since "
        f"{' and '.join(proof.reasons)}. It is {proof.volume_left:.3g} mm³, or {100 * share:.2g} % "
        "of what was to be cut."
    )
    if part.permittivity is None:
        return f"{text} It is metal, and is in no feature that sets an index."
    excess = math.sqrt(part.permittivity) - 1
    return (
        f"{text} That raises the mean index of the space that was to be air by about "
        f"{excess * share:.2g}, and adds about {excess * proof.left:.2g} mm of path where it is "
        "thickest."
    )
