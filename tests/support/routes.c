/* Prints the daemon's tables of routes and problems, for comparison with schema/openapi.json. */
#include <stdio.h>

#include "server/api/api.h"

int main(void) {
    for (const fdcd_route *const *table = api_routes; *table; table++)
        for (const fdcd_route *route = *table; route->method; route++)
            printf("route %s %s %s %s %s\n", route->method, route->path,
                   route->public ? "public" : "guarded",
                   route->body == BODY_NONE   ? "none"
                   : route->body == BODY_JSON ? "json"
                                              : "bytes",
                   route->query ? route->query : "");
    for (fdcd_problem_kind kind = 0; kind < PROBLEM_KINDS; kind++)
        printf("problem %s\n", problem_code(kind));
    return 0;
}
