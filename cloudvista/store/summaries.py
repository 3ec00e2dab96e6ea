"""Summaries such as groupings and bands: each a folder of versioned JSON."""

from collections.abc import Mapping

from cloudvista.schemas import parse
from cloudvista.schemas.summaries import GroupRule
from cloudvista.store.documents import Document, as_json, read_document, write_document
from cloudvista.store.files import read_json
from cloudvista.store.folders import draft_of
from cloudvista.tables.sources import storage

FORMAT_VERSION = 2  # a summary without transforms is written as version 1
SUMMARY = "_summary.json"
_RULE = "rule.json"


def save_summary(folder: str, summary: object, rule: GroupRule | None = None) -> None:
    with draft_of(folder, replace=True) as draft:
        if rule:
            with storage.publish(f"{draft}/{_RULE}") as file:
                file.write(rule_document(rule))
        fields = as_json(summary)
        write_document(f"{draft}/{SUMMARY}", fields, version_of(fields))


def version_of(summary: Mapping[str, object]) -> int:
    return FORMAT_VERSION if summary.get("transforms") else 1


def load_summary(folder: str, kind: type[Document]) -> Document:
    return read_document(f"{folder}/{SUMMARY}", kind, FORMAT_VERSION)


def rule_document(rule: GroupRule) -> bytes:
    return rule.model_dump_json(exclude_none=True).encode()


def load_rule(folder: str) -> GroupRule:
    return parse(GroupRule, read_json(f"{folder}/{_RULE}", "grouping"))
