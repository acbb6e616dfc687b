/* The running daemon: its parts, started and stopped in order. */
#ifndef FDCD_DAEMON_H
#define FDCD_DAEMON_H

#include "config.h"

/* Serves until SIGTERM or SIGINT, then finishes what is running. False if it could not start. */
bool daemon_run(const fdcd_config *config, fdcd_problem *problem);

#endif
