/* An operation's commands and its trace. */
#include "api.h"

const fdcd_route journal_routes[] = {
    {0},
};
