/* SQLite writes each page to its log with two system calls. A commit here joins them into few. */
#ifndef FDCD_STORE_GATHERED_COMMIT_H
#define FDCD_STORE_GATHERED_COMMIT_H

#include "db.h"

/* COMMIT, on a connection with `synchronous = FULL`. */
void db_commit_gathered(fdcd_db *db);

#endif
