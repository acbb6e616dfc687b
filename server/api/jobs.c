/* POST /v1/jobs: the types of job. Their stored state is served by job_state.c. */
#include "api.h"

const fdcd_route job_routes[] = {
    {0},
};
