"""The explorer's own player as one self-contained HTML page, for notebooks and files."""

import base64
import html
import json
import posixpath
import re
from collections.abc import Iterator
from importlib.resources import files

_ENTRY = "player/embedded.js"
_STYLES = ("base.css", "player/player.css", "player/timeline.css", "player/panel.css")
_IMPORT = re.compile(r'(?m)^(import [^;]*? from ")(\.[^"]+)"')


def player_page(gzipped_stream: bytes) -> str:
    """Users' text travels inside the stream, and so never touches the markup."""
    imports = {
        f"cloudvista/{name}": f"data:text/javascript;base64,{_base64(source.encode())}"
        for name, source in _modules()
    }
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>CloudVista</title>'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<style>{''.join(map(_read, _STYLES))}</style>"
        f'<script type="importmap">{json.dumps({"imports": imports})}</script>'
        f'<body><script type="text/plain" id="frames">{_base64(gzipped_stream)}</script>'
        f'<script type="module">import "cloudvista/{_ENTRY}";</script></body></html>'
    )


def inline_frame(page: str) -> str:
    """`page` in a sandbox, from which it cannot reach the notebook around it."""
    style = "width:100%;height:720px;border:0;border-radius:8px"
    attributes = f'title="CloudVista" sandbox="allow-scripts" style="{style}"'
    return f'<iframe {attributes} srcdoc="{html.escape(page)}"></iframe>'


def _modules() -> Iterator[tuple[str, str]]:
    """The entry and all that it imports, by full names: a data: URL has no neighbours."""
    names = [_ENTRY]
    for name in names:

        def absolute(found: re.Match[str], folder: str = posixpath.dirname(name)) -> str:
            target = posixpath.normpath(posixpath.join(folder, found[2]))
            if target not in names:
                names.append(target)
            return f'{found[1]}cloudvista/{target}"'

        yield name, _IMPORT.sub(absolute, _read(name))


def _read(name: str) -> str:
    return files("cloudvista").joinpath(f"web/{name}").read_text("utf-8")


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()
