/* Files as they lie on a programmer's machine, put on a disk.
 *
 * fs/host/ holds their names, and the kinds that bring names of their own: TAP and Hobeta.
 * May use: fs/basic. */
#ifndef FDC_FS_HOST_HOST_FILES_H
#define FDC_FS_HOST_HOST_FILES_H

#include "../fs.h"

enum {
    FDC_FILE_LIST_MAX = 512
};

/* Files by their `index`; see `fdc_fs_at`. A zeroed list is empty. */
typedef struct {
    unsigned count;
    unsigned index[FDC_FILE_LIST_MAX];
} fdc_file_list;

typedef enum {
    FDC_HOST_FILE_PLAIN,
    FDC_HOST_FILE_SCREEN,
    FDC_HOST_FILE_BASIC,
    FDC_HOST_FILE_TAPE,
    FDC_HOST_FILE_HOBETA
} fdc_host_file_type;

/* By its name alone. */
fdc_host_file_type fdc_host_file_kind(const char *path);

/* The load address in the +3DOS or AMSDOS header that code comes with, or FDC_FS_UNSET. */
int32_t fdc_host_file_address(const uint8_t *bytes, size_t size);

/* A good name on this disk for the last part of `path`: game.bin is game.C on TR-DOS and GAME.BIN
 * on +3DOS, and prog.bas is prog.B. It warns where it has to cut or replace characters.
 * boot.bas on TR-DOS, disk.bas on +3DOS and disc.bas on AMSDOS are what the disk starts from. */
bool fdc_fs_host_name(const fdc_fs *fs, const char *path, fdc_file_name *name, fdc_notes *warnings,
                      fdc_error *error);

/* Adds the files of a TAP, or a Hobeta file, and appends them to `added`. */
bool fdc_fs_put_named(fdc_fs *fs, const uint8_t *bytes, size_t size, bool replace,
                      fdc_file_list *added, fdc_notes *warnings, fdc_error *error);

/* Adds any file of the host, and appends what it has made to `added`. `path` tells its kind: a
 * .tap or a Hobeta file as above; a .bas is BASIC, as text or in tokens; a .scr gets the screen's
 * address unless `file` has a start. `file` has all but the name, of which only `user` counts. */
bool fdc_fs_put_host_file(fdc_fs *fs, const char *path, const fdc_new_file *file,
                          fdc_file_list *added, fdc_error *error);

#endif
