"""Batches that lie in a user's own folder."""

import os
from typing import Any

from cloudvista.errors import InputError
from cloudvista.schemas import BatchOptions, parse
from cloudvista.service.resources import Batch
from cloudvista.service.sources import Sources
from cloudvista.service.works import identity
from cloudvista.store.batches import MANIFEST, Manifest, StoredBatch


def read_folder(sources: Sources, source: str) -> StoredBatch:
    folder = sources.permitted(source)
    sources.check(f"{folder}/{MANIFEST}")
    try:
        stored = StoredBatch(folder)
    except OSError as error:
        raise InputError(f"The batch cannot be read ({error}). Check `source`.") from None
    for path in stored.paths:
        sources.check(path)
    return stored


def folder_id(stored: StoredBatch) -> str:
    return identity("folder", stored.folder, stored.paths)


def as_resource(stored: StoredBatch) -> Batch:
    asked = {k: v for k, v in stored.manifest.request.items() if k in BatchOptions.model_fields}
    return Batch(
        id=folder_id(stored),
        name=os.path.basename(stored.folder),
        status="done",
        progress=1.0,
        dataset=None,
        source=stored.folder,
        request=parse(BatchOptions, asked),
        **finished_fields(stored.manifest),
    )


def finished_fields(manifest: Manifest) -> dict[str, Any]:
    return {name: getattr(manifest, name) for name in ("rows", "columns", "label", "classes")}
