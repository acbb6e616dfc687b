/* Writes lines to a file on a thread of its own. A write can stall behind the database's syncs or
 * on a full pipe, and requests must not wait for that. Any thread may use it. */
#ifndef FDCD_BASE_LINE_WRITER_H
#define FDCD_BASE_LINE_WRITER_H

#include <stddef.h>

typedef struct fdcd_line_writer fdcd_line_writer;

/* NULL if memory or threads are short. */
fdcd_line_writer *line_writer_start(int file);

/* Writes what is waiting, unless the file takes nothing for seconds. Accepts NULL. */
void line_writer_stop(fdcd_line_writer *writer);

/* If too much is waiting, the line is dropped, and a later line tells how many were. */
void line_writer_add(fdcd_line_writer *writer, const char *line, size_t size);

#endif
