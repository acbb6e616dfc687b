#include "image_file.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "archive.h"
#include "core/formats/side_by_side.h"
#include "crew.h"

/* The search for the disk in a ZIP. */
typedef struct {
    fdcd_archive *archive;
    fdcd_file_set files;
    const fdcd_image_hints *hints;
    fdcd_image_file *image;
    fdcd_problem *problem;
    bool failed;
    bool passed_over; /* there are other images */
    unsigned last;    /* the last file that passed a test */
} search;

const char *without_folders(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

void strip_wrapper(const char *name, char bare[IMAGE_FILE_NAME_SIZE]) {
    snprintf(bare, IMAGE_FILE_NAME_SIZE, "%s", name ? name : "");
    char *dot = strrchr(bare, '.');
    if (dot && (strcasecmp(dot, ".gz") == 0 || strcasecmp(dot, ".zip") == 0))
        *dot = '\0';
}

static bool read_bare(const uint8_t *bytes, size_t size, const char *name, const fdc_format *format,
                      fdcd_image_file *image, fdcd_problem *problem) {
    char bare[IMAGE_FILE_NAME_SIZE];
    strip_wrapper(name, bare);
    fdc_import_hints hints = {.name = bare, .format = format};
    fdc_error error;
    image->disk =
        fdc_import_with(crew_run, bytes, size, &hints, &image->format, &image->warnings, &error);
    return image->disk || FAIL_CORE(problem, &error);
}

typedef bool file_test(search *work, unsigned index, const char *path);

static bool is_any(search *work, unsigned index, const char *path) {
    (void)work, (void)index, (void)path;
    return true;
}

static bool is_track(search *work, unsigned index, const char *path) {
    (void)work, (void)index;
    return image_file_is_track(path);
}

static bool is_wanted(search *work, unsigned index, const char *path) {
    (void)index;
    return strcmp(path, work->hints->entry) == 0;
}

static bool is_like_wanted(search *work, unsigned index, const char *path) {
    (void)index;
    const char *wanted = work->hints->entry;
    return strcasecmp(path, wanted) == 0 || strcasecmp(without_folders(path), wanted) == 0;
}

static bool has_image_name(search *work, unsigned index, const char *path) {
    (void)work, (void)index;
    return fdc_format_of_extension(path) && !image_file_is_track(path);
}

/* The formats of version 0.1.0, which end with SCP. A ZIP that it opened must stay unambiguous. */
static bool has_first_choice_name(search *work, unsigned index, const char *path) {
    (void)work, (void)index;
    const fdc_format *format = fdc_format_of_extension(path), *last = fdc_format_named("scp");
    unsigned i = 0;
    while (fdc_format_at(i) != format && fdc_format_at(i) != last)
        i++;
    return fdc_format_at(i) == format;
}

static bool has_image_content(search *work, unsigned index, const char *path) {
    (void)path;
    const fdc_buffer *content = archive_unpack(work->archive, index, work->problem);
    work->failed = !content;
    return content && fdc_identify(content->data, content->size, NULL);
}

/* Lists the files that pass as the image's choices, and returns how many they are. */
static unsigned select_files(search *work, file_test *passes) {
    fdc_notes *choices = &work->image->choices;
    fdc_notes_free(choices);
    unsigned found = 0;
    for (unsigned i = 0; i < work->files.count && !work->failed; i++) {
        if (passes(work, i, work->files.names[i])) {
            fdc_notes_add(choices, "%s", work->files.names[i]);
            work->last = i;
            found++;
        }
    }
    if (choices->text.failed)
        work->failed = !FAIL_MEMORY(work->problem);
    return found;
}

static unsigned select_images(search *work) {
    unsigned found = select_files(work, has_image_name);
    if (found < 2)
        return found;
    work->passed_over = select_files(work, has_first_choice_name) == 1;
    return work->passed_over ? 1 : select_files(work, has_image_name);
}

static bool warn(search *work, const char *warning) {
    fdc_notes_add(&work->image->warnings, "%s", warning);
    return !work->image->warnings.text.failed || FAIL_MEMORY(work->problem);
}

static bool fail_choice(search *work, unsigned found) {
    if (!found)
        select_files(work, is_any);
    if (work->failed)
        return false;
    char names[480];
    fdc_notes_join(&work->image->choices, ", ", names, sizeof names);
    if (found)
        return FAIL(work->problem, PROBLEM_BAD_REQUEST,
                    "the ZIP holds several images; choose one with \"entry\": %s", names);
    if (work->hints->entry)
        return FAIL(work->problem, PROBLEM_BAD_REQUEST,
                    "\"entry\" is \"%.200s\", but the ZIP's files are: %s", work->hints->entry,
                    names);
    return FAIL(work->problem, PROBLEM_UNKNOWN_FORMAT,
                "the ZIP holds no disk image; its files are: %s", *names ? names : "none");
}

static bool read_streams(search *work, const char *entry) {
    fdc_notes_free(&work->image->choices);
    fdcd_image_hints hints = {.format = work->hints->format, .entry = entry};
    return image_file_read_set(&work->files, &hints, work->image, work->problem);
}

static bool read_found(search *work, unsigned found) {
    if (work->failed || found != 1)
        return fail_choice(work, found);
    const char *path = work->files.names[work->last];
    if (image_file_is_track(path))
        return read_streams(work, path);
    fdcd_image_file *image = work->image;
    fdcd_problem *problem = work->problem;
    fdc_notes_free(&image->choices);
    const fdc_buffer *content = archive_unpack(work->archive, work->last, problem);
    if (!content)
        return false;
    snprintf(image->entry, sizeof image->entry, "%s", without_folders(path));
    const char *name =
        fdc_format_of_extension(path) || !work->hints->name ? path : work->hints->name;
    if (!read_bare(content->data, content->size, name, work->hints->format, image, problem))
        return FAIL(problem, problem->kind, "the ZIP's entry %.100s: %s", image->entry,
                    problem->detail);
    return !work->passed_over ||
           warn(work, "the ZIP's other images are passed over; \"entry\" chooses one");
}

/* An image beside a disk's streams has been made of them, and is what most users are after. */
static bool read_beside_streams(search *work) {
    const char *stream = work->files.names[work->last];
    unsigned found = select_images(work);
    if (!work->failed && (!found || work->hints->format == fdc_format_named("kryoflux")))
        return read_streams(work, NULL);
    if (found > 1)
        fdc_notes_add(&work->image->choices, "%s", stream);
    return read_found(work, found) &&
           warn(work, "the ZIP's KryoFlux streams are passed over; format kryoflux reads them");
}

static bool read_zip(search *work) {
    unsigned found;
    if (work->hints->entry) {
        found = select_files(work, is_wanted);
        return read_found(work, found ? found : select_files(work, is_like_wanted));
    }
    if (select_files(work, is_track))
        return read_beside_streams(work);
    found = select_files(work, is_any);
    if (found > 1)
        found = select_images(work);
    return read_found(work, found ? found : select_files(work, has_image_content));
}

bool image_file_read(const uint8_t *bytes, size_t size, const fdcd_image_hints *hints,
                     fdcd_image_file *image, fdcd_problem *problem) {
    if (!archive_is_zip(bytes, size))
        return hints->entry ? FAIL(problem, PROBLEM_BAD_REQUEST,
                                   "\"entry\" is given, but the file is no ZIP")
                            : read_bare(bytes, size, hints->name, hints->format, image, problem);
    fdcd_archive *archive = archive_open(bytes, size, problem);
    bool ok = archive && read_zip(&(search){.archive = archive,
                                            .files = archive_files(archive),
                                            .hints = hints,
                                            .image = image,
                                            .problem = problem});
    archive_close(archive);
    return ok;
}

void image_file_free(fdcd_image_file *image) {
    fdc_disk_free(image->disk);
    fdc_notes_free(&image->warnings);
    fdc_notes_free(&image->choices);
    *image = (fdcd_image_file){0};
}
