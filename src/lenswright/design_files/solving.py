"""`solve`: from a design to its dimensions, predictions and findings."""

from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from lenswright.antenna import Build
from lenswright.antenna.assembly_checks import check_assembly
from lenswright.antenna.bill import with_bill
from lenswright.antenna.calibrated import calibrated_parts
from lenswright.antenna.fits import held_for_fits, with_fits_checked
from lenswright.antenna.tolerances import with_tolerances
from lenswright.cache import remembered, whole_source
from lenswright.design_files.calibrating import calibrated_inputs
from lenswright.design_files.gain_sizing import check_loss, size_found, sized_for_gain, wanted_gain
from lenswright.design_files.loading import Source, load
from lenswright.design_files.overrides import Overrides, parse_overrides
from lenswright.design_files.remedies import with_remedies
from lenswright.design_files.suiting import check_sizes
from lenswright.designs.base import Design
from lenswright.errors import CannotMakeError
from lenswright.fabrication.calibration import Calibration, read_calibration
from lenswright.fabrication.review import review
from lenswright.findings import Finding, Settings, ranked
from lenswright.hardware.coupon import with_coupon
from lenswright.progress import announce
from lenswright.reading.text import encoding_remarks

CalibrationSource: TypeAlias = Calibration | str | PathLike[str]


def solve(
    design: Source,
    overrides: Overrides = (),
    *,
    calibration: CalibrationSource | None = None,
    advise: bool | None = None,
) -> Build:
    """Solve a design and check it against its process. Writes no files.

    With a calibration, the parts are offset so that they come out nominal, and the results are
    those of the made parts. A design that cannot be made is no exception: its build has findings
    of severity "error". Errors and warnings get a `remedy` where one is found by trial, which
    takes further solutions. A loop over many designs saves those with `advise=False`.
    """
    changes = parse_overrides(overrides)
    loaded = load_calibrated(design, changes, calibration)
    sized, solved = _checked(loaded)
    if isinstance(design, str | PathLike) and Path(design).is_file():
        remarks = encoding_remarks(Path(design))
        solved = replace(solved, findings=ranked([*remarks, *solved.findings]))
    if not (Design.USUALLY_ADVISED if advise is None else advise):
        return solved
    if wanted_gain(loaded) is not None and wanted_gain(sized) is None:
        # The trials keep the size that was found, so that each is one solution.
        changes |= size_found(solved)

    def attempt(settings: Settings) -> tuple[Design, Build]:
        return _checked(load_calibrated(design, {**changes, **settings}, calibration))

    return _advised(loaded, solved, lambda: with_remedies(sized, solved, attempt))


def _advised(design: Design, solved: Build, search: Callable[[], Build]) -> Build:
    """The build with the remedies that `search` finds. They are cached, since each takes trials."""
    if all(finding.severity == "note" for finding in solved.findings):
        return solved
    stated = design.model_dump(mode="json", exclude_unset=True), sorted(design.chosen)
    inputs = (whole_source(), stated, solved.design, design.first_release, solved.findings)
    advice = remembered(inputs, lambda: [(f.message, f.remedy) for f in search().findings])
    findings = (
        replace(finding, message=message, remedy=remedy)
        for finding, (message, remedy) in zip(solved.findings, advice, strict=True)
    )
    return replace(solved, findings=tuple(findings))


def _checked(loaded: Design) -> tuple[Design, Build]:
    """The design as it was solved, and its build with all of its findings."""
    remarks: list[Finding] = []
    if loaded.calibration:
        loaded, remarks = calibrated_inputs(loaded)
    announce("Solving")
    try:
        if (wanted := wanted_gain(loaded)) is None:
            solved = loaded.solve()
        else:
            loaded, solved = sized_for_gain(loaded, wanted)
        solved = _finished(solved, loaded)
    except CannotMakeError as error:
        solved = Build(loaded.as_data(), loaded.process, findings=(error.finding,))
    findings = [*loaded.remarks, *remarks, *check_sizes(loaded), *solved.findings]
    findings += check_loss(loaded, solved)
    reviews = [review(part, loaded.process, solved.findings) for part in solved.parts]
    return loaded, replace(
        solved,
        parts=tuple(one.part for one in reviews),
        findings=ranked([*findings, *(finding for one in reviews for finding in one.findings)]),
        requirements=tuple(need for one in reviews for need in one.requirements),
    )


def load_calibrated(
    design: Source, overrides: Overrides, calibration: CalibrationSource | None
) -> Design:
    """The design, with `calibration` in place of any that it holds."""
    loaded = load(design, overrides)
    if calibration is None:
        return loaded
    if not isinstance(calibration, Calibration):
        calibration = read_calibration(Path(calibration))
    return loaded.model_copy(update={"calibration": calibration})


def _finished(solved: Build, design: Design) -> Build:
    """The steps that are the same for every kind."""
    solved = held_for_fits(replace(solved, findings=(*solved.findings, *check_assembly(solved))))
    if design.coupon and solved.parts:
        solved = with_coupon(
            solved, design.coupon, getattr(design, "material", None), design.center
        )
    if design.calibration:
        solved = calibrated_parts(solved, design.calibration)
    if design.tolerance and solved.parts:
        solved = with_tolerances(solved, design.tolerance)
    return with_bill(with_fits_checked(solved))
