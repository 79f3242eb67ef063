"""What the writer and the reader of an export agree on."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from anndata import AnnData

FORMAT_VERSION = 1
ENTRY = "genesparse"
HEADER_FIELDS = ("format_version", "written_by", "conversions")
MAPPINGS = ("layers", "obsm", "varm", "obsp", "varp", "uns")


@dataclass
class Note:
    """One row of the table of conversions: how to get an element's original back.

    `detail` is for Python. `text` repeats the names that R needs, so that R parses no JSON.
    """

    kind: str
    detail: dict[str, Any] = field(default_factory=dict)
    text: Iterable[str] = ()

    def row(self, path: str) -> tuple[str, str, str, str]:
        text = "".join(item.replace("%", "%25").replace("/", "%2F") + "/" for item in self.text)
        return path, self.kind, json.dumps(self.detail), text


def slots(adata: AnnData) -> dict[str, Any]:
    """Give everything in `adata` as nested dictionaries, without copying the data."""
    tree: dict[str, Any] = {"obs": adata.obs, "var": adata.var}
    for name in MAPPINGS:
        tree[name] = dict(getattr(adata, name))
    tree["layers"].pop(None, None)  # Newer anndata lists X among the layers.
    if (X := adata.X) is not None:
        tree["X"] = X
    if adata.raw is not None:
        tree["raw"] = {"X": adata.raw.X, "var": adata.raw.var, "varm": dict(adata.raw.varm)}
    return tree


def header(uns: Mapping[str, Any]) -> Mapping[str, Any] | None:
    """Give the entry that marks an export, if this release can read it; `None` if there is none."""
    entry = uns.get(ENTRY)
    if not isinstance(entry, Mapping) or "format_version" not in entry:
        return None
    version = str(entry["format_version"])
    if not version.isdecimal() or int(version) < 1:
        raise ValueError(
            f"The export is damaged: its format version is {version!r}, not a whole number from 1. "
            "Export it again, or open it as plain AnnData with `anndata.read_h5ad`."
        )
    if int(version) > FORMAT_VERSION:
        raise ValueError(
            f"This export has format version {version}, which is newer than the version "
            f"{FORMAT_VERSION} that this genesparse reads. Upgrade genesparse to open it."
        )
    return entry
