"""Groupings and bands: each a folder of versioned JSON, which appears whole or not at all."""

from cloudvista.clusters.bands.summary import BandSummary
from cloudvista.clusters.groups.summary import GroupSummary
from cloudvista.schemas import parse
from cloudvista.schemas.summaries import GroupRule
from cloudvista.store.documents import read_document, write_document
from cloudvista.store.files import read_json
from cloudvista.store.folders import draft_of
from cloudvista.tables.sources import storage

FORMAT_VERSION = 1
_SUMMARY = "_summary.json"
_RULE = "rule.json"


def save_summary(
    folder: str, summary: GroupSummary | BandSummary, rule: GroupRule | None = None
) -> None:
    with draft_of(folder, replace=True) as draft:
        if rule:
            with storage.publish(f"{draft}/{_RULE}") as file:
                file.write(rule_document(rule))
        write_document(f"{draft}/{_SUMMARY}", summary, FORMAT_VERSION)


def rule_document(rule: GroupRule) -> bytes:
    return rule.model_dump_json(exclude_none=True).encode()


def load_groups(folder: str) -> GroupSummary:
    return read_document(f"{folder}/{_SUMMARY}", GroupSummary, FORMAT_VERSION)


def load_rule(folder: str) -> GroupRule:
    return parse(GroupRule, read_json(f"{folder}/{_RULE}", "grouping"))


def load_bands(folder: str) -> BandSummary:
    return read_document(f"{folder}/{_SUMMARY}", BandSummary, FORMAT_VERSION)
