"""Parses the directories that `pekit scan` stands in for, and prints each file's imported modules."""
import sys

import pefile

WANTED = [pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_" + name] for name in ("IMPORT", "EXPORT", "RESOURCE", "DEBUG", "DELAY_IMPORT")]

for path in sys.argv[1:]:
    pe = pefile.PE(path, fast_load=True)
    pe.parse_data_directories(directories=WANTED)
    print(*dict.fromkeys(entry.dll.decode().lower() for entry in getattr(pe, "DIRECTORY_ENTRY_IMPORT", [])))
