"""maturin's build backend, with the three commands added to the wheel.

maturin packs a module or programs, never both. The commands go in as the programs that cargo builds,
with no Python in front: they start at once, handle their own signals, and can start themselves again.
"""

import argparse
import json
import shutil
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import maturin
from maturin import build_sdist, prepare_metadata_for_build_editable, prepare_metadata_for_build_wheel

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

Settings = Mapping[str, Any] | None

# maturin packs the folder of this name, and installers put its `scripts` beside `python`.
DATA = Path("sif_tools._native.data")


def build_commands(settings: Settings) -> list[str]:
    """Builds the commands with the choices that maturin was given, and returns their paths."""
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--profile", default="release")
    parser.add_argument("--target")
    parser.add_argument("--target-dir")
    for flag in ("--locked", "--offline", "--frozen"):
        parser.add_argument(flag, action="store_true")
    chosen, _ = parser.parse_known_args(maturin.get_maturin_pep517_args(settings))

    # With both packages named, dependencies get the module's features, and are compiled once.
    command = ["cargo", "build", "--bins", "-p", "sif-tools", "-p", "sif-python"]
    command += ["--features", "sif-python/extension", "--message-format", "json-render-diagnostics"]
    for name, value in vars(chosen).items():
        flag = "--" + name.replace("_", "-")
        if value:
            command += [flag] if value is True else [flag, value]
    messages = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.splitlines()
    return [path for message in messages if (path := json.loads(message).get("executable"))]


@contextmanager
def commands_in_place(settings: Settings) -> Iterator[None]:
    scripts = DATA / "scripts"
    try:
        scripts.mkdir(parents=True, exist_ok=True)
        for path in build_commands(settings):
            shutil.copy(path, scripts)
        yield
    finally:
        shutil.rmtree(DATA, ignore_errors=True)


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    with commands_in_place(config_settings):
        return str(maturin.build_wheel(wheel_directory, config_settings, metadata_directory))


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    with commands_in_place(config_settings):
        return str(maturin.build_editable(wheel_directory, config_settings, metadata_directory))
