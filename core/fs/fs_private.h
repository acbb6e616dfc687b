/* What a file system provides. Each one's own struct starts with an `fdc_fs`. One that is only
 * read has no `split_name`, `put`, `erase`, `change` or `set_label`. */
#ifndef FDC_FS_FS_PRIVATE_H
#define FDC_FS_FS_PRIVATE_H

#include "format.h"
#include "volume.h"

typedef enum {
    FDC_COMPUTER_BETA128,
    FDC_COMPUTER_PLUS3,
    FDC_COMPUTER_CPC
} fdc_computer;

/* The computer that starts from a disk, and the names that its DOS understands. */
typedef struct {
    fdc_computer computer;
    bool is_spectrum;
    bool loads_by_name; /* BASIC's own LOAD "name" reads the disk */
    fdc_file_name start_name;
    const char *starts_with;
    uint32_t screen, screen_size;
    const char *illegal; /* printable characters that it cannot be given in a name */
    bool any_byte;       /* names may have bytes past ASCII */
    char stand_in;       /* for those */
    /* The type of a name, by `fdc_header_type`. NULL where headers tell that. */
    const char *types;
} fdc_dos;

bool fdc_dos_allows(const fdc_dos *dos, uint8_t character);

typedef struct {
    const char *name, *title;
    size_t size;          /* of its struct */
    fdc_board_kind board; /* FDC_BOARD_KINDS if neither is its own */
    bool folds_case;      /* a name is also looked for in capitals */
    unsigned type_size, label_size;
    bool (*detect)(fdc_volume *volume);
    bool (*load)(fdc_fs *fs, fdc_error *error);
    /* Splits "name.type" into a name that is all spaces. False if it is no such thing. */
    bool (*split_name)(const uint8_t *bytes, size_t size, fdc_file_name *name);
    const char *name_rule;
    void (*describe)(fdc_fs *fs, fdc_file *file);
    bool (*read)(fdc_fs *fs, const fdc_file *file, fdc_read_form form, fdc_buffer *bytes,
                 fdc_error *error);
    bool (*locate)(const fdc_fs *fs, const fdc_file *file, unsigned index, fdc_place *place);
    bool (*put)(fdc_fs *fs, const fdc_new_file *file, unsigned *index, fdc_error *error);
    bool (*erase)(fdc_fs *fs, const fdc_file *file, bool namesakes, fdc_error *error);
    bool (*change)(fdc_fs *fs, const fdc_file *file, const fdc_file *changed, fdc_error *error);
    bool (*set_label)(fdc_fs *fs, const uint8_t *padded, fdc_error *error);
    void (*check)(const fdc_fs *fs, fdc_remarks *faults);
    unsigned (*track_sectors)(const fdc_fs *fs, unsigned cylinder, unsigned side, unsigned *first);

    /* Each of these is NULL where the file system has no such thing. */
    /* The part after (`step` 1) or before (-1) this one, or NULL. */
    const fdc_file *(*adjacent_part)(const fdc_fs *fs, const fdc_file *file, int step);
    bool (*put_hobeta)(fdc_fs *fs, const uint8_t *bytes, size_t size, bool replace, unsigned *index,
                       fdc_error *error);
    bool (*locate_catalogue)(const fdc_fs *fs, unsigned index, fdc_place *place);
    bool (*compact)(fdc_fs *fs, fdc_error *error);
    void (*unload)(fdc_fs *fs); /* frees what `load` took, also after it has failed */
    bool (*append)(fdc_fs *fs, const fdc_file *file, const uint8_t *bytes, size_t size,
                   fdc_error *error);
    bool (*read_text)(fdc_fs *fs, const fdc_file *file, fdc_buffer *text, fdc_error *error);
    bool (*boots_itself)(fdc_fs *fs); /* from a sector, whatever files there are */
    const fdc_dos *dos;               /* there if `put` is */
} fdc_fs_class;

struct fdc_fs {
    const fdc_fs_class *class;
    fdc_catalogue catalogue;
    fdc_volume volume;
};

extern const fdc_fs_class fdc_trdos_class, fdc_plus3dos_class, fdc_mgt_class, fdc_fat12_class;

/* As `fdc_plus3dos_format`, for the CPC's two formats. */
bool fdc_amsdos_data_format(fdc_driver *driver, const fdc_format_request *request,
                            unsigned *free_sectors, fdc_error *error);
bool fdc_amsdos_system_format(fdc_driver *driver, const fdc_format_request *request,
                              unsigned *free_sectors, fdc_error *error);

/* Assemblers write +3DOS and AMSDOS headers themselves. This describes a file by such a one. */
bool fdc_read_own_header(const uint8_t *bytes, size_t size, fdc_file *own);

/* Takes it off, with a warning. If it is of the file's type, it leaves the numbers that are unset.
 */
void fdc_drop_own_header(const fdc_fs *fs, fdc_new_file *file);

/* What a described file is, by its type or its header: an `fdc_header_type`, or FDC_FS_UNSET. */
int fdc_fs_content_type(const fdc_fs *fs, const fdc_file *file);

/* Whether the computer starts from a file of that name. */
bool fdc_fs_is_start_name(const fdc_fs *fs, const fdc_file_name *name);

/* Adds to a list of warnings that may be NULL. */
#define FDC_WARN(warnings, ...) ((warnings) ? fdc_notes_add(warnings, __VA_ARGS__) : (void)0)

/* An entry with nothing set but its index. */
fdc_file fdc_file_default(unsigned index);

/* The first file of exactly that name, or NULL. */
const fdc_file *fdc_fs_named(const fdc_fs *fs, const fdc_file_name *name);

fdc_file_name fdc_name_in_capitals(fdc_file_name name);

/* Fails with FDC_FILE_EXISTS if a file has that name. */
bool fdc_fs_name_is_free(const fdc_fs *fs, const fdc_file_name *name, fdc_error *error);

/* Appends `count` of a file's sectors, from its `first` on. A hole reads as zeros. */
bool fdc_fs_read_sectors(fdc_fs *fs, const fdc_file *file, unsigned first, unsigned count,
                         fdc_buffer *bytes, fdc_error *error);

#endif
