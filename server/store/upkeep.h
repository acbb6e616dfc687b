/* Looking after a database: pruning, backup and restore. */
#ifndef FDCD_STORE_UPKEEP_H
#define FDCD_STORE_UPKEEP_H

#include "store.h"

/* What is both older than `keep_days` and no part of an image's `keep_versions` newest goes. */
typedef struct {
    unsigned keep_versions; /* at least 1 */
    unsigned keep_days;
    int64_t versions, operations, jobs; /* out: how many went */
} fdcd_prune;

/* Works in small transactions, so other writers go on. */
bool store_prune(fdcd_store *store, fdcd_prune *prune, fdcd_problem *problem);

typedef struct {
    int64_t size, free; /* in bytes; the free part gets reused */
    int64_t images;
} fdcd_store_usage;

bool store_usage(fdcd_store *store, fdcd_store_usage *usage, fdcd_problem *problem);

/* Copies the last commit of a database, which a daemon may be using, to a file that must not exist
 * yet. That file is whole or absent. Call it from a process that has not opened the store. */
bool store_backup(const char *database, const char *backup, fdcd_problem *problem);

/* Checks a backup and makes it the database, which no daemon may be using. One that holds images
 * is replaced only with `force`. */
bool store_restore(const char *backup, const char *database, bool force, fdcd_problem *problem);

#endif
