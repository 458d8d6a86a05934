"""The one change to a shared library that patchelf cannot make. It reads 64-bit, little-endian ELF."""

import mmap
import struct
from pathlib import Path
from typing import NamedTuple

# The layouts and numbers are those of <elf.h>. `x` skips a byte.
FILE_HEADER = struct.Struct("<40xQ12xH")  # e_shoff, e_shnum
SECTION_HEADER = struct.Struct("<4xI16xQQI20x")  # sh_type, sh_offset, sh_size, sh_link
SYMBOL = struct.Struct("<IBxH16x")  # st_name, st_info, st_shndx
ST_INFO_OFFSET = 4
SHT_DYNSYM = 11
SHN_UNDEF = 0
STB_WEAK = 2


class Section(NamedTuple):
    kind: int
    offset: int
    size: int
    link: int


def read_sections(data: mmap.mmap) -> list[Section]:
    start, count = FILE_HEADER.unpack_from(data)
    return [Section(*SECTION_HEADER.unpack_from(data, start + index * SECTION_HEADER.size)) for index in range(count)]


def make_imports_weak(library: Path, prefix: bytes) -> None:
    """Lets the library load even if nothing defines the symbols that it imports whose names start with `prefix`."""
    with library.open("r+b") as file, mmap.mmap(file.fileno(), 0) as data:
        sections = read_sections(data)
        symbols = next(section for section in sections if section.kind == SHT_DYNSYM)
        names = sections[symbols.link]
        for position in range(symbols.offset, symbols.offset + symbols.size, SYMBOL.size):
            name_offset, info, section_index = SYMBOL.unpack_from(data, position)
            name_start = names.offset + name_offset
            if section_index == SHN_UNDEF and data[name_start : name_start + len(prefix)] == prefix:
                # The binding is the high four bits, and the type is the low four.
                data[position + ST_INFO_OFFSET] = (STB_WEAK << 4) | (info & 0xF)
