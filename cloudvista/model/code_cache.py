"""The object files of native loops, on disk.

A file starts with a digest of the source and of its own content, so that one that is stale or
damaged is made again. With no folder to write to, each process compiles anew.
"""

import fcntl
import hashlib
import os
import re
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib.resources import files
from pathlib import Path

_IMPORT = re.compile(rb"(?m)^ *from cloudvista\.([\w.]+) import (\([^)]*\)|.*)")
_INTRINSICS = re.compile(rb'intrinsics_of\("cloudvista\.([\w.]+)"\)')
_COMPILER_VARIABLES = ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX", "NUMBA_OPT")
_DIGEST_BYTES = 32


def cached(module: str, function: str, variant: str, make: Callable[[], bytes]) -> bytes:
    """What `make` gave before, for the same source and CPU. Otherwise one process calls it."""
    name = f"{_prefix(module, function)}{variant}.o"
    content = _read(module, name)
    if content is None:
        with _locked(f"{name}.lock"):
            content = _read(module, name)
            if content is None:
                content = make()
                _write(name, _digest(module, content) + content)
    return content


def awaits_compiling(module: str, function: str) -> bool:
    """Whether no variant of the function is cached, though it could be."""
    found = [
        path for folder in _folders() for path in folder.glob(f"{_prefix(module, function)}*.o")
    ]
    return not any(_read(module, path.name) for path in found) and _writable_folder() is not None


@cache
def source_digest(module: str) -> str:
    """Of a module and all of ours that it imports, whose constants and functions its code holds."""
    digest, modules = hashlib.sha256(), [module.removeprefix("cloudvista.")]
    for name in modules:
        digest.update(_source(name))
        modules += [imported for imported in _imports(name) if imported not in modules]
    return digest.hexdigest()


@cache
def _imports(module: str) -> list[str]:
    found = _INTRINSICS.findall(_source(module))
    for package, members in _IMPORT.findall(_source(module)):
        found += [package, *(package + b"." + name for name in re.findall(rb"\w+", members))]
    return [name for name in map(bytes.decode, dict.fromkeys(found)) if _source(name)]


@cache
def _source(module: str) -> bytes:
    """Empty if there is no such module, as for a function that is imported by name."""
    path = module.replace(".", "/")
    candidates = [files("cloudvista") / name for name in (f"{path}.py", f"{path}/__init__.py")]
    return next((file.read_bytes() for file in candidates if file.is_file()), b"")


@cache
def _target() -> tuple[str | None, ...]:
    """All that decides which instructions the code has."""
    import llvmlite
    import llvmlite.binding as llvm

    features = None
    with suppress(RuntimeError):  # LLVM cannot list them on every system
        features = llvm.get_host_cpu_features().flatten()
    host = llvmlite.__version__, llvm.get_process_triple(), llvm.get_host_cpu_name(), features
    return *host, *map(os.environ.get, _COMPILER_VARIABLES)


def _prefix(module: str, function: str) -> str:
    return f"{module}.{function}-{hashlib.sha256(repr(_target()).encode()).hexdigest()[:12]}-"


def _digest(module: str, content: bytes) -> bytes:
    return hashlib.sha256(source_digest(module).encode() + content).digest()


def _folders() -> list[Path]:
    """Where numba keeps its own cache: the chosen folder, the package, or the user's cache."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    if chosen:
        return [Path(chosen)]
    users = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folders = [Path(__file__).with_name("__pycache__"), Path(users, "numba")]
    return [folder for folder in folders if folder.is_absolute()]


def _writable_folder() -> Path | None:
    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return None


def _read(module: str, name: str) -> bytes | None:
    for folder in _folders():
        with suppress(OSError):
            stored = (folder / name).read_bytes()
            if stored[:_DIGEST_BYTES] == _digest(module, stored[_DIGEST_BYTES:]):
                return stored[_DIGEST_BYTES:]
    return None


def _write(name: str, stored: bytes) -> None:
    folder = _writable_folder()
    if folder:
        draft = folder / uuid.uuid4().hex
        with suppress(OSError):
            try:
                draft.write_bytes(stored)
                draft.replace(folder / name)
            finally:
                draft.unlink(missing_ok=True)


@contextmanager
def _locked(name: str) -> Iterator[None]:
    """The lock only saves work, so it is done without where there can be none."""
    with ExitStack() as held:
        folder = _writable_folder()
        if folder:
            with suppress(OSError):
                fcntl.flock(held.enter_context((folder / name).open("a")), fcntl.LOCK_EX)
                held.callback((folder / name).unlink, missing_ok=True)
        yield
