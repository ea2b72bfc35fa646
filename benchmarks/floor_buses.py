"""The floor: only reads and inflates each zip, with libdeflate on every core.

python benchmarks/floor_buses.py DAY-FOLDER...
"""

import os
import struct
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import deflate


def inflated(paths: list[Path]) -> int:
    total = 0
    for path in paths:
        content = path.read_bytes()
        packed, size, name, extra = struct.unpack_from("<2I2H", content, 18)
        total += len(deflate.deflate_decompress(content[30 + name + extra :][:packed], size))
    return total


zips = [path for day in sys.argv[1:] for path in Path(day).glob("*.zip")]
cores = os.cpu_count() or 1
print(sum(ThreadPoolExecutor(cores).map(inflated, (zips[n::cores] for n in range(cores)))))
