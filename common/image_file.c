#include "image_file.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "archive.h"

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
    image->disk = fdc_import(bytes, size, &hints, &image->format, &image->warnings, &error);
    return image->disk || FAIL_CORE(problem, &error);
}

static bool read_zip(const uint8_t *bytes, size_t size, const fdcd_image_hints *hints,
                     fdcd_image_file *image, fdcd_problem *problem) {
    fdcd_archive_entry entry = {0};
    bool ok = archive_extract(bytes, size, hints->entry, &entry, problem);
    if (ok) {
        snprintf(image->entry, sizeof image->entry, "%s", entry.name);
        const char *name = fdc_format_of_extension(entry.name) ? entry.name : hints->name;
        ok =
            read_bare(entry.content.data, entry.content.size, name, hints->format, image,
                      problem) ||
            FAIL(problem, problem->kind, "the ZIP's entry %.100s: %s", entry.name, problem->detail);
    }
    image->choices = entry.choices;
    entry.choices = (fdc_notes){0};
    archive_entry_free(&entry);
    return ok;
}

bool image_file_read(const uint8_t *bytes, size_t size, const fdcd_image_hints *hints,
                     fdcd_image_file *image, fdcd_problem *problem) {
    if (archive_is_zip(bytes, size))
        return read_zip(bytes, size, hints, image, problem);
    if (hints->entry)
        return FAIL(problem, PROBLEM_BAD_REQUEST, "\"entry\" is given, but the file is no ZIP");
    return read_bare(bytes, size, hints->name, hints->format, image, problem);
}

bool image_file_is_track(const char *name) {
    size_t length = strlen(name);
    char side;
    int end = 0;
    return length >= 8 && sscanf(name + length - 8, "%*2[0-9].%c.raw%n", &side, &end) == 1 &&
           end == 8;
}

bool image_file_read_set(const fdcd_file_set *files, const fdcd_image_hints *hints,
                         fdcd_image_file *image, fdcd_problem *problem) {
    (void)files, (void)hints, (void)image;
    return FAIL(problem, PROBLEM_UNKNOWN_FORMAT, "KryoFlux streams are not read");
}

void image_file_free(fdcd_image_file *image) {
    fdc_disk_free(image->disk);
    fdc_notes_free(&image->warnings);
    fdc_notes_free(&image->choices);
    *image = (fdcd_image_file){0};
}
