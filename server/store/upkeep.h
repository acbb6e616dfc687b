/* Looking after a database: pruning, checking, backup and restore. */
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

typedef struct {
    void (*report)(const char *fault); /* one line about each */
    int64_t faults;
    int64_t images, versions, tracks, records; /* how many were read */
} fdcd_check;

/* The functions below are for a process that has not opened the store. */

/* Reads all of the last commit of a database, which a daemon may be using. True if that could be
 * done, whatever the faults. The counts start at 0. */
bool store_check(const char *database, fdcd_check *check, fdcd_problem *problem);

/* Copies that commit to a file that must not exist yet. The file is complete or absent. */
bool store_backup(const char *database, const char *backup, fdcd_problem *problem);

/* Makes a backup the database, which no daemon may be using. One that holds images is replaced only
 * with `force`. */
bool store_restore(const char *backup, const char *database, bool force, fdcd_problem *problem);

#endif
