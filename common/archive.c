#include "archive.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <zip.h>

#include "core/formats/formats.h"

enum {
    PIECE = 256 << 10,
    LARGE_ENTRY = 8 << 20, /* more than a request's share of memory allows for */
};

static pthread_mutex_t large_entry = PTHREAD_MUTEX_INITIALIZER;

typedef struct {
    zip_t *zip;
    const char *wanted;
    uint64_t budget; /* of unpacked bytes */
    fdcd_archive_entry *entry;
    fdcd_problem *problem;
    bool failed;
} extraction;

bool archive_is_zip(const uint8_t *bytes, size_t size) {
    return size >= 4 && (memcmp(bytes, "PK\3\4", 4) == 0 || memcmp(bytes, "PK\5\6", 4) == 0);
}

static const char *base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static bool fail_zip(fdcd_problem *problem, const char *name, zip_error_t *error) {
    if (zip_error_code_zip(error) == ZIP_ER_MEMORY)
        return FAIL_MEMORY(problem);
    return FAIL(problem, PROBLEM_BAD_IMAGE, "the ZIP's %s%.200s cannot be read: %s",
                name ? "entry " : "directory", name ? name : "", zip_error_strerror(error));
}

static bool fail_too_large(fdcd_problem *problem, const char *name) {
    return FAIL(problem, PROBLEM_TOO_LARGE,
                "the unpacked size of the ZIP is over the limit of %d MiB at its entry %.200s",
                ARCHIVE_LIMIT_MB, name);
}

/* Trusts no size that the directory states. */
static bool read_all(extraction *work, zip_file_t *file, const char *name) {
    fdcd_archive_entry *entry = work->entry;
    fdc_buffer *content = &entry->content;
    for (content->size = 0;;) {
        if (content->size >= LARGE_ENTRY && !entry->large)
            entry->large = pthread_mutex_lock(&large_entry) == 0;
        if (!fdc_buffer_reserve(content, PIECE))
            return FAIL_MEMORY(work->problem);
        zip_int64_t size = zip_fread(file, content->data + content->size, PIECE);
        if (size <= 0)
            return size == 0 || fail_zip(work->problem, name, zip_file_get_error(file));
        if ((uint64_t)size > work->budget)
            return fail_too_large(work->problem, name);
        work->budget -= (uint64_t)size;
        content->size += (size_t)size;
    }
}

static bool unpack(extraction *work, zip_uint64_t index) {
    zip_stat_t stated;
    if (zip_stat_index(work->zip, index, 0, &stated) != 0)
        return fail_zip(work->problem, NULL, zip_get_error(work->zip));
    if (stated.size > work->budget)
        return fail_too_large(work->problem, stated.name);
    zip_file_t *file = zip_fopen_index(work->zip, index, 0);
    if (!file)
        return fail_zip(work->problem, stated.name, zip_get_error(work->zip));
    snprintf(work->entry->name, sizeof work->entry->name, "%s", base_name(stated.name));
    bool ok = read_all(work, file, stated.name);
    zip_fclose(file);
    return ok;
}

typedef bool entry_test(extraction *work, zip_uint64_t index, const char *path);

static bool is_any(extraction *work, zip_uint64_t index, const char *path) {
    (void)work, (void)index, (void)path;
    return true;
}

static bool is_wanted(extraction *work, zip_uint64_t index, const char *path) {
    (void)index;
    return strcmp(path, work->wanted) == 0;
}

static bool is_like_wanted(extraction *work, zip_uint64_t index, const char *path) {
    (void)index;
    return strcasecmp(path, work->wanted) == 0 || strcasecmp(base_name(path), work->wanted) == 0;
}

static bool has_image_name(extraction *work, zip_uint64_t index, const char *path) {
    (void)work, (void)index;
    return fdc_format_of_extension(path) != NULL;
}

static bool has_image_content(extraction *work, zip_uint64_t index, const char *path) {
    (void)path;
    const fdc_buffer *content = &work->entry->content;
    work->failed = !unpack(work, index);
    return !work->failed && fdc_identify(content->data, content->size, NULL);
}

/* Lists the files that pass as the entry's choices, and returns how many they are.
 * Folders do not count, nor the shadow that macOS adds for each file. */
static unsigned select_files(extraction *work, entry_test *passes, zip_uint64_t *last) {
    fdc_notes *choices = &work->entry->choices;
    fdc_notes_free(choices);
    zip_uint64_t count = (zip_uint64_t)zip_get_num_entries(work->zip, 0);
    for (zip_uint64_t i = 0; i < count && !work->failed; i++) {
        const char *path = zip_get_name(work->zip, i, 0);
        if (!path) {
            work->failed = !fail_zip(work->problem, NULL, zip_get_error(work->zip));
        } else if (*base_name(path) && strncmp(base_name(path), "._", 2) != 0 &&
                   passes(work, i, path)) {
            fdc_notes_add(choices, "%s", path);
            *last = i;
        }
    }
    return choices->count;
}

static bool fail_choice(extraction *work, unsigned found) {
    zip_uint64_t ignored;
    if (!found)
        select_files(work, is_any, &ignored);
    char names[480];
    fdc_notes_join(&work->entry->choices, ", ", names, sizeof names);
    if (found)
        return FAIL(work->problem, PROBLEM_BAD_REQUEST,
                    "the ZIP holds several images; choose one with ?entry=: %s", names);
    if (work->wanted)
        return FAIL(work->problem, PROBLEM_BAD_REQUEST,
                    "\"entry\" is \"%.200s\", but the ZIP's files are: %s", work->wanted, names);
    return FAIL(work->problem, PROBLEM_UNKNOWN_FORMAT,
                "the ZIP holds no disk image; its files are: %s", *names ? names : "none");
}

static bool choose_and_unpack(extraction *work) {
    zip_uint64_t index = 0;
    unsigned found = select_files(work, work->wanted ? is_wanted : is_any, &index);
    if (work->wanted && !found)
        found = select_files(work, is_like_wanted, &index);
    if (!work->wanted && found > 1)
        found = select_files(work, has_image_name, &index);
    if (!work->wanted && !found)
        found = select_files(work, has_image_content, &index);
    if (work->failed)
        return false;
    if (found != 1)
        return fail_choice(work, found);
    fdc_notes_free(&work->entry->choices);
    return unpack(work, index);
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

bool archive_extract(const uint8_t *bytes, size_t size, const char *wanted,
                     fdcd_archive_entry *entry, fdcd_problem *problem) {
    if (has_too_many_entries(bytes, size))
        return FAIL(problem, PROBLEM_LIMIT, "the ZIP is over the limit of %d entries",
                    ARCHIVE_LIMIT_ENTRIES);
    zip_error_t error;
    zip_error_init(&error);
    zip_source_t *source = zip_source_buffer_create(bytes, size, 0, &error);
    extraction work = {.zip = source ? zip_open_from_source(source, ZIP_RDONLY, &error) : NULL,
                       .wanted = wanted,
                       .budget = (uint64_t)ARCHIVE_LIMIT_MB << 20,
                       .entry = entry,
                       .problem = problem};
    bool ok = work.zip ? choose_and_unpack(&work) : fail_zip(problem, NULL, &error);
    if (work.zip)
        zip_discard(work.zip);
    else
        zip_source_free(source);
    zip_error_fini(&error);
    return ok;
}

void archive_entry_free(fdcd_archive_entry *entry) {
    fdc_buffer_free(&entry->content);
    fdc_notes_free(&entry->choices);
    if (entry->large)
        pthread_mutex_unlock(&large_entry);
    entry->large = false;
}
