/* Preloaded into the daemon, this makes its allocations, writes and syncs fail or wait.
 * A test steers it through the file that FAULTS_FILE names, which both map; see faults.py. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

/* A countdown of 0 is off. Otherwise the call that brings it to 0 fails. */
typedef struct {
    _Atomic int64_t allocation_countdown, write_countdown, sync_countdown;
    _Atomic int64_t disk_full;
    _Atomic int64_t memory_stays_short, memory_short; /* the first makes a failure set the second */
    _Atomic int64_t hold_after; /* once this many syncs have passed, the next waits; -1 is never */
    _Atomic int64_t syncs, holding;
} controls;

static controls unmapped = {.hold_after = -1};
static controls *control = &unmapped;

__attribute__((constructor)) static void map_controls(void) {
    const char *path = getenv("FAULTS_FILE");
    int file = path ? open(path, O_RDWR) : -1;
    void *mapped = mmap(NULL, sizeof *control, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (mapped == MAP_FAILED)
        abort();
    close(file);
    control = mapped;
}

static bool fails(_Atomic int64_t *countdown, int cause) {
    int64_t left = *countdown;
    while (left > 0 && !atomic_compare_exchange_weak(countdown, &left, left - 1))
        continue;
    if (left == 1)
        errno = cause;
    return left == 1;
}

static bool allocation_fails(void) {
    if (!control->memory_short && !fails(&control->allocation_countdown, ENOMEM))
        return false;
    control->memory_short = control->memory_stays_short;
    errno = ENOMEM;
    return true;
}

/* The next allocator is the C library's, or a leak checker's. */
#define CALL_NEXT(name, ...)                                                                       \
    static __typeof__(name) *next;                                                                 \
    if (!next)                                                                                     \
        next = (__typeof__(name) *)dlsym(RTLD_NEXT, #name);                                        \
    return allocation_fails() ? NULL : next(__VA_ARGS__)

void *malloc(size_t size) {
    CALL_NEXT(malloc, size);
}

void *calloc(size_t nmemb, size_t size) {
    CALL_NEXT(calloc, nmemb, size);
}

void *realloc(void *ptr, size_t size) {
    CALL_NEXT(realloc, ptr, size);
}

ssize_t pwrite64(int fd, const void *buf, size_t n, off64_t offset) {
    if (control->disk_full) {
        errno = ENOSPC;
        return -1;
    }
    return fails(&control->write_countdown, EIO) ? -1 : syscall(SYS_pwrite64, fd, buf, n, offset);
}

int fdatasync(int fildes) {
    while (control->hold_after >= 0 && control->syncs >= control->hold_after) {
        control->holding = true;
        usleep(1000);
    }
    control->holding = false;
    control->syncs++;
    return fails(&control->sync_countdown, EIO) ? -1 : (int)syscall(SYS_fdatasync, fildes);
}
