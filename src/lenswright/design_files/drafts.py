"""A design file that is being edited: its own text, with its comments, and what that means."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from lenswright import templates
from lenswright.design_files.draft_keys import keys_of, typed_value
from lenswright.design_files.editing import changed_text, text_of
from lenswright.design_files.loading import Source, load
from lenswright.design_files.overrides import Overrides, parse_overrides
from lenswright.designs.base import Design
from lenswright.reading.columns import GivenFiles, only_files
from lenswright.reading.text import parse_toml


@dataclass(frozen=True, repr=False)
class Draft:
    """The text of a design file, and the checked `design` that it gives.

    The text stands alone: where a key named a file, it holds that file's rows. Only `of` looks
    for such a file on the disk. The other ways to a draft read none but the `files` given to
    them, by name, so their text may come from anywhere.
    """

    text: str
    design: Design

    @classmethod
    def of(cls, source: Source, overrides: Overrides = ()) -> Self:
        """Whatever `load` takes."""
        changes = parse_overrides(overrides)
        design = load(source, changes)
        return cls._of(text_of(source), {**changes, "name": design.name}, design)

    @classmethod
    def of_template(cls, name: str) -> Self:
        """A template, with a first line that stays true when its keys change."""
        text = templates.text(name).replace("# ", f"# Started from the template {name}:\n# ", 1)
        return cls.of_text(text, {"name": name})

    @classmethod
    def of_file(cls, name: str, files: GivenFiles) -> Self:
        """The design file of this name among `files`, which may name the others."""
        with only_files(files):
            return cls.of(files[name])

    @classmethod
    def of_text(
        cls,
        text: str,
        overrides: Overrides = (),
        *,
        typed: Mapping[str, str] | None = None,
        files: GivenFiles | None = None,
    ) -> Self:
        """The text of a design file, with some keys changed.

        `typed` are overrides as they are typed into a form: empty text removes a key, a name
        stays text whatever it looks like, and a list may lack its brackets.
        """
        data, changes = parse_toml(text, "the design"), parse_overrides(overrides)
        for key, words in (typed or {}).items():
            changes[key] = typed_value(data.get("kind"), key, words)
        with only_files(files or {}):
            return cls._of(text, changes, load(data, changes))

    @classmethod
    def _of(cls, text: str, changes: Mapping[str, Any], design: Design) -> Self:
        with only_files({}):
            return cls(changed_text(text, {"": changes}, design), design)

    def __repr__(self) -> str:
        return f"<Draft of {self.design.name!r} ({self.design.kind})>"

    @property
    def data(self) -> dict[str, Any]:
        """The keys that the text states, which `solve` and `build` take as a design."""
        return parse_toml(self.text, "the design")

    @property
    def entries(self) -> list[dict[str, Any]]:
        """Every key of the design's kind, as `explain` describes it, with what a form needs.

        That is its `type`, the `stated` and the `effective` value as text, and the `suggestions`
        of a catalogue. The types are "table", "choice", "text", "list", "whole" and "value".
        """
        return list(keys_of(self.design, self.data))
