/* A disk's files as JSON. Each function is NULL if memory is short. */
#ifndef FDCD_COMMON_JSON_FILES_JSON_H
#define FDCD_COMMON_JSON_FILES_JSON_H

#include "core/fs/host/host_files.h"
#include "core/fs/loader/loader.h"
#include "values.h"

/* The names of `fdc_header_type`. */
#define FILE_HEADER_TYPES "program numbers characters code"

/* A listing without its items. `fs` is NULL for a disk without a file system. */
json_t *files_disk_json(const fdc_fs *fs);

json_t *files_item_json(fdc_fs *fs, const fdc_file *entry);

/* At most `limit` items, after the first `skipped`; `next` is how many have then gone. `fs` may be
 * NULL. */
json_t *files_listing_json(fdc_fs *fs, unsigned skipped, unsigned limit);

/* What a change answers: the disk, the members of the first of `files`, all of them as `items`,
 * and `warnings`. */
json_t *files_change_json(fdc_fs *fs, const fdc_file_list *files, const fdc_notes *warnings);

/* What writing a loader adds to that. */
json_t *files_loader_json(const fdc_loader *loader);

#endif
