"""What a reader skipped or repaired, to be reported."""

from dataclasses import dataclass, field
from typing import Literal

from cloudvista.errors import InputError
from cloudvista.tables.names import shorten

Topic = Literal["malformed", "comment", "footer", "total", "header", "breaks", "encoding"]

_EXAMPLES = 3
_SENTENCES: dict[Topic, str] = {
    "malformed": "Malformed rows skipped: {count:,} ({where}).",
    "comment": "Comment lines skipped: {count:,} ({where}).",
    "footer": "Lines of text skipped below the table: {count:,} ({where}).",
    "total": "Skipped the last row as a total ({where}). To use it, set `total` to keep.",
    "header": "Repeats of the header skipped: {count:,} ({where}).",
    "breaks": "Quoted values run over {count:,} line breaks ({where}). If the quote marks are "
    "plain text, set `quote` to none.",
    "encoding": "Some text is not in the encoding of the first rows ({where}). Numbers are not "
    "affected; if names look wrong, set `encoding`.",
}


@dataclass
class ReadIssues:
    skip_malformed: bool = False
    counts: dict[Topic, int] = field(default_factory=dict)
    examples: dict[Topic, list[str]] = field(default_factory=dict)

    def wants_example(self, topic: Topic) -> bool:
        return len(self.examples.get(topic, ())) < _EXAMPLES

    def note(
        self,
        topic: Topic,
        path: str,
        line: int,
        text: str = "",
        *,
        count: int = 1,
        unit: str = "line",
    ) -> None:
        """`line` is 0 where it is not known."""
        self.counts[topic] = self.counts.get(topic, 0) + count
        if self.wants_example(topic):
            place = path.rpartition("/")[2] + (f" {unit} {line:,}" if line else "")
            quoted = f": {shorten(text, 40)!r}" if text else ""
            self.examples.setdefault(topic, []).append(place + quoted)

    def malformed(self, path: str, line: int, text: str, fault: str, unit: str = "line") -> None:
        """Count a row that cannot be parsed, or refuse it."""
        if not self.skip_malformed:
            raise InputError(
                f"{path} {unit} {line} {fault}: {shorten(text, 80)!r}. Mend the row, or set "
                "`malformed` to skip to pass over and count such rows."
            )
        self.note("malformed", path, line, text, unit=unit)

    def extend(self, later: "ReadIssues") -> None:
        for topic, count in later.counts.items():
            self.counts[topic] = self.counts.get(topic, 0) + count
            examples = self.examples.get(topic, []) + later.examples[topic]
            self.examples[topic] = examples[:_EXAMPLES]

    def sentences(self) -> list[str]:
        return [
            sentence.format(count=self.counts[topic], where="; ".join(self.examples[topic]))
            for topic, sentence in _SENTENCES.items()
            if topic in self.counts
        ]
