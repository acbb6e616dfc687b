/* Folders of images, and folders that are one image. */
#ifndef FDCD_CLI_FOLDER_H
#define FDCD_CLI_FOLDER_H

#include "common/image_file.h"

/* It starts zeroed. */
typedef struct {
    char **paths;
    unsigned count;
} path_list;

/* Adds "folder/name", or the name alone for a NULL folder. */
bool path_list_add(path_list *list, const char *folder, const char *name, fdcd_problem *problem);
void path_list_free(path_list *list);

/* Adds what may be images in the folder and below it, by name. A set of KryoFlux streams is one,
 * under the path of its first. Hidden files and links to folders are passed over. */
bool folder_find_images(const char *folder, path_list *list, fdcd_problem *problem);

/* Reads the disk whose tracks are the files of a folder, or lie beside the one at `path`. */
bool folder_read_disk(const char *path, fdcd_image_hints hints, fdcd_image_file *image,
                      fdcd_problem *problem);

#endif
