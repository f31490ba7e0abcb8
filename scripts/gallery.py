"""Makes docs/gallery.md and the pictures in docs/images, from each template's own report.

    python scripts/gallery.py [TEMPLATE ...]

It also writes small copies for the gallery of `lenswright serve`.
With names, only those pictures are drawn again. It needs the test tools, and Chromium on PATH.
"""

import io
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, Page, sync_playwright

import lenswright
from lenswright.designs import KINDS
from lenswright.outputs import report
from lenswright.outputs.report.contents import description

DOCS = Path(__file__).resolve().parent.parent / "docs"
PICTURE = (640, 420)
TILE = 512
THUMBNAILS = DOCS.parent / "src" / "lenswright" / "web" / "static" / "gallery"
WINDOW = {"width": 1040, "height": 640}
BACKGROUND = "#f4f6f8"
FIGURES_SHOWN = 4
PARTS_NAMED = 8
COVER = (
    "post-luneburg",
    "radar-antenna",
    "hyperbolic-lens",
    "pcb-luneburg",
    "mikaelian-drilled",
    "printed-luneburg",
    "wedge-lens",
    "ferroelectric-scanner",
)
FLAGS = [
    "--disable-gpu",
    "--enable-unsafe-swiftshader",
    "--disable-background-networking",
    "--disable-component-update",
]

HEADING = """\
# Gallery

Each template, as its [report](report.md) first shows it, with the parts drawn apart. Colors on
posts give the achieved index. The figures are predictions. The bare edge of a plate lens has a
broad elevation pattern with ripples, which count as its side lobes. `lenswright build NAME` makes
a template's files, and `lenswright new NAME` gives you its design file to edit.

`python scripts/gallery.py` writes this page and its pictures.
"""


def picture_path(name: str) -> Path:
    return DOCS / "images" / f"{name}.jpg"


def save(image: Image.Image, path: Path) -> None:
    image.convert("RGB").save(path, quality=84, optimize=True)


@contextmanager
def opened(browser: Browser, build: lenswright.Build, scale: int) -> Iterator[Page]:
    """The build's report, once its 3-D view is drawn."""
    with tempfile.TemporaryDirectory() as folder:
        (written,) = report.write(build, Path(folder))
        page = browser.new_page(offline=True, viewport=WINDOW, device_scale_factor=scale)
        page.set_default_timeout(300_000)
        page.goto(Path(folder, written.name).as_uri())
        page.wait_for_selector("#view[data-frames]")
        yield page
        page.close()


def photograph(browser: Browser, build: lenswright.Build) -> Image.Image:
    """The 3-D view of the build's report."""
    with opened(browser, build, scale=2) as page:
        size = f"width: {PICTURE[0]}px; height: {PICTURE[1]}px"
        page.add_style_tag(content=f"#view {{ {size} }} body {{ background: {BACKGROUND} }}")
        page.click("[data-view=reset]")
        shot = page.locator("#view").screenshot()
    return Image.open(io.BytesIO(shot)).resize(PICTURE, Image.Resampling.LANCZOS)


def draw_manual_pictures(browser: Browser) -> None:
    """The pictures of serve.md, report.md and sweeps.md."""
    with lenswright.serve("post-luneburg", port=0, browser=False, wait=False) as served:
        page = browser.new_page(viewport={"width": 1366, "height": 768}, reduced_motion="reduce")
        page.set_default_timeout(300_000)
        page.goto(served.url)
        page.wait_for_selector("#main[data-state=solved]")
        page.click("#pin")
        page.fill("[id='key-lens.diameter']", "40")
        page.keyboard.press("Enter")
        page.wait_for_selector("[data-piece=figures] :text('40 mm')")
        page.wait_for_selector("#main[data-state=solved]")
        save(Image.open(io.BytesIO(page.screenshot())), picture_path("serve"))
        page.close()
    with opened(browser, lenswright.solve("radar-antenna"), scale=1) as page:
        top = {"x": 0, "y": 0, "width": WINDOW["width"]}
        top["height"] = page.locator("#plots").evaluate("section => section.offsetTop")
        shot = page.screenshot(full_page=True, clip=top)
    save(Image.open(io.BytesIO(shot)), picture_path("report"))
    with tempfile.TemporaryDirectory() as folder:
        plot = "azimuth_beamwidth_deg,gain_dbi"
        lenswright.sweep("post-luneburg", "lens.diameter=20:60:5", folder, plot=plot, workers=1)
        with Image.open(Path(folder, "sweep.png")) as picture:
            picture.convert("RGB").quantize(64).save(DOCS / "images" / "sweep.png", optimize=True)


def entry(name: str, summary: str, build: lenswright.Build) -> str:
    """A template's section of the page."""
    parts = [p.name if p.quantity == 1 else f"{p.name} × {p.quantity}" for p in build.parts]
    if len(parts) > PARTS_NAMED:
        parts[PARTS_NAMED - 1 :] = [f"and {len(parts) - PARTS_NAMED + 1} more"]
    figures = lenswright.headline(build)["figures"][:FIGURES_SHOWN]
    results = [f"- {figure['label']}: {figure['text']}" for figure in figures]
    return "\n".join(
        [
            f"## {name}\n",
            f"![{description(build)}](images/{picture_path(name).name})\n",
            f"{summary.rstrip('.')}.\n",
            f"- Parts: {', '.join(parts)}",
            f"- Processes: {', '.join(build.processes)}",
            *results,
            "",
        ]
    )


def cover(names: list[str]) -> Image.Image:
    """The README's picture: some of the others, four in a row, without their empty sides."""
    side = (PICTURE[0] - TILE) // 2
    width, height = TILE * 5 // 8, PICTURE[1] * 5 // 8
    sheet = Image.new("RGB", (4 * width, 2 * height), BACKGROUND)
    for place, name in enumerate(names):
        with Image.open(picture_path(name)) as picture:
            middle = (side, 0, side + TILE, PICTURE[1])
            tile = picture.resize((width, height), Image.Resampling.LANCZOS, middle)
        sheet.paste(tile, (place % 4 * width, place // 4 * height))
    return sheet


def draw_thumbnails(names: list[str]) -> None:
    """The pictures at half their size, for the local page. These go into the wheel."""
    for name in names:
        with Image.open(picture_path(name)) as picture:
            picture.reduce(2).save(THUMBNAILS / f"{name}.webp", quality=80, method=6)


def main(redrawn: list[str]) -> None:
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        sys.exit("Chromium draws the pictures, and it is not on PATH. Install it.")
    templates = lenswright.list_library()["templates"]
    templates.sort(key=lambda t: (list(KINDS).index(t["kind"]), t["name"] not in COVER))
    names = [template["name"] for template in templates]
    if unknown := set(redrawn) - set(names):
        sys.exit(f"Not a template: {', '.join(unknown)}. Choose from: {', '.join(names)}.")
    entries = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=FLAGS)
        for name, template in zip(names, templates, strict=True):
            print(name, flush=True)
            build = lenswright.solve(name)
            if name in (redrawn or names):
                save(photograph(browser, build), picture_path(name))
            entries.append(entry(name, template["summary"], build))
        if not redrawn:
            draw_manual_pictures(browser)
    draw_thumbnails(redrawn or names)
    (DOCS / "gallery.md").write_text("\n".join([HEADING, *entries]), encoding="utf-8")
    save(cover([name for name in COVER if picture_path(name).exists()]), picture_path("lenses"))


if __name__ == "__main__":
    main(sys.argv[1:])
