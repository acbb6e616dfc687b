/* What verifying one image has come to, and how that is told. */
#ifndef FDCD_CLI_VERDICT_H
#define FDCD_CLI_VERDICT_H

#include "core/fs/verify.h"
#include "image.h"

/* It starts zeroed but for the first two. */
typedef struct {
    const char *path;
    bool found; /* in a folder, where not every file need be an image */
    fdcd_problem problem;
    fdc_verify_report report;
    const char *dos; /* its file system's title, or NULL */
    fdc_notes warnings;
} cli_verdict;

/* Any thread may call it. */
void verdict_reach(cli_verdict *verdict, const fdcd_image_hints *hints);

bool verdict_fails(const cli_verdict *verdict);

/* One line, with the path padded to `width`; with `details`, also one for each fault. */
void verdict_print(const cli_verdict *verdict, unsigned width, bool details);

json_t *verdict_json(const cli_verdict *verdict);

void verdict_free(cli_verdict *verdict);

#endif
