"""Prints pefile's reading of each file's version strings, as a line of JSON."""
import json
import sys

import pefile

RESOURCES = pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_RESOURCE"]

for path in sys.stdin.read().splitlines():
    pe = pefile.PE(path, fast_load=True)
    pe.parse_data_directories([RESOURCES])
    tables = [
        [
            [table.LangID.decode().lower(), {k.decode(): v.decode() for k, v in table.entries.items()}]
            for block in blocks
            for table in getattr(block, "StringTable", [])
        ]
        for blocks in getattr(pe, "FileInfo", [])
    ]
    numbers = [
        "%d.%d.%d.%d" % (*divmod(fixed.FileVersionMS, 65536), *divmod(fixed.FileVersionLS, 65536))
        for fixed in getattr(pe, "VS_FIXEDFILEINFO", [])
    ]
    print(json.dumps({"tables": tables, "numbers": numbers}))
