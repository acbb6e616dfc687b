#include "verdict.h"

#include "common/json/verify_json.h"
#include "flag_words.h"

static const char *title_of(const fdc_disk *disk, fdc_fs_kind kind) {
    fdc_error unused;
    fdc_fs *fs = fdc_fs_view(disk, &unused);
    const char *title = fs ? fdc_fs_title(fs) : fdc_fs_name(kind);
    fdc_fs_free(fs);
    return title;
}

void verdict_reach(cli_verdict *verdict, const fdcd_image_hints *hints) {
    cli_image opened = {0};
    fdc_error error;
    if (image_load(verdict->path, *hints, &opened, &verdict->problem) &&
        !fdc_verify_alone(opened.image.disk, FDC_BOARD_KINDS, &verdict->report, &error))
        problem_from_core(&verdict->problem, &error);
    if (verdict->report.filesystem != FDC_FS_NONE)
        verdict->dos = title_of(opened.image.disk, verdict->report.filesystem);
    verdict->warnings = opened.image.warnings;
    opened.image.warnings = (fdc_notes){0};
    image_close(&opened);
}

/* Neither its content nor its name says that it is an image. */
static bool is_skipped(const cli_verdict *verdict) {
    char bare[IMAGE_FILE_NAME_SIZE];
    strip_wrapper(without_folders(verdict->path), bare);
    return verdict->found && verdict->problem.kind == PROBLEM_UNKNOWN_FORMAT &&
           !fdc_format_of_extension(bare);
}

static bool is_ok(const cli_verdict *verdict) {
    return !verdict->problem.kind && fdc_verify_ok(&verdict->report);
}

bool verdict_fails(const cli_verdict *verdict) {
    return !is_ok(verdict) && !is_skipped(verdict);
}

static void print_counts(const cli_verdict *verdict) {
    const fdc_verify_report *report = &verdict->report;
    size_t bad = report->bad_sectors.total, faults = report->catalogue_faults.total;
    if (report->sectors)
        printf("%u sector%s", report->sectors, plural(report->sectors));
    else
        printf("no sector can be read");
    if (verdict->dos)
        printf(", %s", verdict->dos);
    if (bad)
        printf(", %zu bad sector%s", bad, plural(bad));
    if (faults)
        printf(", %zu catalogue fault%s", faults, plural(faults));
}

static void print_first(const cli_verdict *verdict) {
    const fdc_verify_report *report = &verdict->report;
    const fdc_remarks *faults =
        report->bad_sectors.total ? &report->bad_sectors : &report->catalogue_faults;
    unsigned warnings = verdict->warnings.count + verdict->warnings.omitted;
    if (fdc_remarks_count(faults))
        say(stdout, STYLE_PLAIN, "; %s%s", faults->total > 1 ? "the first: " : "",
            fdc_remarks_at(faults, 0)->detail);
    if (warnings)
        say(stdout, STYLE_ODD, "; %u warning%s: %s%s", warnings, plural(warnings),
            fdc_notes_next(&verdict->warnings, NULL), warnings > 1 ? "; ..." : "");
}

static void print_faults(const fdc_remarks *faults) {
    size_t kept = fdc_remarks_count(faults);
    for (size_t i = 0; i < kept; i++)
        say_line(stdout, STYLE_PLAIN, "  %s", fdc_remarks_at(faults, i)->detail);
    if (faults->total > kept)
        printf("  and %zu more\n", faults->total - kept);
}

void verdict_print(const cli_verdict *verdict, unsigned width, bool details) {
    unsigned shown = say(stdout, STYLE_PLAIN, "%s:", verdict->path) - 1;
    printf("%*s ", shown < width ? (int)(width - shown) : 0, "");
    if (verdict->problem.kind) {
        bool skipped = is_skipped(verdict);
        say(stdout, skipped ? STYLE_FAINT : STYLE_BAD, skipped ? "skipped" : "UNREADABLE");
        say_line(stdout, STYLE_PLAIN, ", %s", in_flag_words(verdict->problem.detail).text);
        return;
    }
    say(stdout, is_ok(verdict) ? STYLE_GOOD : STYLE_BAD, is_ok(verdict) ? "ok" : "BAD");
    printf(", ");
    print_counts(verdict);
    if (!details)
        print_first(verdict);
    putchar('\n');
    if (!details)
        return;
    print_faults(&verdict->report.bad_sectors);
    print_faults(&verdict->report.catalogue_faults);
    say_notes(verdict->path, "warning", &verdict->warnings);
}

json_t *verdict_json(const cli_verdict *verdict) {
    bool failed = verdict->problem.kind;
    return json_pack("{so sb ss ss so so so}", "file", text_json(verdict->path), "ok",
                     is_ok(verdict), "type", "verify", "state", failed ? "failed" : "done",
                     "result", failed ? json_null() : verify_json(&verdict->report), "error",
                     failed ? problem_json(&verdict->problem) : json_null(), "warnings",
                     notes_json(&verdict->warnings));
}

void verdict_free(cli_verdict *verdict) {
    fdc_verify_report_free(&verdict->report);
    fdc_notes_free(&verdict->warnings);
}
