"""The addresses of the page's server."""

import json
import select
import shutil
import socket
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, request, send_file
from pydantic import BaseModel, ValidationError
from werkzeug.exceptions import HTTPException

from lenswright import Draft, InputError, LenswrightError
from lenswright.fabrication.calibration import is_calibration, read_calibration
from lenswright.outputs.report import packaged
from lenswright.web import guards, views
from lenswright.web.folders import file_name
from lenswright.web.studio import Studio
from lenswright.web.workers import AbandonedError

TASKS = ("new", "design", "optimize", "verify", "fit", "build")
_SCRIPT = "text/javascript; charset=utf-8"
_FROM_THE_REPORT = {
    "page.css": ("text/css; charset=utf-8", "assets/page.css"),
    "three.js": (_SCRIPT, "vendor/three.min.js"),
    "three.LICENSE": ("text/plain; charset=utf-8", "vendor/three.LICENSE"),
    "viewer.js": (_SCRIPT, "assets/solids.js", "assets/viewer.js", "assets/readout.js"),
}


class Asked(BaseModel):
    """What a request may hold. `files` are the tokens of uploads, by the user's names for them."""

    text: str = ""
    template: str | None = None
    open: str | None = None
    changes: dict[str, Any] = {}
    typed: dict[str, str] = {}
    files: dict[str, str] = {}
    pinned: str | None = None
    options: dict[str, str] = {}


def application(studio: Studio) -> Flask:
    """The page, its edits and its runs."""
    app = Flask(__name__)
    app.before_request(guards.refuse_strangers)
    app.after_request(guards.with_policy)
    folders = studio.folders

    @app.errorhandler(HTTPException)
    def refused(error: HTTPException) -> tuple[dict[str, Any], int]:
        return {"error": error.description}, error.code or 500

    @app.errorhandler(LenswrightError)
    def mistaken(error: LenswrightError) -> dict[str, str]:
        """A wrong value is an ordinary answer, and no fault for the browser's console."""
        return {"error": folders.without_paths(str(error))}

    @app.after_request
    def as_script(response: Response) -> Response:
        """Windows may have another type for .js in its registry."""
        if (
            request.endpoint == "static"
            and request.path.endswith(".js")
            and response.status_code < 400
        ):
            response.content_type = _SCRIPT
        return response

    @app.get("/")
    def page() -> str:
        return views.page(studio.draft, studio.token)

    @app.get("/report/<name>")
    def from_the_report(name: str) -> Response:
        kind, *pieces = _FROM_THE_REPORT.get(name) or abort(404)
        export = "\nexport { openViewer };\n" * (name == "viewer.js")
        return Response("\n".join(map(packaged, pieces)) + export, content_type=kind)

    @app.post("/edit")
    def edit() -> dict[str, Any]:
        asked = _asked()
        files = {name: folders.file(token) for name, token in asked.files.items()}
        if asked.template is not None:
            return views.form(Draft.of_template(asked.template))
        if asked.open in files:
            return _opened(asked.open, files, asked.text)
        return views.form(Draft.of_text(asked.text, asked.changes, typed=asked.typed, files=files))

    @app.post("/upload")
    def upload() -> dict[str, str]:
        folder = folders.new()
        with (folder / file_name(request.args.get("name", ""))).open("wb") as stream:
            shutil.copyfileobj(request.stream, stream)
        return {"token": folder.name}

    @app.get("/download/<token>/<name>")
    def download(token: str, name: str) -> Response:
        try:
            path = folders.file(token, name)
        except InputError as error:
            abort(404, str(error))
        return send_file(path, "application/octet-stream", as_attachment=True)

    @app.post("/solve")
    def solve() -> Response:
        asked = _asked()
        return streamed(studio.solve(asked.text, asked.pinned, _still_connected()))

    @app.post(f"/run/<any({','.join(TASKS)}):task>")
    def run(task: str) -> Response:
        asked, wanted = _asked(), _still_connected()
        files = [folders.file(token) for token in asked.files.values()]

        def messages() -> Iterator[dict[str, Any]]:
            arguments = (asked.text, asked.options, folders.new(), *files[:1])
            answer = yield from studio.slow.run(task, arguments, wanted)
            yield {key: folders.without_paths(value) for key, value in answer.items()}

        return streamed(messages())

    def streamed(messages: Any) -> Response:
        """A line of JSON for each message, as it comes."""

        def lines() -> Iterator[str]:
            with closing(messages):
                try:
                    for message in messages:
                        yield json.dumps(message) + "\n"
                except LenswrightError as error:
                    yield json.dumps(mistaken(error)) + "\n"
                except AbandonedError:
                    return

        return Response(lines(), mimetype="application/x-ndjson")

    return app


def _opened(name: str, files: dict[str, Path], text: str) -> dict[str, Any]:
    """A design file takes the place of the design, and a calibration file joins it."""
    if not is_calibration(files[name]):
        return views.form(Draft.of_file(name, files))
    tables = read_calibration(files[name]).model_dump(mode="json", exclude_none=True)
    if not text:
        raise InputError(f"{name} is a calibration. Open the design that it is for first.")
    shown = views.form(Draft.of_text(text, {"calibration": tables}))
    return shown | {"remarks": [f"{name} is now this design's calibration."]}


def _asked() -> Asked:
    try:
        return Asked.model_validate_json(request.get_data())
    except ValidationError as error:
        abort(400, f"The request is not one that the page makes: {error.errors()[0]['msg']}.")


def _still_connected() -> Callable[[], bool]:
    """A connection whose request has been read becomes readable only when it is closed."""
    connection: socket.socket = request.environ["werkzeug.socket"]

    def connected() -> bool:
        try:
            return not select.select([connection], [], [], 0)[0]
        except (OSError, ValueError):
            return False

    return connected
