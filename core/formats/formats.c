/* The table of formats, telling which one a file is in, and importing it. */
#include <ctype.h>
#include <string.h>

#include "foreign_private.h"
#include "format_private.h"
#include "import.h"
#include "side_by_side.h"

extern const fdc_format fdc_format_trd, fdc_format_scl, fdc_format_hobeta, fdc_format_fdi,
    fdc_format_udi, fdc_format_td0, fdc_format_dsk, fdc_format_edsk, fdc_format_mgt, fdc_format_img,
    fdc_format_hfe, fdc_format_hfe3, fdc_format_mfm, fdc_format_scp, fdc_format_imd, fdc_format_dmk,
    fdc_format_ipf, fdc_format_ctraw, fdc_format_kryoflux, fdc_format_opd, fdc_format_d40,
    fdc_format_d80, fdc_format_sad;

/* Where two sniff alike, the earlier wins. */
static const fdc_format *const formats[] = {
    &fdc_format_trd, &fdc_format_scl,  &fdc_format_hobeta, &fdc_format_fdi,      &fdc_format_udi,
    &fdc_format_td0, &fdc_format_dsk,  &fdc_format_edsk,   &fdc_format_mgt,      &fdc_format_img,
    &fdc_format_hfe, &fdc_format_hfe3, &fdc_format_mfm,    &fdc_format_scp,      &fdc_format_imd,
    &fdc_format_dmk, &fdc_format_ipf,  &fdc_format_ctraw,  &fdc_format_kryoflux, &fdc_format_opd,
    &fdc_format_d40, &fdc_format_d80,  &fdc_format_sad,
};

const fdc_format *fdc_format_at(unsigned index) {
    return index < FDC_COUNT(formats) ? formats[index] : NULL;
}

/* `pattern` is in lower case, and '?' in it stands for any character. */
static bool matches(const char *text, const char *pattern) {
    for (; *text && *pattern; text++, pattern++)
        if (*pattern != '?' && tolower((unsigned char)*text) != *pattern)
            return false;
    return !*text && !*pattern;
}

const fdc_format *fdc_format_named(const char *name) {
    for (unsigned i = 0; i < FDC_COUNT(formats); i++)
        if (matches(name, formats[i]->name))
            return formats[i];
    return NULL;
}

static bool ends_in(const char *name, const char *extension) {
    const char *dot = name ? strrchr(name, '.') : NULL;
    return dot && matches(dot + 1, extension);
}

static bool has_extension(const char *name, const fdc_format *format) {
    for (const char *const *extension = format->extensions; *extension; extension++)
        if (ends_in(name, *extension))
            return true;
    return false;
}

const fdc_format *fdc_format_of_extension(const char *name) {
    for (unsigned i = 0; i < FDC_COUNT(formats); i++)
        if (has_extension(name, formats[i]))
            return formats[i];
    return NULL;
}

int fdc_sniff_signature(const uint8_t *bytes, size_t size, const char *signature) {
    size_t length = strlen(signature);
    return size >= length && memcmp(bytes, signature, length) == 0 ? FDC_SNIFF_SIGNATURE
                                                                   : FDC_SNIFF_NO;
}

static int score(const fdc_format *format, const uint8_t *bytes, size_t size,
                 const fdc_import_hints *hints) {
    int sniffed = format->sniff(bytes, size);
    if (sniffed && format == hints->format)
        return sniffed > FDC_SNIFF_IF_NAMED ? 2 * FDC_SNIFF_PROVEN : FDC_SNIFF_SIGNATURE - 1;
    if (hints->format && sniffed < FDC_SNIFF_SIGNATURE)
        return FDC_SNIFF_NO;
    if (sniffed > FDC_SNIFF_IF_TOLD && has_extension(hints->name, format))
        return sniffed + FDC_SNIFF_EXTENSION;
    return sniffed > FDC_SNIFF_IF_NAMED ? sniffed : FDC_SNIFF_NO;
}

const fdc_format *fdc_identify(const uint8_t *bytes, size_t size, const fdc_import_hints *hints) {
    const fdc_format *best = NULL;
    int best_score = FDC_SNIFF_NO;
    for (unsigned i = 0; size && i < FDC_COUNT(formats); i++) {
        int points = score(formats[i], bytes, size, hints ? hints : &(fdc_import_hints){0});
        if (points > best_score) {
            best = formats[i];
            best_score = points;
        }
    }
    return best;
}

static void warn_of_wrong_hints(fdc_source *source, const fdc_import_hints *hints) {
    const fdc_format *found = source->format, *said = hints->format;
    /* People call any kind of image raw. */
    if (!said && !has_extension(hints->name, found) && !ends_in(hints->name, "raw"))
        said = fdc_format_of_extension(hints->name);
    if (said && said != found)
        fdc_notes_add(source->warnings, "the %s says %s, but the content is %s",
                      hints->format ? "format" : "name's extension", said->name, found->name);
}

/* A raw image starts with whatever is on the disk, such as a file named FDI. So where a signature's
 * reader has failed, the raw format that the user hints at gets its turn. */
static bool read_as_hinted_raw(fdc_source *source, const fdc_import_hints *hints,
                               const fdc_error *cause) {
    const fdc_format *failed = source->format;
    const fdc_format *raw = hints->format ? hints->format : fdc_format_of_extension(hints->name);
    if (cause->code == FDC_NO_MEMORY || raw == failed ||
        (raw != &fdc_format_trd && raw != &fdc_format_mgt && raw != &fdc_format_img) ||
        !score(raw, source->bytes, source->size, hints))
        return false;
    fdc_disk_free(source->disk);
    source->disk = NULL;
    fdc_notes_free(source->warnings);
    fdc_notes_add(source->warnings, "the file starts like %s, but is taken as %s: as %s, %s",
                  failed->name, raw->name, failed->name, cause->detail);
    source->format = raw;
    if (raw->read(source))
        return true;
    source->format = failed;
    return false;
}

static bool read_identified(fdc_source *source, const fdc_import_hints *hints) {
    warn_of_wrong_hints(source, hints);
    if (source->format->read(source))
        return true;
    fdc_error cause = *source->error;
    return read_as_hinted_raw(source, hints, &cause) ||
           FDC_FAIL(source->error, cause.code, "%s: %s", source->format->title, cause.detail);
}

/* A foreign signature outweighs a size that happens to fit, unless a hint backs the size. */
static bool check_not_foreign(fdc_source *source, const fdc_format *format,
                              const fdc_import_hints *hints) {
    if (format && score(format, source->bytes, source->size, hints) > FDC_SNIFF_USUAL_SIZE)
        return true;
    const fdc_foreign_kind *kind = fdc_foreign_identify(source->bytes, source->size);
    if (kind)
        return FDC_FAIL(source->error, FDC_UNKNOWN_FORMAT, "this is %s: %s", kind->title,
                        kind->advice);
    for (unsigned i = 0; !format && (kind = fdc_foreign_at(i)); i++)
        if (kind->extension && ends_in(hints->name, kind->extension))
            return FDC_FAIL(source->error, FDC_UNKNOWN_FORMAT, "by its name, this is %s: %s",
                            kind->title, kind->advice);
    return true;
}

static bool read_source(fdc_source *source, const fdc_import_hints *hints) {
    if (!source->size)
        return FDC_FAIL(source->error, FDC_UNKNOWN_FORMAT, "the file is empty");
    const fdc_format *format = fdc_identify(source->bytes, source->size, hints);
    if (!check_not_foreign(source, format, hints))
        return false;
    if (!format && hints->format)
        return FDC_FAIL(source->error, FDC_UNKNOWN_FORMAT,
                        "these %zu bytes are not in format %s (%s), nor in another that has a "
                        "signature at offset 0",
                        source->size, hints->format->name, hints->format->title);
    if (!format)
        return FDC_FAIL(
            source->error, FDC_UNKNOWN_FORMAT,
            "these %zu bytes are no disk image in a known format: no known "
            "signature is at offset 0, and the size fits no raw image; for a damaged raw "
            "image, name its format",
            source->size);
    source->format = format;
    return read_identified(source, hints) &&
           fdc_undo_double_step(source->disk, source->warnings, source->error) &&
           (!source->warnings->text.failed || FDC_FAIL_MEMORY(source->error));
}

fdc_disk *fdc_import_with(fdc_task_runner *run_tasks, const uint8_t *bytes, size_t size,
                          const fdc_import_hints *hints, const fdc_format **format,
                          fdc_notes *warnings, fdc_error *error) {
    fdc_notes unwanted = {0};
    fdc_source source = {.bytes = bytes,
                         .size = size,
                         .warnings = warnings ? warnings : &unwanted,
                         .error = error,
                         .run_tasks = run_tasks};
    if (!read_source(&source, hints ? hints : &(fdc_import_hints){0})) {
        fdc_disk_free(source.disk);
        source.disk = NULL;
    }
    if (format)
        *format = source.format;
    fdc_notes_free(&unwanted);
    return source.disk;
}

fdc_disk *fdc_import(const uint8_t *bytes, size_t size, const fdc_import_hints *hints,
                     const fdc_format **format, fdc_notes *warnings, fdc_error *error) {
    return fdc_import_with(NULL, bytes, size, hints, format, warnings, error);
}
