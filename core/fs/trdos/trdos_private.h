/* TR-DOS. A position counts sectors from the start of the disk.
 *
 * fs/trdos/ holds TR-DOS's catalogue, files, FORMAT and MOVE.
 * May use: fs/basic. */
#ifndef FDC_FS_TRDOS_PRIVATE_H
#define FDC_FS_TRDOS_PRIVATE_H

#include <string.h>

#include "../../ondisk/trdos_layout.h"
#include "../fs_private.h"

enum {
    FDC_TRDOS_FIRST_POSITION = FDC_TRDOS_SECTORS, /* files start on the second track */
    FDC_TRDOS_TRAILER_SIZE = 4,   /* after BASIC and arrays: 80 AA, then a line or a name */
    FDC_TRDOS_PART_MARK = 0x2000, /* and its number, in a # entry's `start` */
};

typedef struct {
    fdc_fs fs;
    unsigned sides;
    unsigned capacity; /* the position at which the disk really ends */
    unsigned loaded;   /* how many catalogue sectors have been read */
    uint8_t system[FDC_TRDOS_SECTOR_SIZE];
    uint8_t catalogue[FDC_TRDOS_SYSTEM_OFFSET], stored[FDC_TRDOS_SYSTEM_OFFSET];
    fdc_trdos_entry entries[FDC_TRDOS_MAX_FILES];
    fdc_file files[FDC_TRDOS_MAX_FILES];
} fdc_trdos;

fdc_place fdc_trdos_place(const fdc_trdos *dos, unsigned position);
void fdc_trdos_set_position(fdc_trdos_entry *entry, unsigned position);

static inline unsigned fdc_trdos_sectors_for(size_t size) {
    return (unsigned)((size + FDC_TRDOS_SECTOR_SIZE - 1) / FDC_TRDOS_SECTOR_SIZE);
}

static inline unsigned fdc_trdos_end(const fdc_trdos_entry *entry) {
    return fdc_trdos_entry_position(entry) + entry->sectors;
}

static inline bool fdc_trdos_has_name(const fdc_file *file, const fdc_file_name *name) {
    return !memcmp(&file->name, name, sizeof *name);
}

/* Whether an entry of that name and `start` is a part of a # file. */
bool fdc_trdos_is_part(const fdc_file_name *name, int32_t start);

/* Where the first `count` entries' live files end, leaving out any that starts past the disk. */
unsigned fdc_trdos_files_end(const fdc_trdos *dos, unsigned count);

/* The free space, as the system sector has it. */
typedef struct {
    unsigned position, count;
} fdc_trdos_space;

fdc_trdos_space fdc_trdos_stated_space(const fdc_trdos *dos);

/* The part of it that is on the disk and belongs to no file, since system sectors lie. */
fdc_trdos_space fdc_trdos_safe_space(const fdc_trdos *dos);

/* Sets it, cut to the disk's end. */
void fdc_trdos_set_space(fdc_trdos *dos, fdc_trdos_space space);

/* Changes an entry, up to the one after the last, in memory. */
void fdc_trdos_set_entry(fdc_trdos *dos, unsigned index, const fdc_trdos_entry *entry);

/* Adds an entry, and makes sure that the list ends after it. */
bool fdc_trdos_add_entry(fdc_trdos *dos, const fdc_trdos_entry *entry, fdc_error *error);

/* Writes the catalogue sectors that have changed and, if asked, the system sector with the
 * catalogue's counts. */
bool fdc_trdos_store(fdc_trdos *dos, bool with_system_sector, fdc_error *error);

/* Writes `count` sectors from `position` on. */
bool fdc_trdos_write(fdc_trdos *dos, unsigned position, const uint8_t *bytes, unsigned count,
                     fdc_error *error);

void fdc_trdos_describe(fdc_fs *fs, fdc_file *file);
bool fdc_trdos_read(fdc_fs *fs, const fdc_file *file, fdc_read_form form, fdc_buffer *bytes,
                    fdc_error *error);
bool fdc_trdos_put(fdc_fs *fs, const fdc_new_file *file, unsigned *index, fdc_error *error);
bool fdc_trdos_erase(fdc_fs *fs, const fdc_file *file, bool namesakes, fdc_error *error);
bool fdc_trdos_change(fdc_fs *fs, const fdc_file *file, const fdc_file *changed, fdc_error *error);
bool fdc_trdos_put_hobeta(fdc_fs *fs, const uint8_t *bytes, size_t size, bool replace,
                          unsigned *index, fdc_error *error);
bool fdc_trdos_append(fdc_fs *fs, const fdc_file *file, const uint8_t *bytes, size_t size,
                      fdc_error *error);
bool fdc_trdos_compact(fdc_fs *fs, fdc_error *error);
const fdc_file *fdc_trdos_adjacent_part(const fdc_fs *fs, const fdc_file *file, int step);
void fdc_trdos_check(const fdc_fs *fs, fdc_remarks *faults);

#endif
