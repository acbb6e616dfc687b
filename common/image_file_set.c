/* A disk that comes as KryoFlux streams, one file a track. */
#include <string.h>

#include "core/formats/flux/kryoflux.h"
#include "core/formats/import.h"
#include "image_file.h"

enum {
    SET_LIMIT_MB = 256,
    MOST_LISTED = 50,
};

bool image_file_is_track(const char *name) {
    unsigned cylinder, side;
    return fdc_kryoflux_place(name, &cylinder, &side);
}

/* Both are names of tracks. */
static bool same_disk(const char *a, const char *b) {
    size_t length = strlen(a);
    return length == strlen(b) && memcmp(a, b, length - FDC_KRYOFLUX_PLACE_LENGTH) == 0;
}

/* Finds a track's name for each disk, or for each that has the file `entry`. */
static unsigned find_disks(const fdcd_file_set *files, const char *entry,
                           const char *disks[MOST_LISTED]) {
    unsigned count = 0;
    for (unsigned i = 0; i < files->count && count < MOST_LISTED; i++) {
        const char *name = files->names[i];
        bool is_new = image_file_is_track(name) && (!entry || strcmp(name, entry) == 0);
        for (unsigned k = 0; is_new && k < count; k++)
            is_new = !same_disk(name, disks[k]);
        if (is_new)
            disks[count++] = name;
    }
    return count;
}

/* Sets `*chosen` to the name of any track of the disk. */
static bool choose_disk(const fdcd_file_set *files, const char *entry, const char **chosen,
                        fdcd_image_file *image, fdcd_problem *problem) {
    const char *disks[MOST_LISTED];
    if (find_disks(files, entry, disks) == 1) {
        *chosen = disks[0];
        return true;
    }
    unsigned count = find_disks(files, NULL, disks);
    if (!count)
        return FAIL(problem, PROBLEM_UNKNOWN_FORMAT,
                    "no file is named like a KryoFlux stream, as track00.0.raw is");
    for (unsigned i = 0; i < count; i++)
        fdc_notes_add(&image->choices, "%s", disks[i]);
    if (image->choices.text.failed)
        return FAIL_MEMORY(problem);
    char names[480];
    fdc_notes_join(&image->choices, ", ", names, sizeof names);
    return FAIL(problem, PROBLEM_BAD_REQUEST, "%s; choose one with \"entry\": %s",
                entry ? "no disk has that stream" : "the streams are of several disks", names);
}

/* `*total` counts the bytes of the disk's files. */
static bool read_track(const fdcd_file_set *files, unsigned index, size_t *total,
                       fdcd_image_file *image, fdcd_problem *problem) {
    const char *name = files->names[index];
    unsigned cylinder, side;
    fdc_kryoflux_place(name, &cylinder, &side);
    fdc_buffer content = {0};
    fdc_error error;
    bool ok = files->load(files->context, index, &content, problem);
    *total += content.size;
    if (ok && (content.size > IMAGE_FILE_TRACK_LIMIT_MB << 20 || *total > SET_LIMIT_MB << 20))
        ok = FAIL(problem, PROBLEM_TOO_LARGE,
                  "%.200s is past the limit on streams: %d MiB each, and %d MiB in all", name,
                  IMAGE_FILE_TRACK_LIMIT_MB, SET_LIMIT_MB);
    if (ok && !fdc_kryoflux_read_track(content.data, content.size, image->disk, cylinder, side,
                                       &image->warnings, &error)) {
        problem_from_core(problem, &error);
        ok = FAIL(problem, problem->kind, "the KryoFlux stream %.200s: %s", name, problem->detail);
    }
    fdc_buffer_free(&content);
    return ok;
}

/* For each place, its file's index plus 1, or 0. */
typedef unsigned file_places[FDC_KRYOFLUX_MAX_CYLINDERS][FDC_MAX_SIDES];

static bool place_files(const fdcd_file_set *files, const char *chosen, file_places places,
                        fdcd_problem *problem) {
    for (unsigned i = 0, cylinder, side; i < files->count; i++) {
        const char *name = files->names[i];
        if (!fdc_kryoflux_place(name, &cylinder, &side) || !same_disk(name, chosen))
            continue;
        if (places[cylinder][side])
            return FAIL(problem, PROBLEM_BAD_IMAGE, "%.200s is there twice", name);
        places[cylinder][side] = i + 1;
    }
    return true;
}

/* A dump may leave out a side, or every other cylinder. Any other hole is a file that got lost. */
static void warn_of_holes(file_places places, fdcd_image_file *image) {
    const fdc_disk *disk = image->disk;
    bool has_side[FDC_MAX_SIDES] = {false}, has_odd = false;
    for (unsigned i = 0; i < disk->cylinders * FDC_MAX_SIDES; i++) {
        has_side[i % 2] |= places[i / 2][i % 2] != 0;
        has_odd |= places[i / 2][i % 2] && i / 2 % 2;
    }
    for (unsigned cylinder = 0; cylinder < disk->cylinders; cylinder += has_odd ? 1 : 2)
        for (unsigned side = 0; side < FDC_MAX_SIDES; side++)
            if (has_side[side] && !places[cylinder][side])
                fdc_notes_add(&image->warnings,
                              "cylinder %u side %u has no stream, and is left unformatted",
                              cylinder, side);
}

bool image_file_read_set(const fdcd_file_set *files, const fdcd_image_hints *hints,
                         fdcd_image_file *image, fdcd_problem *problem) {
    const char *chosen = NULL;
    file_places places = {{0}};
    if (!choose_disk(files, hints->entry, &chosen, image, problem) ||
        !place_files(files, chosen, places, problem))
        return false;
    image->format = &fdc_format_kryoflux;
    if (hints->format && hints->format != image->format)
        fdc_notes_add(&image->warnings, "the format says %s, but the content is %s",
                      hints->format->name, image->format->name);
    if (!(image->disk = fdc_disk_new(1, 1)))
        return FAIL_MEMORY(problem);
    size_t total = 0;
    for (unsigned cylinder = 0; cylinder < FDC_KRYOFLUX_MAX_CYLINDERS; cylinder++) {
        for (unsigned side = 0; side < FDC_MAX_SIDES; side++) {
            if (!places[cylinder][side])
                continue;
            fdc_disk_put(image->disk, cylinder, side, NULL); /* the shape grows to hold it */
            if (!read_track(files, places[cylinder][side] - 1, &total, image, problem))
                return false;
        }
    }
    warn_of_holes(places, image);
    fdc_error error;
    if (!fdc_undo_double_step(image->disk, &image->warnings, &error))
        return FAIL_CORE(problem, &error);
    return !image->warnings.text.failed || FAIL_MEMORY(problem);
}
