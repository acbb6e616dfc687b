/* The files on a disk. */
#include "api.h"

const fdcd_route file_routes[] = {
    {0},
};
