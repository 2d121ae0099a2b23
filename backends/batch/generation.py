"""Instances of a family, and a folder of them with its manifest."""

import hashlib
import json
import math
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from backends.batch import manifest
from backends.files import made_folder, written_whole
from backends.formats.registry import Format
from backends.runtime import exchange
from backends.runtime.settings import Settings
from reductions.catalog import Family, Option, keywords
from reductions.common.seeded import Seeded
from reductions.contract import Written
from reductions.errors import UsageError
from reductions.registry import named
from reductions.source import Source

SEED = Option("seed", int, 0, "the same seed gives the same bytes")
COUNT = Option("count", int, 1, "instances for each choice of parameters", least=1)
MAX_CHOICES = 1_000_000


@dataclass(frozen=True)
class Generated:
    family: Family
    parameters: dict[str, Any]
    seed: int
    number: int
    known: dict[str, Any] | None = None
    """The `answer` that a solver found, and `how`."""

    def __post_init__(self) -> None:
        """A parameter that a family has gained is left out at its default, so that older instances keep their bytes."""
        unsaid = [(option.name, option.default) for option in self.family.parameters if option.added]
        object.__setattr__(self, "parameters", dict(item for item in self.parameters.items() if item not in unsaid))

    @property
    def header(self) -> str:
        """All that the instance depends on. It also seeds the instance, so a sweep or a count changes no other."""
        values = {**self.parameters, "seed": self.seed, "number": self.number}
        text = " ".join([self.family.name, *(f"{name}={json.dumps(value)}" for name, value in values.items())])
        return "tamis generate " + text.replace("--", "-\\u002d")  # XML comments cannot hold two hyphens.

    @property
    def stem(self) -> str:
        values = [f"{name}={value}" for name, value in self.parameters.items() if value is not None]
        stem = "_".join([self.family.name, *values, f"seed={self.seed}"]).replace("=", "-")
        safe = re.sub(r"[^\w.-]", "-", stem, flags=re.ASCII)[:160]
        if safe != stem:
            safe += "_" + hashlib.sha256(stem.encode(errors="replace")).hexdigest()[:8]
        return f"{safe}_{self.number:04}"

    def written(self) -> Written:
        written: Written = self.family.make(Seeded(self.header), **keywords(self.family.parameters, self.parameters))
        return replace(written, text=f"{written.comment} {self.header}\n{written.text}")


def choices(family: Family, given: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Each combination of values. A parameter is one value, or a list, tuple or range of them."""
    known = {parameter.name: parameter for parameter in family.parameters}
    axes = []
    for name, values in given.items():
        parameter = named(known, name, f"parameter of {family.name}")
        listed = values if isinstance(values, list | tuple | range) else [values]
        axes.append(list(dict.fromkeys(parameter.checked(value) for value in listed)))
        if not listed:
            raise UsageError(f"{parameter.flag} has no value, so the sweep holds no instance")
    if math.prod(map(len, axes)) > MAX_CHOICES:
        raise UsageError(f"the sweep has more than {MAX_CHOICES:,} combinations of parameters")
    return [keywords(family.parameters, dict(zip(given, values, strict=True))) for values in product(*axes)]


def sweep(
    family: Family, given: Mapping[str, Any], seed: int, count: int, *, tried: bool = False
) -> Iterator[Generated]:
    """`count` instances for each combination. If `tried`, the family gets the chance to refuse each one beforehand."""
    SEED.checked(seed)
    COUNT.checked(count)
    combinations = choices(family, given)
    for choice in combinations[1:] if tried else ():
        Generated(family, choice, seed, 0).written()
    return (Generated(family, choice, seed, number) for choice in combinations for number in range(count))


def write_folder(instances: Iterator[Generated], folder: str, settings: Settings, format: Format | None) -> list[str]:
    """Write each instance, with its export if a format is given. Entries already in the folder's manifest stay."""
    is_new = not os.path.exists(folder)
    made_folder(folder)
    manifest_path = os.path.join(folder, manifest.NAME)
    entries = {entry.file: entry for entry in (manifest.load(manifest_path) if os.path.exists(manifest_path) else ())}
    paths = []
    try:
        for generated in instances:
            written = generated.written()
            name, data = generated.stem + written.suffix, written.text.encode()
            with written_whole(os.path.join(folder, name)) as stream:
                stream.write(data)
            digest = hashlib.sha256(data).hexdigest()
            earlier = entries[name] if name in entries and entries[name].sha256 == digest else None
            exports, known = earlier.exports if earlier else [], generated.known or (earlier and earlier.known)
            expected = (known or {}).get("answer", written.expected)
            origin = generated.family.name, generated.parameters, generated.seed, generated.number
            entries[name] = manifest.Entry(
                name, digest, expected, *origin, dict(written.options), exports, known or None
            )
            paths.append(os.path.join(folder, name))
            if format is not None:
                reading = replace(settings, options={**settings.options, **written.options})
                export = _export(generated, Source(paths[-1], data), reading, format)
                exports[:] = [other for other in exports if other["file"] != export["file"]] + [export]
    finally:
        if paths:
            manifest.save(manifest_path, entries.values())
        elif is_new and not os.listdir(folder):
            os.rmdir(folder)
    return paths


def _export(generated: Generated, source: Source, settings: Settings, format: Format) -> dict[str, Any]:
    encoding = format.name if format.native else settings.encoding or "default"
    name = f"{generated.stem}.{encoding}{format.suffix_for(source.suffix)}"
    options = "".join(f" {option}={json.dumps(value)}" for option, value in sorted(settings.options.items()))
    header = f"{generated.header} encoding={encoding}{options.replace('--', '- -')}"
    digest = hashlib.sha256()
    with written_whole(os.path.join(os.path.dirname(source.path), name)) as stream:

        def emit(piece: bytes) -> None:
            digest.update(piece)
            stream.write(piece)

        exchange.export(source, 0, settings, format, emit, header)
    how = {"to": format.name, "encoding": settings.encoding, "options": dict(settings.options)}
    return {"file": name, "sha256": digest.hexdigest(), **how}
