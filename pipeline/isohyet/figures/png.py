"""Writing a PNG. Pillow tries five filters on every row, which took as long as all the drawing."""

import struct

import numpy as np
from isal import isal_zlib

SIGNATURE = b"\x89PNG\r\n\x1a\n"
TRUE_COLOUR, FROM_ROW_ABOVE, METRES = 2, 2, 1


def _chunk(kind: bytes, content: bytes) -> bytes:
    return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", isal_zlib.crc32(kind + content))


def as_png(rgb: np.ndarray, dpi: int) -> bytes:
    """Return the file of a picture (rows x columns x 3 bytes)."""
    height, width, _ = rgb.shape
    rows, filtered = rgb.reshape(height, -1), np.empty((height, 1 + 3 * width), np.uint8)
    filtered[:, 0], filtered[0, 1:] = FROM_ROW_ABOVE, rows[0]
    np.subtract(rows[1:], rows[:-1], out=filtered[1:, 1:])
    a_metre = round(dpi / 0.0254)
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", width, height, 8, TRUE_COLOUR, 0, 0, 0),
        b"pHYs": struct.pack(">IIB", a_metre, a_metre, METRES),
        b"IDAT": isal_zlib.compress(filtered.data),
        b"IEND": b"",
    }
    return SIGNATURE + b"".join(_chunk(kind, content) for kind, content in chunks.items())
