"""Bounds well above real use. Past them a file is refused before it can exhaust the machine."""

UNPACKED_BYTES = 1 << 40  # of a zip, by its directory: 12 hours of 8 channels at 24 MHz
GZIP_BYTES = 1 << 36  # gzip declares no size, so this one is met only while unpacking
SPOOLED_BYTES = 1 << 32  # a pipe, a gzipped binary file or an FST's text, in a temporary file
ZIP_DIRECTORY_BYTES = 1 << 24  # about 250,000 members
METADATA_BYTES = 1 << 22  # the description inside a zip, or at the top of a .kvdat
FST_MEMORY_BYTES = 1 << 32  # for the process that unpacks an FST trace
FST_SECONDS = 300  # of its processor time; size is no guide, as 400 bytes can hold 100 MB of clock
VCD_HEADER_BYTES = 1 << 24
LINE_BYTES = 1 << 20
CHANNELS = 1024
VCD_CHANNELS = 50_000  # a simulator dumps every signal of a design
VCD_PATH_CHARACTERS = 1024
ANALOG_CHANNELS = 64
TICKS = 1 << 62
SR_BYTES_TO_WRITE = 1 << 36  # before compression
CSV_BYTES_TO_WRITE = 1 << 32
