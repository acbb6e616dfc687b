/* Bytes in transit: in memory while a shared budget allows, in a nameless file after that.
 * However many clients are slow, their bodies take bounded memory. */
#ifndef FDCD_HTTP_SPOOL_H
#define FDCD_HTTP_SPOOL_H

#include "budget.h"
#include "common/problem.h"
#include "core/base/buffer.h"

typedef struct {
    fdcd_budget budget;
    const char *prefix; /* of the temporary files' paths */
} fdcd_spool_space;

/* It starts zeroed but for `space`. */
typedef struct {
    fdcd_spool_space *space;
    uint64_t size;
    fdc_buffer memory;
    uint64_t charged; /* to the budget */
    bool overdrawn;   /* it is in memory past the budget, since no file would take it */
    bool in_file;
    bool file_given; /* someone else will close it */
    int file;
} fdcd_spool;

/* A hint, before the first bytes, of how many will come. */
void spool_expect(fdcd_spool *spool, uint64_t size);

bool spool_append(fdcd_spool *spool, const void *bytes, size_t size, fdcd_problem *problem);

/* Makes the buffer's bytes the content of an empty spool, and leaves the buffer empty.
 * They are in memory already, so a full disk is no failure. */
bool spool_adopt(fdcd_spool *spool, fdc_buffer *buffer, fdcd_problem *problem);

/* Copies `size` bytes that the spool holds. */
bool spool_read(const fdcd_spool *spool, uint64_t offset, void *bytes, size_t size,
                fdcd_problem *problem);

/* Moves the content into an empty buffer, and leaves the spool empty. */
bool spool_take(fdcd_spool *spool, fdc_buffer *buffer, fdcd_problem *problem);

/* Leaves it empty and usable. */
void spool_clear(fdcd_spool *spool);

#endif
