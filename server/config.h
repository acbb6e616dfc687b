/* The command line, and the FDCD_* variables that stand in for its flags. */
#ifndef FDCD_CONFIG_H
#define FDCD_CONFIG_H

#include <stdio.h>

#include "common/problem.h"
#include "core/base/buffer.h"

typedef enum {
    COMMAND_SERVE,
    COMMAND_BACKUP,
    COMMAND_RESTORE,
    COMMAND_PRUNE,
    COMMAND_CHECK
} fdcd_command;

enum {
    CONFIG_UNSET = 0x7FFFFFFF /* a number that was not given and has no default */
};

/* Texts are NULL where they were not given and have no default. */
typedef struct {
    fdcd_command command;
    const char *file; /* a backup, or what to check */
    const char *listen, *db, *token_file, *tls_cert, *tls_key, *allow_host, *allow_origin;
    unsigned drives, lease_idle, max_connections, idle_timeout, keep_versions, keep_days;
    bool quiet, force, allow_damage, help, version;
    fdc_buffer hosts, origins; /* hold the text of the two lists */
} fdcd_config;

/* A flag wins over its variable. */
bool config_read(fdcd_config *config, int argc, char **argv, fdcd_problem *problem);

void config_free(fdcd_config *config);

void config_print_help(FILE *out);

#endif
