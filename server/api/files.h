/* The files on a disk: files.c shows them, and files_change.c changes them through a drive. */
#ifndef FDCD_API_FILES_H
#define FDCD_API_FILES_H

#include "api.h"
#include "common/json/files_json.h"

/* The file that the path's {name} and `?user=` name. NULL on failure. */
const fdc_file *files_find(fdcd_request *request, const fdc_fs *fs);

/* Whether the path names it as @index, with or without a type. */
bool files_named_by_index(fdcd_request *request, const fdc_fs *fs);

bool files_put(fdcd_request *request);
bool files_post_named(fdcd_request *request);
bool files_write_loader(fdcd_request *request);
bool files_erase(fdcd_request *request);
bool files_rename(fdcd_request *request);
bool files_relabel(fdcd_request *request);

#endif
