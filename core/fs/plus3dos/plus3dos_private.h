/* +3DOS: a CP/M directory and blocks, on a disk that its first sector describes.
 *
 * fs/plus3dos/ holds CP/M's directory as the +3 and the CPC have it, its files and FORMAT.
 * May use: fs/basic. */
#ifndef FDC_FS_PLUS3DOS_PRIVATE_H
#define FDC_FS_PLUS3DOS_PRIVATE_H

#include "../fs_private.h"

enum {
    FDC_PLUS3DOS_SECTOR = 512,
    FDC_PLUS3DOS_RECORD = 128,
    FDC_PLUS3DOS_SECTOR_ENTRIES = 16,
    FDC_HEADER_SIZE = 128,
    FDC_PLUS3DOS_EXTENT = 16384,
    FDC_PLUS3DOS_MAX_ENTRIES = 512,
    FDC_PLUS3DOS_MAX_BLOCKS = 4096,
    FDC_PLUS3DOS_MAX_USER = 15,
    FDC_PLUS3DOS_MAX_EXTENT = 511, /* a file ends at 8 MB */
    FDC_PLUS3DOS_LABEL = 0x20,     /* in place of a user */
    FDC_PLUS3DOS_UNUSED = 0xE5,
    FDC_AMSDOS_SYSTEM_SECTOR = 0x41, /* the first on a track of each of the CPC's formats */
    FDC_AMSDOS_DATA_SECTOR = 0xC1,
};

/* The start of the first sector. */
typedef struct {
    uint8_t format, sidedness, cylinders, sectors, n, reserved_tracks, block_shift;
    uint8_t directory_blocks, read_write_gap, format_gap;
} fdc_plus3dos_spec;

extern const fdc_plus3dos_spec fdc_plus3dos_usual_spec;

typedef struct {
    uint8_t user, name[8], type[3]; /* bit 7 of each character is an attribute */
    uint8_t extent_low, last_bytes, extent_high, records;
    uint8_t blocks[16];
} fdc_plus3dos_entry;

typedef struct {
    fdc_fs fs;
    fdc_plus3dos_spec spec;
    unsigned first_sector, sides;
    unsigned block_size, block_count, entry_count;
    unsigned entry_blocks; /* how many block numbers an entry has */
    fdc_plus3dos_entry entries[FDC_PLUS3DOS_MAX_ENTRIES], stored[FDC_PLUS3DOS_MAX_ENTRIES];
    fdc_file files[FDC_PLUS3DOS_MAX_ENTRIES];
    uint16_t next_entry[FDC_PLUS3DOS_MAX_ENTRIES]; /* of the same file; 0 after its last */
    bool absent[FDC_PLUS3DOS_MAX_BLOCKS];          /* the disk lacks a sector of it */
    bool used[FDC_PLUS3DOS_MAX_BLOCKS];            /* or absent */
} fdc_plus3dos;

bool fdc_plus3dos_detect(fdc_volume *volume);
bool fdc_plus3dos_boots_itself(fdc_fs *fs);

/* Fills in the specification, the numbers that follow from it, and `absent`. */
bool fdc_plus3dos_measure(fdc_plus3dos *dos, fdc_error *error);

/* Whether an entry is a file's, and not other data that starts with a user's number by chance. */
bool fdc_plus3dos_is_file(const fdc_plus3dos_entry *entry);

/* The place of a sector, counted from the start of block 0. */
fdc_place fdc_plus3dos_place(const fdc_plus3dos *dos, unsigned sector);

bool fdc_plus3dos_owns(const fdc_plus3dos_entry *entry, const fdc_file_name *name);
unsigned fdc_plus3dos_block(const fdc_plus3dos *dos, const fdc_plus3dos_entry *entry,
                            unsigned slot);

/* Works out the files, the label and the used blocks from `entries`. */
void fdc_plus3dos_index(fdc_plus3dos *dos);

/* Writes the sectors of `entries` that have changed, then does the same. */
bool fdc_plus3dos_store(fdc_plus3dos *dos, fdc_error *error);

static inline uint32_t fdc_plus3dos_whole_records(uint32_t size) {
    return (size + FDC_PLUS3DOS_RECORD - 1) / FDC_PLUS3DOS_RECORD * FDC_PLUS3DOS_RECORD;
}

/* Appends all that a new file is to hold: the header that its numbers ask for, and its content. */
bool fdc_plus3dos_compose(const fdc_fs *fs, fdc_new_file file, fdc_buffer *bytes, bool *has_header,
                          fdc_error *error);

bool fdc_amsdos_read_text(fdc_fs *fs, const fdc_file *file, fdc_buffer *text, fdc_error *error);
void fdc_plus3dos_describe(fdc_fs *fs, fdc_file *file);
bool fdc_plus3dos_read(fdc_fs *fs, const fdc_file *file, fdc_read_form form, fdc_buffer *bytes,
                       fdc_error *error);
bool fdc_plus3dos_put(fdc_fs *fs, const fdc_new_file *file, unsigned *index, fdc_error *error);
bool fdc_plus3dos_erase(fdc_fs *fs, const fdc_file *file, bool namesakes, fdc_error *error);
bool fdc_plus3dos_change(fdc_fs *fs, const fdc_file *file, const fdc_file *changed,
                         fdc_error *error);
bool fdc_plus3dos_set_label(fdc_fs *fs, const uint8_t *padded, fdc_error *error);

#endif
