/* A short command spends more time in getting fresh pages than in its work. */
#ifndef FDCD_CLI_HEAP_H
#define FDCD_CLI_HEAP_H

/* Keeps freed memory for reuse, and asks for huge pages. */
void heap_prepare(void);

#endif
