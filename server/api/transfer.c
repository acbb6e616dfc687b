/* Import and export of image files, and the list of formats. */
#include "api.h"

const fdcd_route transfer_routes[] = {
    {0},
};
