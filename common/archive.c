#include "archive.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <zip.h>

enum {
    PIECE = 256 << 10,
    LARGE_ENTRY = 8 << 20, /* more than a request's share of memory allows for */
};

static pthread_mutex_t large_entry = PTHREAD_MUTEX_INITIALIZER;

struct fdcd_archive {
    zip_t *zip;
    unsigned count;
    const char **names;
    zip_uint64_t *indexes; /* libzip's, for each name */
    fdc_buffer content;
    size_t unpacked; /* by `archive_unpack`, in all */
    bool holds_large;
};

bool archive_is_zip(const uint8_t *bytes, size_t size) {
    return size >= 4 && (memcmp(bytes, "PK\3\4", 4) == 0 || memcmp(bytes, "PK\5\6", 4) == 0);
}

/* libzip reports some failed allocations as no error, or as a fault of the file. So `errno` is
 * cleared before it is called. */
static bool fail_zip(fdcd_problem *problem, const char *name, zip_error_t *error) {
    if (zip_error_code_zip(error) == ZIP_ER_MEMORY || errno == ENOMEM)
        return FAIL_MEMORY(problem);
    return FAIL(problem, PROBLEM_BAD_IMAGE, "the ZIP's %s%.200s cannot be read: %s",
                name ? "entry " : "directory", name ? name : "", zip_error_strerror(error));
}

/* Trusts no size that the directory states. Stops once `content` has more than `most` bytes. */
static bool read_all(fdcd_archive *archive, zip_file_t *file, const char *name, size_t most,
                     fdc_buffer *content, fdcd_problem *problem) {
    for (content->size = 0; content->size <= most;) {
        if (content->size >= LARGE_ENTRY && !archive->holds_large)
            archive->holds_large = pthread_mutex_lock(&large_entry) == 0;
        if (!fdc_buffer_reserve(content, PIECE))
            return FAIL_MEMORY(problem);
        zip_int64_t size = zip_fread(file, content->data + content->size, PIECE);
        if (size <= 0)
            return size == 0 || fail_zip(problem, name, zip_file_get_error(file));
        content->size += (size_t)size;
    }
    return true;
}

/* `spent` bytes of the limit have gone already. */
static bool unpack(fdcd_archive *archive, unsigned index, int limit_mb, size_t spent,
                   fdc_buffer *content, fdcd_problem *problem) {
    const char *name = archive->names[index];
    size_t most = ((size_t)limit_mb << 20) - spent;
    zip_stat_t stated;
    errno = 0;
    if (zip_stat_index(archive->zip, archive->indexes[index], 0, &stated) != 0)
        return fail_zip(problem, NULL, zip_get_error(archive->zip));
    if (stated.size <= most) {
        zip_file_t *file = zip_fopen_index(archive->zip, archive->indexes[index], 0);
        if (!file)
            return fail_zip(problem, name, zip_get_error(archive->zip));
        bool ok = read_all(archive, file, name, most, content, problem);
        zip_fclose(file);
        if (!ok || content->size <= most)
            return ok;
    }
    return FAIL(problem, PROBLEM_TOO_LARGE,
                "the unpacked size of the ZIP is over the limit of %d MiB at its entry %.200s",
                limit_mb, name);
}

const fdc_buffer *archive_unpack(fdcd_archive *archive, unsigned index, fdcd_problem *problem) {
    if (!unpack(archive, index, ARCHIVE_LIMIT_MB, archive->unpacked, &archive->content, problem))
        return NULL;
    archive->unpacked += archive->content.size;
    return &archive->content;
}

static bool load_track(void *archive, unsigned index, fdc_buffer *content, fdcd_problem *problem) {
    return unpack(archive, index, IMAGE_FILE_TRACK_LIMIT_MB, 0, content, problem);
}

fdcd_file_set archive_files(fdcd_archive *archive) {
    return (fdcd_file_set){archive->names, archive->count, load_track, archive};
}

static bool list_files(fdcd_archive *archive, fdcd_problem *problem) {
    size_t entries = (size_t)zip_get_num_entries(archive->zip, 0);
    archive->names = calloc(entries + 1, sizeof *archive->names);
    archive->indexes = calloc(entries + 1, sizeof *archive->indexes);
    if (!archive->names || !archive->indexes)
        return FAIL_MEMORY(problem);
    for (size_t i = 0; i < entries; i++) {
        const char *path = zip_get_name(archive->zip, i, 0);
        if (!path)
            return fail_zip(problem, NULL, zip_get_error(archive->zip));
        if (*without_folders(path) && strncmp(without_folders(path), "._", 2) != 0) {
            archive->names[archive->count] = path;
            archive->indexes[archive->count++] = i;
        }
    }
    return true;
}

/* libzip reads the whole directory into memory before it tells how long it is. */
static bool has_too_many_entries(const uint8_t *bytes, size_t size) {
    const uint8_t *end = bytes + size;
    unsigned count = 0;
    for (; (bytes = memmem(bytes, (size_t)(end - bytes), "PK\1\2", 4)); bytes += 4)
        if (++count > ARCHIVE_LIMIT_ENTRIES)
            return true;
    return false;
}

static bool open_zip(fdcd_archive *archive, const uint8_t *bytes, size_t size,
                     fdcd_problem *problem) {
    if (has_too_many_entries(bytes, size))
        return FAIL(problem, PROBLEM_LIMIT, "the ZIP is over the limit of %d entries",
                    ARCHIVE_LIMIT_ENTRIES);
    zip_error_t error;
    zip_error_init(&error);
    errno = 0;
    zip_source_t *source = zip_source_buffer_create(bytes, size, 0, &error);
    archive->zip = source ? zip_open_from_source(source, ZIP_RDONLY, &error) : NULL;
    if (!archive->zip) {
        fail_zip(problem, NULL, &error);
        zip_source_free(source);
    }
    zip_error_fini(&error);
    return archive->zip && list_files(archive, problem);
}

fdcd_archive *archive_open(const uint8_t *bytes, size_t size, fdcd_problem *problem) {
    fdcd_archive *archive = calloc(1, sizeof *archive);
    if (archive ? open_zip(archive, bytes, size, problem) : FAIL_MEMORY(problem))
        return archive;
    archive_close(archive);
    return NULL;
}

void archive_close(fdcd_archive *archive) {
    if (!archive)
        return;
    if (archive->zip)
        zip_discard(archive->zip);
    free((void *)archive->names);
    free(archive->indexes);
    fdc_buffer_free(&archive->content);
    if (archive->holds_large)
        pthread_mutex_unlock(&large_entry);
    free(archive);
}
