#include "host_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/image_file.h"

enum {
    PIECE = 256 << 10,
    MOST_LINKS = 40
};

bool is_folder(const char *path) {
    struct stat status;
    return !is_stream(path) && stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool has_suffix(const char *name, const char *suffix) {
    size_t length = strlen(name), tail = strlen(suffix);
    return length >= tail && strcasecmp(name + length - tail, suffix) == 0;
}

int host_file_open(const char *path, fdcd_problem *problem) {
    if (is_stream(path) && isatty(STDIN_FILENO)) {
        problem_set(problem, PROBLEM_BAD_REQUEST,
                    "standard input is a terminal; pipe a file in, or give its name");
        return -1;
    }
    int file = is_stream(path) ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        file_complain(problem, "read", path);
    return file;
}

static bool fail_too_large(const char *path, fdcd_problem *problem) {
    return FAIL(problem, PROBLEM_TOO_LARGE, "%s is over the limit of %d MiB", path,
                HOST_FILE_LIMIT_MB);
}

static bool read_to_end(int from, const char *path, host_file *file, fdcd_problem *problem) {
    fdc_buffer *content = &file->read;
    for (ssize_t size = 1; size; content->size += (size_t)size) {
        if (content->size > (size_t)HOST_FILE_LIMIT_MB << 20)
            return fail_too_large(path, problem);
        if (!fdc_buffer_reserve(content, PIECE))
            return FAIL_MEMORY(problem);
        if ((size = read(from, content->data + content->size, PIECE)) < 0)
            return FAIL_FILE(problem, "read", path);
    }
    file->bytes = content->data;
    file->size = content->size;
    return true;
}

/* Mapping spares a copy, and the fresh pages that it would need. */
static bool load(int from, const char *path, host_file *file, fdcd_problem *problem) {
    struct stat status;
    if (fstat(from, &status) != 0 || !S_ISREG(status.st_mode) || lseek(from, 0, SEEK_CUR) != 0)
        return read_to_end(from, path, file, problem);
    if (status.st_size > (off_t)HOST_FILE_LIMIT_MB << 20)
        return fail_too_large(path, problem);
    size_t size = (size_t)status.st_size;
    void *bytes = mmap(NULL, size, PROT_READ, MAP_PRIVATE | MAP_POPULATE, from, 0);
    if (bytes == MAP_FAILED)
        return read_to_end(from, path, file, problem);
    *file = (host_file){.bytes = bytes, .size = size, .mapped = true};
    return true;
}

bool host_file_load(const char *path, host_file *file, fdcd_problem *problem) {
    int from = host_file_open(path, problem);
    if (from < 0)
        return false;
    bool ok = load(from, path, file, problem);
    close(from);
    return ok;
}

void host_file_free(host_file *file) {
    if (file->mapped)
        munmap((void *)file->bytes, file->size);
    fdc_buffer_free(&file->read);
    *file = (host_file){0};
}

static bool same_file(const struct stat *one, const struct stat *other) {
    return one->st_dev == other->st_dev && one->st_ino == other->st_ino;
}

bool host_file_same(const char *path, const char *other) {
    struct stat first, second;
    return !is_stream(path) && !is_stream(other) && stat(path, &first) == 0 &&
           stat(other, &second) == 0 && same_file(&first, &second);
}

/* Whoever held the lock has put a new file in place, which must then be locked in its turn. */
bool host_file_lock(const char *path, fdcd_problem *problem) {
    for (;;) {
        struct stat held, named;
        int file = open(path, O_RDWR | O_CLOEXEC);
        if (file < 0)
            return FAIL_FILE(problem, "change", path);
        bool ok =
            (flock(file, LOCK_EX) == 0 && fstat(file, &held) == 0 && stat(path, &named) == 0) ||
            FAIL_FILE(problem, "lock", path);
        if (ok && same_file(&held, &named))
            return true;
        close(file);
        if (!ok)
            return false;
    }
}

static bool write_all(int file, const uint8_t *bytes, size_t size) {
    for (ssize_t done; size; bytes += done, size -= (size_t)done)
        if ((done = write(file, bytes, size)) < 0)
            return false;
    return true;
}

static bool write_through(const char *path, const uint8_t *bytes, size_t size) {
    int file = open(path, O_WRONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    bool ok = write_all(file, bytes, size);
    return close(file) == 0 && ok;
}

static int folder_length(const char *path) {
    return (int)(without_folders(path) - path);
}

/* Where a row of links ends, whether or not a file is there yet. */
static bool follow_links(char path[PATH_MAX]) {
    for (unsigned i = 0; i < MOST_LINKS; i++) {
        char target[PATH_MAX];
        ssize_t length = readlink(path, target, sizeof target);
        if (length < 0)
            return true;
        ssize_t kept = target[0] == '/' ? 0 : folder_length(path);
        if (kept + length >= PATH_MAX) {
            errno = ENAMETOOLONG;
            return false;
        }
        memcpy(path + kept, target, (size_t)length);
        path[kept + length] = '\0';
    }
    errno = ELOOP;
    return false;
}

static bool take_mode(int file, const struct stat *old) {
    if (!old) {
        mode_t mask = umask(0);
        umask(mask);
        return fchmod(file, 0666 & ~mask) == 0 || errno == EPERM;
    }
    /* Only root may give a file away, and some file systems have no owners or modes at all. */
    return (fchown(file, old->st_uid, old->st_gid) == 0 ||
            fchown(file, (uid_t)-1, old->st_gid) == 0 || errno == EPERM || errno == EINVAL) &&
           (fchmod(file, old->st_mode & 0777) == 0 || errno == EPERM);
}

static bool sync_folder(const char *path) {
    char name[PATH_MAX + 1];
    snprintf(name, sizeof name, "%.*s.", folder_length(path), path);
    int folder = open(name, O_RDONLY | O_CLOEXEC);
    if (folder < 0)
        return false;
    bool ok = fsync(folder) == 0 || errno == EINVAL;
    close(folder);
    return ok;
}

static bool replace(const char *path, const struct stat *old, const uint8_t *bytes, size_t size,
                    bool durably) {
    char temporary[PATH_MAX + sizeof ".fdc-XXXXXX"];
    snprintf(temporary, sizeof temporary, "%.*s.fdc-XXXXXX", folder_length(path), path);
    int file = mkostemp(temporary, O_CLOEXEC);
    if (file < 0)
        return false;
    bool ok =
        take_mode(file, old) && write_all(file, bytes, size) && (!durably || fsync(file) == 0);
    ok = close(file) == 0 && ok && rename(temporary, path) == 0;
    if (ok)
        return !durably || sync_folder(path);
    int cause = errno;
    unlink(temporary);
    errno = cause;
    return false;
}

static bool save(const char *path, const uint8_t *bytes, size_t size, unsigned flags) {
    char target[PATH_MAX];
    struct stat old;
    bool own_name = flags & SAVE_OWN_NAME;
    bool exists = (own_name ? lstat : stat)(path, &old) == 0;
    if (!exists && errno != ENOENT)
        return false;
    if (exists && !S_ISREG(old.st_mode) && !own_name)
        return write_through(path, bytes, size);
    exists = exists && S_ISREG(old.st_mode);
    snprintf(target, sizeof target, "%s", path);
    if ((exists && access(path, W_OK) != 0) || (!own_name && !follow_links(target)))
        return false;
    /* An interrupt waits, so that it leaves no temporary file. */
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    bool ok = replace(target, exists ? &old : NULL, bytes, size, flags & SAVE_DURABLY);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return ok;
}

bool host_file_save(const char *path, const uint8_t *bytes, size_t size, unsigned flags,
                    fdcd_problem *problem) {
    if (is_stream(path) || strcmp(path, "/dev/stdout") == 0)
        return write_all(STDOUT_FILENO, bytes, size) ||
               FAIL_FILE(problem, "write to", "standard output");
    return save(path, bytes, size, flags) || FAIL_FILE(problem, "write", path);
}
