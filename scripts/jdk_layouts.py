#!/usr/bin/env python3
"""Lists the fields of the JDK classes that src/jvm/housekeeping/ has entries for.

Usage: scripts/jdk_layouts.py JDK_HOME... > src/jvm/housekeeping/layouts.txt

A listed field is one that surely trusts its entries with. Before committing a new line or field, read the JDK's source
and check that the reason beside the entry still holds.
"""

import re
import struct
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

HOUSEKEEPING = Path(__file__).resolve().parents[1] / "src/jvm/housekeeping"
STATIC, FINAL, PRIVATE_SYNTHETIC = 0x8, 0x10, 0x1002
# The bytes that follow the tag of each kind of constant other than text.
SIZES = {3: 4, 4: 4, 5: 8, 6: 8, 7: 2, 8: 2, 9: 4, 10: 4, 11: 4, 12: 4, 15: 3, 16: 2, 17: 4, 18: 4, 19: 2, 20: 2}


def read_class(data: bytes) -> tuple[list[str], list[tuple[int, str, str]]]:
    """The texts of a class file's constant pool, and the flags, name and descriptor of each field."""
    texts, at = [""], 10
    while len(texts) < int.from_bytes(data[8:10]):
        tag = data[at]
        size = SIZES.get(tag) or 2 + int.from_bytes(data[at + 1 : at + 3])
        texts.append(data[at + 3 : at + 1 + size].decode("latin-1") if tag == 1 else "")
        if tag in (5, 6):
            texts.append("")
        at += 1 + size
    at += 8 + 2 * int.from_bytes(data[at + 6 : at + 8])
    count, at, fields = int.from_bytes(data[at : at + 2]), at + 2, []
    for _ in range(count):
        flags, name, descriptor, attributes = struct.unpack_from(">4H", data, at)
        fields.append((flags, texts[name], texts[descriptor]))
        at += 8
        for _ in range(attributes):
            at += 6 + int.from_bytes(data[at + 2 : at + 6])
    return texts, fields


def main() -> None:
    prefixes = re.findall(r'\("([^"]+)", Role::(?:Cache|Scratch)\)', (HOUSEKEEPING / "caches.rs").read_text())
    owners = re.findall(r'"((?:java|sun)/[^"]+)"', (HOUSEKEEPING / "fields.rs").read_text())
    starts = "|".join(re.escape(name) for name in [*prefixes, *owners, "java/lang/Class"])
    known: dict[str, set[str]] = defaultdict(set)
    for home in map(Path, sys.argv[1:]):
        with tempfile.TemporaryDirectory() as folder:
            wanted = f"regex:/[^/]+/({starts}).*class"
            jimage = [home / "bin/jimage", "extract", "--dir", folder, "--include", wanted, home / "lib/modules"]
            subprocess.run([str(word) for word in jimage], check=True)
            for file in Path(folder).rglob("*.class"):
                name = "/".join(file.relative_to(folder).with_suffix("").parts[1:])
                texts, fields = read_class(file.read_bytes())
                counts = name.rpartition("/")[0] == "java/util" and any(text.endswith("odCount") for text in texts)
                if counts or name in owners:
                    known[name].update(field for flags, field, _ in fields if not flags & STATIC)
                if name != "java/lang/Class" and not name.startswith(tuple(prefixes)):
                    continue
                for flags, field, descriptor in fields:
                    is_value = len(descriptor) == 1 or descriptor in ("Ljava/lang/String;", f"L{name};")
                    is_constant = (flags & FINAL and is_value) or flags & PRIVATE_SYNTHETIC == PRIVATE_SYNTHETIC
                    if flags & STATIC and not is_constant:
                        known[name].add(field)
    for name in sorted(known):
        print(name, *sorted(known[name]))


if __name__ == "__main__":
    main()
