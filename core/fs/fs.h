/* The files on a disk, behind one interface for TR-DOS and +3DOS.
 *
 *     fdc_fs *fs = fdc_fs_view(disk, &error);
 *     const fdc_file *file = fs ? fdc_fs_find(fs, "boot.B", 6, 0, &error) : NULL;
 *     bool ok = file && fdc_fs_read(fs, file, FDC_READ_CONTENT, &bytes, &error);
 *     fdc_fs_free(fs);
 *
 * Changes need a file system from `fdc_fs_mount`, and end the life of every `fdc_file` pointer.
 *
 * fs/ holds the table of file systems, a folder for each, and verifying a disk.
 * May use: driver, ondisk. */
#ifndef FDC_FS_FS_H
#define FDC_FS_FS_H

#include "../base/sentence_list.h"
#include "../driver/fault_list.h"
#include "names.h"

typedef enum {
    FDC_FS_NONE,
    FDC_FS_TRDOS,
    FDC_FS_PLUS3DOS,
    FDC_FS_MGT, /* the DISCiPLE's, the +D's and the SAM's */
    FDC_FS_FAT12
} fdc_fs_kind;

enum {
    FDC_FS_MAX_LABEL = 11,
    FDC_FS_UNSET = -1, /* a number that is not given, or that a file does not have */
};

/* Both parts are padded with spaces. A TR-DOS type is the first byte alone. */
typedef struct {
    uint8_t name[8], type[3];
    uint8_t user; /* +3DOS */
} fdc_file_name;

/* What a +3DOS or AMSDOS header says a file is. */
typedef enum {
    FDC_HEADER_PROGRAM,
    FDC_HEADER_NUMBERS,
    FDC_HEADER_CHARACTERS,
    FDC_HEADER_CODE
} fdc_header_type;

typedef enum {
    FDC_HEADER_FORM_NONE,
    FDC_HEADER_FORM_PLUS3DOS,
    FDC_HEADER_FORM_AMSDOS
} fdc_header_form;

/* A name that 8 and 3 bytes cannot hold. The texts are UTF-8, and live as long as the catalogue. */
typedef struct fdc_long_name {
    const char *path;  /* with a slash after each folder */
    const char *alias; /* another path that finds the file */
    const char *stem, *type;
    uint8_t stored[11]; /* the name in the entry */
    uint8_t stored_size;
    const struct fdc_long_name *folder; /* that it is in; NULL for the root */
} fdc_long_name;

enum {
    FDC_PATH_MAX = 1023 /* bytes */
};

typedef struct {
    char text[FDC_PATH_MAX + 1];
} fdc_path_text;

typedef struct {
    unsigned index; /* of its (first) entry in the catalogue */
    fdc_file_name name;
    bool deleted;
    unsigned sectors;
    int32_t start, length; /* TR-DOS: the entry's two numbers. +3DOS: the header's */
    bool read_only, system, archive;

    /* These are right only after `fdc_fs_describe`, as are +3DOS's `start` and `length`. */
    uint32_t size; /* of its content */
    int32_t autostart, program_length;
    int header; /* an fdc_header_type */

    const fdc_long_name *long_name; /* stands for `name`; NULL on TR-DOS and +3DOS */
    bool folder, hidden;

    /* +3DOS and AMSDOS. The first two are right only after `fdc_fs_describe`. */
    fdc_header_form header_form;
    int32_t entry;     /* where AMSDOS calls it */
    uint32_t raw_size; /* of all its records */

    const char *fault; /* with a long name: why it cannot be fetched or listed, or NULL */
} fdc_file;

typedef struct {
    fdc_fs_kind kind;
    uint8_t label[FDC_FS_MAX_LABEL];
    unsigned label_size;
    unsigned sector_size, free_sectors; /* TR-DOS: as the system sector says */
    unsigned count;
    fdc_file *files;
} fdc_catalogue;

typedef struct fdc_fs fdc_fs;

const char *fdc_fs_name(fdc_fs_kind kind);

/* Which file system a disk has. */
bool fdc_fs_detect(const fdc_disk *disk, fdc_fs_kind *kind, fdc_error *error);

/* The board of the disk's file system. Without one it is Beta128, unless `fdc_disk_needs_upd765`.
 */
bool fdc_choose_board(const fdc_disk *disk, bool to_be_copied, fdc_board_kind *kind,
                      fdc_error *error);

/* Each reads the catalogue, from the disk itself or through a driver's selected unit.
 * NULL on failure: FDC_NO_FILESYSTEM if there is none. */
fdc_fs *fdc_fs_view(const fdc_disk *disk, fdc_error *error);
fdc_fs *fdc_fs_mount(fdc_driver *driver, fdc_error *error);

/* Accepts NULL. */
void fdc_fs_free(fdc_fs *fs);

const fdc_catalogue *fdc_fs_catalogue(const fdc_fs *fs);

/* As people write it. A CPC's disk is of the kind FDC_FS_PLUS3DOS, and has the title "AMSDOS". */
const char *fdc_fs_title(const fdc_fs *fs);

/* Without its padding. */
fdc_name_text fdc_fs_label_text(const fdc_fs *fs);

/* The file with that `index`, or NULL. */
const fdc_file *fdc_fs_at(const fdc_fs *fs, unsigned index);

/* The file with what its own sectors add to its entry, as far as they can be read. */
fdc_file fdc_fs_describe(fdc_fs *fs, const fdc_file *file);

/* The text of a name, of its type, and of "name.type". */
fdc_name_text fdc_fs_stem_text(const fdc_file_name *name);
fdc_name_text fdc_fs_type_text(const fdc_fs *fs, const fdc_file_name *name);
fdc_name_text fdc_fs_full_text(const fdc_fs *fs, const fdc_file_name *name);

/* What a file is called on any file system: its path, or else "name.type". */
fdc_path_text fdc_fs_path_text(const fdc_fs *fs, const fdc_file *file);

/* Fails with FDC_NO_FILESYSTEM on a file system that is only read, as every change does. */
bool fdc_fs_writable(const fdc_fs *fs, fdc_error *error);

/* Reads "name.type" into the name and type of `name`. Fails with FDC_BAD_INPUT. */
bool fdc_fs_parse_name(const fdc_fs *fs, const char *text, size_t length, fdc_file_name *name,
                       fdc_error *error);

/* Whether the text stands for an index, and which: "@3" does, and so does "@3.type" unless a file
 * has that name. */
bool fdc_fs_parse_index(const fdc_fs *fs, const char *text, size_t length, unsigned user,
                        unsigned *index);

/* The first file called "name.type" (its first part), or the entry whose index the text stands for.
 * NULL, with FDC_FILE_NOT_FOUND. */
const fdc_file *fdc_fs_find(const fdc_fs *fs, const char *text, size_t length, unsigned user,
                            fdc_error *error);

/* A TR-DOS # file has an entry for each part; any other file is its own only part. NULL follows
 * the last. */
const fdc_file *fdc_fs_first_part(const fdc_fs *fs, const fdc_file *file);
const fdc_file *fdc_fs_next_part(const fdc_fs *fs, const fdc_file *file);

typedef enum {
    FDC_READ_CONTENT, /* without a header or trailer */
    FDC_READ_RAW,     /* all its records, with any header */
    FDC_READ_SECTORS,
    FDC_READ_HOBETA,
    FDC_READ_TEXT, /* a BASIC program, listed in UTF-8; FDC_BAD_INPUT for any other file */
} fdc_read_form;

/* Appends the file, with the parts that follow it, to `bytes`. A Hobeta file cannot hold several
 * parts: that fails with FDC_BAD_INPUT. */
bool fdc_fs_read(fdc_fs *fs, const fdc_file *file, fdc_read_form form, fdc_buffer *bytes,
                 fdc_error *error);

/* The same for this part alone. */
bool fdc_fs_read_part(fdc_fs *fs, const fdc_file *file, fdc_read_form form, fdc_buffer *bytes,
                      fdc_error *error);

/* Where sector `index` of the file is. False for a hole in a +3DOS file. */
bool fdc_fs_locate(const fdc_fs *fs, const fdc_file *file, unsigned index, fdc_place *place);

/* Where sector `index` of the catalogue is. False past its last. */
bool fdc_fs_locate_catalogue(const fdc_fs *fs, unsigned index, fdc_place *place);

/* What a new file's bytes are. */
typedef enum {
    FDC_CONTENT_GUESS, /* text, if the file is to be a program and starts like a listing */
    FDC_CONTENT_TEXT,  /* BASIC as text */
    FDC_CONTENT_BYTES, /* the content itself, even if it looks like text or a header */
} fdc_content_form;

typedef struct {
    fdc_file_name name;
    const uint8_t *content;
    size_t size;
    bool replace;
    const fdc_file *only; /* the one entry of that name to replace; NULL for all */
    int32_t start, autostart, program_length;
    int header;         /* +3DOS: an fdc_header_type; unset, it follows from the numbers */
    uint8_t array_name; /* of a saved array, as BASIC codes it; 0 for a() */
    int32_t entry;      /* AMSDOS: where it is called; unset, that is `start` */
    fdc_content_form form;
    fdc_notes *warnings; /* gets what was guessed or changed; may be NULL */
} fdc_new_file;

/* A file with nothing set. */
fdc_new_file fdc_new_file_default(void);

/* Each gives the `index` of the file that it has made. */
bool fdc_fs_put(fdc_fs *fs, const fdc_new_file *file, unsigned *index, fdc_error *error);
bool fdc_fs_put_hobeta(fdc_fs *fs, const uint8_t *bytes, size_t size, bool replace, unsigned *index,
                       fdc_error *error);

/* TR-DOS: adds whole sectors to the last file, whose `start` and `length` stay as they are. */
bool fdc_fs_append(fdc_fs *fs, const fdc_file *file, const uint8_t *bytes, size_t size,
                   fdc_error *error);

/* With `namesakes`, also every other file of that name, as TR-DOS does. */
bool fdc_fs_erase(fdc_fs *fs, const fdc_file *file, bool namesakes, fdc_error *error);

/* Gives the file the name, and on +3DOS the attributes, of `changed`. */
bool fdc_fs_change(fdc_fs *fs, const fdc_file *file, const fdc_file *changed, fdc_error *error);

bool fdc_fs_set_label(fdc_fs *fs, const uint8_t *label, size_t size, fdc_error *error);

/* TR-DOS's MOVE: closes the holes that erased files have left. */
bool fdc_fs_compact(fdc_fs *fs, fdc_error *error);

/* Notes where the catalogue contradicts itself or the disk. */
void fdc_fs_check(const fdc_fs *fs, fdc_remarks *faults);

/* How many sectors the file system expects on a track, numbered from `*first`. */
unsigned fdc_fs_track_sectors(const fdc_fs *fs, unsigned cylinder, unsigned side, unsigned *first);

#endif
