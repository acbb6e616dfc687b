#include <string.h>

#include "../base/bytes.h"
#include "foreign_private.h"

#define AT(offset, text) offset, sizeof(text) - 1, text
#define NO_SIGNATURE 0, 0, NULL

enum {
    D88_AT_SIZE = 28,
    D88_AT_FIRST_TRACK = 32,
    D88_HEADER_SIZE = D88_AT_FIRST_TRACK + 4 * 164,
    D88_OLD_HEADER_SIZE = D88_AT_FIRST_TRACK + 4 * 160,
};

static const char CONVERT[] = "that format is not read; convert it to HFE or SCP first";
static const char OTHER_CODING[] = "that machine's disks have no IBM-style sectors";
static const char UNPACK[] = "unpack it first; only gzip and ZIP are unpacked here";
static const char NO_DISK[] = "it is no floppy disk";
static const char TAPE[] = "it is no disk, but its files can be put on one";

/* D88 comes first: it has no signature, but its header gives it away. */
static const fdc_foreign_kind kinds[] = {
    {"a D88 disk image", CONVERT, "d88", NO_SIGNATURE},
    {"an Applesauce A2R flux image", CONVERT, "a2r", AT(0, "A2R")},
    {"an Atari ST Pasti (STX) image", CONVERT, "stx", AT(0, "RSY\0")},
    {"an Atari ST MSA image", CONVERT, "msa", AT(0, "\x0E\x0F\0")},
    {"an 86Box 86F image", CONVERT, "86f", AT(0, "86BF")},
    {"a PCE sector image (PSI)", CONVERT, "psi", AT(0, "PSI \0")},
    {"a PCE raw image (PRI)", CONVERT, "pri", AT(0, "PRI \0")},
    {"a MAME floppy image (MFI)", CONVERT, "mfi", AT(0, "MAMEFLOPPYIMAGE")},
    {"a MAME floppy image (MFI)", CONVERT, NULL, AT(0, "MESSFLOPPYIMAGE")},
    {"a CopyQM image", CONVERT, "cqm", AT(0, "CQ\x14")},
    {"a DiscFerret flux image", CONVERT, "dfi", AT(0, "DFE2")},
    {"a DiscFerret flux image", CONVERT, NULL, AT(0, "DFER")},
    {"a Catweasel dump by cwtool", CONVERT, NULL, AT(0, "cwtool raw data")},
    {"an Oric disk image", CONVERT, NULL, AT(0, "MFM_DISK")},
    {"an Oric disk image", CONVERT, NULL, AT(0, "ORICDISK")},
    {"a Thomson SAP image", CONVERT, NULL, AT(1, "SYSTEME D'ARCHIVAGE PUKALL")},
    {"a TransCopy image", CONVERT, "tc", NO_SIGNATURE},
    {"a CPD disk image", CONVERT, NULL, AT(0, "NORMDISK")},
    {"an Apple WOZ image", OTHER_CODING, "woz", AT(0, "WOZ")},
    {"an Amiga ADF image", OTHER_CODING, NULL, AT(0, "DOS\0")},
    {"an Amiga ADF image", OTHER_CODING, NULL, AT(0, "DOS\1")},
    {"an extended Amiga ADF image", OTHER_CODING, NULL, AT(0, "UAE-1ADF")},
    {"a Commodore D64 image", OTHER_CODING, "d64", NO_SIGNATURE},
    {"a 7z archive", UNPACK, "7z", AT(0, "7z\xBC\xAF\x27\x1C")},
    {"a RAR archive", UNPACK, "rar", AT(0, "Rar!")},
    {"an xz file", UNPACK, "xz", AT(0, "\3757zXZ\0")},
    {"a bzip2 file", UNPACK, "bz2", AT(0, "BZh")},
    {"a Zstandard file", UNPACK, "zst", AT(0, "\x28\xB5\x2F\xFD")},
    {"an LHA archive", UNPACK, "lha", AT(2, "-lh")},
    {"a tar archive", UNPACK, "tar", AT(257, "ustar")},
    {"a TAP tape", TAPE, "tap", AT(0, "\x13\0\0")},
    {"a TZX or CDT tape", NO_DISK, "tzx", AT(0, "ZXTape!")},
    {"a PZX tape", NO_DISK, "pzx", AT(0, "PZXT")},
    {"a CSW tape", NO_DISK, "csw", AT(0, "Compressed Square Wave")},
    {"a Microdrive cartridge", NO_DISK, "mdr", NO_SIGNATURE},
    {"an HDF hard disk image", NO_DISK, "hdf", AT(0, "RS-IDE\x1A")},
    {"an RZX recording", NO_DISK, "rzx", AT(0, "RZX!")},
    {"an SZX snapshot", NO_DISK, "szx", AT(0, "ZXST")},
    {"a Z80 snapshot", NO_DISK, "z80", NO_SIGNATURE},
    {"an SNA snapshot", NO_DISK, "sna", AT(0, "MV - SNA")},
};

const fdc_foreign_kind *fdc_foreign_at(unsigned index) {
    return index < FDC_COUNT(kinds) ? &kinds[index] : NULL;
}

static bool is_d88(const uint8_t *bytes, size_t size) {
    if (size < D88_HEADER_SIZE || fdc_get_le32(bytes + D88_AT_SIZE) != size)
        return false;
    uint32_t first = fdc_get_le32(bytes + D88_AT_FIRST_TRACK);
    return first == D88_HEADER_SIZE || first == D88_OLD_HEADER_SIZE;
}

const fdc_foreign_kind *fdc_foreign_identify(const uint8_t *bytes, size_t size) {
    for (const fdc_foreign_kind *kind = kinds; kind < kinds + FDC_COUNT(kinds); kind++)
        if (kind->signature && size >= kind->offset + kind->length &&
            memcmp(bytes + kind->offset, kind->signature, kind->length) == 0)
            return kind;
    return is_d88(bytes, size) ? kinds : NULL;
}
