"""Writes the samples, and what the accelerators should make of them, as files for $readmemh."""

import math
import struct
import sys
import zlib
from pathlib import Path

SAMPLES = 256


def tone(period: int) -> list[int]:
    """A sine wave with a buzz for the filter to remove."""
    return [round(20000 * math.sin(math.tau * n / period)) + 9000 * (-1) ** n for n in range(SAMPLES)]


def fir(samples: list[int]) -> list[int]:
    x = [0, 0, 0, *samples]
    return [(x[n] + 3 * x[n + 1] + 3 * x[n + 2] + x[n + 3]) // 8 for n in range(len(samples))]


def haar(samples: list[int]) -> list[int]:
    pairs = [samples[n : n + 2] for n in range(0, len(samples), 2)]
    return [(even + odd) // 2 for even, odd in pairs] + [even - odd for even, odd in pairs]


def crc(words: list[int]) -> int:
    return zlib.crc32(struct.pack(f"<{len(words)}i", *words))


def write(path: Path, words: list[int]) -> None:
    path.write_text("".join(f"{word & 0xFFFFFFFF:08x}\n" for word in words))


def main(folder: Path) -> None:
    left, right = tone(50), tone(23)
    bands = haar(fir(left)) + haar(fir(right))
    write(folder / "samples.hex", left + right)
    write(folder / "expected.hex", [*bands, crc(bands)])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
