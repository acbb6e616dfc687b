#ifndef FDC_FS_HOST_HOST_PRIVATE_H
#define FDC_FS_HOST_HOST_PRIVATE_H

#include "../fs_private.h"
#include "host_files.h"

/* Fills one part of a name, padded, from the bytes that fit and that the disk's DOS can be given.
 * False if it had to cut or replace any. */
bool fdc_fit_name(const fdc_fs *fs, const uint8_t *bytes, size_t size, uint8_t *part,
                  size_t capacity);

/* Both parts, where the type is what follows the last dot. */
bool fdc_fit_dotted_name(const fdc_fs *fs, const uint8_t *bytes, size_t size, fdc_file_name *name);

/* Puts the file, and appends it to `added`. */
bool fdc_put_and_list(fdc_fs *fs, const fdc_new_file *file, fdc_file_list *added, fdc_error *error);

/* Whether the bytes start as a TAP does. */
bool fdc_tap_is_likely(const uint8_t *bytes, size_t size);

/* `file` has the TAP as its content, and the user, `replace` and `warnings` for all its files. */
bool fdc_tap_put(fdc_fs *fs, const fdc_new_file *file, fdc_file_list *added, fdc_error *error);

#endif
