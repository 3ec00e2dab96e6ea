"""Streaming what a Parquet writer writes."""

import io


class Pipe(io.BytesIO):
    def take(self) -> bytes:
        """What was written since the last call."""
        data = self.getvalue()
        self.seek(0)
        self.truncate()
        return data
