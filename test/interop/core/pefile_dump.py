"""Prints what pefile finds in each file named on standard input, as a line of JSON."""
import json
import sys
from types import SimpleNamespace

import pefile

DIRECTORIES = [
    pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_" + name]
    for name in ("IMPORT", "DELAY_IMPORT", "EXPORT", "RESOURCE", "BASERELOC", "DEBUG")
]


def text(value):
    return None if value is None else value.decode("utf-8", "replace")


def numbers(structure):
    names = (keys[0] for keys in structure.__keys__)
    return {name: str(getattr(structure, name)) for name in names if isinstance(getattr(structure, name), int)}


def modules(pe, attribute):
    return [
        [text(module.dll), [[None, None, each.ordinal] if each.import_by_ordinal else [text(each.name), each.hint, None] for each in module.imports]]
        for module in getattr(pe, attribute, [])
    ]


def leaves(directory, path):
    for entry in directory.entries:
        here = path + [entry.id if entry.name is None else str(entry.name)]
        if hasattr(entry, "directory"):
            yield from leaves(entry.directory, here)
        else:
            yield here + [entry.data.struct.OffsetToData, entry.data.struct.Size]


def describe(path):
    # Its default caps on exports are lower than real files need.
    pe = pefile.PE(path, fast_load=True, max_symbol_exports=1 << 20, max_repeated_symbol=1 << 20)
    pe.parse_data_directories(directories=DIRECTORIES)
    exports = getattr(pe, "DIRECTORY_ENTRY_EXPORT", None)
    rich = pe.parse_rich_header()
    # Only a full load sets this, and get_rich_header_hash needs it.
    pe.RICH_HEADER = SimpleNamespace(**rich) if rich else None
    return {
        "dosHeader": numbers(pe.DOS_HEADER),
        "fileHeader": numbers(pe.FILE_HEADER),
        "optionalHeader": numbers(pe.OPTIONAL_HEADER),
        "dataDirectories": [[each.VirtualAddress, each.Size] for each in pe.OPTIONAL_HEADER.DATA_DIRECTORY],
        "sections": [dict(numbers(each), Name=text(each.Name.rstrip(b"\0"))) for each in pe.sections],
        "imports": modules(pe, "DIRECTORY_ENTRY_IMPORT"),
        "delayImports": modules(pe, "DIRECTORY_ENTRY_DELAY_IMPORT"),
        "exportName": text(exports.name) if exports else None,
        "exports": [[each.ordinal, text(each.name), each.address, text(each.forwarder)] for each in exports.symbols] if exports else [],
        "resources": list(leaves(pe.DIRECTORY_ENTRY_RESOURCE, [])) if hasattr(pe, "DIRECTORY_ENTRY_RESOURCE") else [],
        "relocations": [[each.rva, each.type] for block in getattr(pe, "DIRECTORY_ENTRY_BASERELOC", []) for each in block.entries if each.type],
        "debug": [numbers(each.struct) for each in getattr(pe, "DIRECTORY_ENTRY_DEBUG", [])],
        "pdb": [[text(each.entry.PdbFileName.split(b"\0")[0]), each.entry.Signature_String] for each in getattr(pe, "DIRECTORY_ENTRY_DEBUG", []) if hasattr(each.entry, "Signature_String")],
        "rich": rich["values"] if rich else None,
        "richHash": pe.get_rich_header_hash() or None,
        "imphash": pe.get_imphash() or None,
        # pefile takes seconds for each megabyte.
        "checksum": pe.generate_checksum() if len(pe.__data__) < 40_000 else None,
    }


for line in sys.stdin:
    print(json.dumps(describe(line.rstrip("\n"))))
