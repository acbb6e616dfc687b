/* The files on a disk: files.c shows them, and files_change.c changes them through a drive. */
#ifndef FDCD_API_FILES_H
#define FDCD_API_FILES_H

#include "api.h"
#include "core/fs/fs.h"

#define FILE_HEADER_TYPES "program numbers characters code"

/* The file that the path's {name} and `?user=` name. NULL on failure. */
const fdc_file *files_find(fdcd_request *request, const fdc_fs *fs);

/* Whether the path names it as @index, with or without a type. */
bool files_named_by_index(fdcd_request *request, const fdc_fs *fs);

/* Each is NULL if memory is short. The first is a listing without its items. */
json_t *files_disk_json(const fdc_fs *fs);
json_t *files_item_json(fdc_fs *fs, const fdc_file *entry);

bool files_put(fdcd_request *request);
bool files_post_hobeta(fdcd_request *request);
bool files_erase(fdcd_request *request);
bool files_rename(fdcd_request *request);
bool files_relabel(fdcd_request *request);

#endif
