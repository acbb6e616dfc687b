/* Leased drives. */
#include "api.h"

const fdcd_route drive_routes[] = {
    {0},
};
