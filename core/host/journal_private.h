/* The packed journal. Numbers are little-endian; a varint has seven bits a byte, low ones first.
 *
 *   header    form (1), board, chip, MHz, cylinders, sides, flags, 0, start (8), commands (4),
 *             and for each of units 1 to 3: image (8), version (8), cylinders, sides
 *   command   time (8), duration (8), bytes (4), opcode, unit, cylinder, side, sector,
 *             status (3), ignored
 *   event     tag, varint nanoseconds since the event before, and by the tag's high four bits:
 *     access    the value; the tag's low bits are the register
 *     signals   their bits
 *     rotation  varints: period, angle
 *     block     varints: period, cell, length, byte cells, count; then the bytes; or, as the tag
 *               says, the one that all are, or a varint: how far back from it they stand already.
 *               Its time is that of its first byte.
 */
#ifndef FDC_HOST_JOURNAL_PRIVATE_H
#define FDC_HOST_JOURNAL_PRIVATE_H

enum {
    JOURNAL_FORM = 1,
    JOURNAL_OTHERS_AT = 20,
    JOURNAL_OTHER_SIZE = 18,
    JOURNAL_HEADER_SIZE = 74,
    JOURNAL_COMMAND_SIZE = 29
};
enum {
    JOURNAL_PROTECTED = 1,
    JOURNAL_EVENTS_CUT = 2,
    JOURNAL_COMMANDS_CUT = 4
};

enum {
    TAG_READ = 0x00,
    TAG_WRITE = 0x10,
    TAG_SIGNALS = 0x20,
    TAG_ROTATION = 0x30,
    TAG_BLOCK = 0x40,
    TAG_KIND = 0xF0,

    BLOCK_WRITES = 0x01,
    BLOCK_UNIFORM = 0x02,
    BLOCK_REPEATS = 0x04,
};

#endif
