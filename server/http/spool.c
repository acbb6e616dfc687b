#include "spool.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "server/base/files.h"
#include "server/base/memory.h"

enum {
    FREE_OF_CHARGE = 16 << 10, /* each connection may have this much without asking */
    LARGEST_IN_MEMORY = 8 << 20,
};

/* Whether the spool may hold `size` bytes in memory. */
static bool charge(fdcd_spool *spool, uint64_t size) {
    if (size <= FREE_OF_CHARGE || size <= spool->charged)
        return true;
    if (size > LARGEST_IN_MEMORY || !budget_take(&spool->space->budget, size - spool->charged, 0))
        return false;
    spool->charged = size;
    return true;
}

static void free_memory(fdcd_spool *spool) {
    fdc_buffer_free(&spool->memory);
    budget_give(&spool->space->budget, spool->charged);
    spool->charged = 0;
}

static bool write_file(fdcd_spool *spool, const uint8_t *bytes, size_t size,
                       fdcd_problem *problem) {
    while (size) {
        ssize_t written = write(spool->file, bytes, size);
        if (written < 0 && errno != EINTR)
            return FAIL_FILE(problem, "write", "a temporary file");
        if (written > 0) {
            bytes += written;
            size -= (size_t)written;
        }
    }
    return true;
}

static bool move_to_file(fdcd_spool *spool, fdcd_problem *problem) {
    fdc_buffer path = {0};
    spool->file = file_temporary(spool->space->prefix, &path, problem);
    spool->in_file = spool->file >= 0;
    if (spool->in_file)
        unlink((char *)path.data);
    fdc_buffer_free(&path);
    bool ok = spool->in_file && write_file(spool, spool->memory.data, spool->memory.size, problem);
    if (ok)
        free_memory(spool);
    else if (spool->in_file)
        close(spool->file);
    spool->in_file = ok;
    return ok;
}

void spool_expect(fdcd_spool *spool, uint64_t size) {
    if (size && charge(spool, size))
        fdc_buffer_reserve(&spool->memory, (size_t)size);
}

bool spool_append(fdcd_spool *spool, const void *bytes, size_t size, fdcd_problem *problem) {
    spool->size += size;
    if (!spool->in_file && charge(spool, spool->size)) {
        fdc_buffer_append(&spool->memory, bytes, size);
        return !spool->memory.failed || FAIL_MEMORY(problem);
    }
    if (spool->memory.failed)
        return FAIL_MEMORY(problem);
    return (spool->in_file || move_to_file(spool, problem)) &&
           write_file(spool, bytes, size, problem);
}

bool spool_adopt(fdcd_spool *spool, fdc_buffer *buffer, fdcd_problem *problem) {
    spool->memory = *buffer;
    spool->size = buffer->size;
    *buffer = (fdc_buffer){0};
    if (spool->memory.failed)
        return FAIL_MEMORY(problem);
    fdcd_problem ignored;
    spool->overdrawn = !charge(spool, spool->size) && !move_to_file(spool, &ignored);
    return true;
}

bool spool_read(const fdcd_spool *spool, uint64_t offset, void *bytes, size_t size,
                fdcd_problem *problem) {
    if (!spool->in_file && size)
        memcpy(bytes, spool->memory.data + offset, size);
    for (size_t done = 0; spool->in_file && done < size;) {
        ssize_t got = pread(spool->file, (char *)bytes + done, size - done, (off_t)(offset + done));
        if (got > 0)
            done += (size_t)got;
        else if (got == 0 || errno != EINTR)
            return FAIL_FILE(problem, "read", "a temporary file");
    }
    return true;
}

bool spool_take(fdcd_spool *spool, fdc_buffer *buffer, fdcd_problem *problem) {
    bool ok;
    if (spool->in_file) {
        uint8_t *bytes = fdc_buffer_extend(buffer, (size_t)spool->size);
        memory_use_huge_pages(bytes, buffer->size);
        ok = (bytes || FAIL_MEMORY(problem)) && spool_read(spool, 0, bytes, buffer->size, problem);
    } else {
        *buffer = spool->memory;
        spool->memory = (fdc_buffer){0};
        ok = fdc_buffer_reserve(buffer, 0) || FAIL_MEMORY(problem);
    }
    spool_clear(spool);
    return ok;
}

void spool_clear(fdcd_spool *spool) {
    free_memory(spool);
    if (spool->in_file && !spool->file_given)
        close(spool->file);
    *spool = (fdcd_spool){.space = spool->space};
}
