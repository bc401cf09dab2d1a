"""Prints pefile's reading of everything that rcedit's options change, as JSON."""
import json
import re
import struct
import sys

import pefile

pe = pefile.PE(sys.argv[1])


def resources(kind):
    for directory in pe.DIRECTORY_ENTRY_RESOURCE.entries:
        for name in directory.directory.entries if directory.id == kind else []:
            for leaf in name.directory.entries:
                yield name.id, pe.get_data(leaf.data.struct.OffsetToData, leaf.data.struct.Size)


def strings():
    for block, data in resources(6):
        for index in range(16):
            end = 2 + 2 * struct.unpack_from("<H", data)[0]
            if end > 2:
                yield "%d %s" % (16 * (block - 1) + index, data[2:end].decode("utf-16le"))
            data = data[end:]


def numbers(high, low):
    return [*divmod(high, 65536), *divmod(low, 65536)]


fixed = pe.VS_FIXEDFILEINFO[0]
table = next(block.StringTable[0] for block in pe.FileInfo[0] if hasattr(block, "StringTable"))
_, group = next(resources(14))
print(json.dumps({
    "fileVersion": numbers(fixed.FileVersionMS, fixed.FileVersionLS),
    "productVersion": numbers(fixed.ProductVersionMS, fixed.ProductVersionLS),
    "versionStrings": {key.decode(): text.decode() for key, text in table.entries.items()},
    "strings": sorted(strings()),
    "iconWidths": list(group[6::14]),
    # rcedit pads a manifest with a comment.
    "manifests": {name: re.sub(r"<!--Padding.*", "", data.decode()).strip() for name, data in resources(24)},
}))
