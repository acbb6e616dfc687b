#include "common/json/summary_json.h"
#include "core/base/bytes.h"
#include "image.h"

enum {
    MAP_WIDTH = 90,
    PLACES_SHOWN = 3
};

static const struct {
    char sign;
    cli_style style;
    const char *meaning;
} states[] = {
    [FDC_STATE_UNFORMATTED] = {'.', STYLE_FAINT, "unformatted"},
    [FDC_STATE_EMPTY] = {'-', STYLE_PLAIN, "empty"},
    [FDC_STATE_GOOD] = {'#', STYLE_GOOD, "data"},
    [FDC_STATE_UNUSUAL] = {'?', STYLE_ODD, "unusual"},
    [FDC_STATE_DELETED] = {'d', STYLE_ODD, "deleted mark"},
    [FDC_STATE_DATA_CRC] = {'C', STYLE_BAD, "CRC error"},
    [FDC_STATE_NO_DATA] = {'N', STYLE_BAD, "no data"},
    [FDC_STATE_ID_CRC] = {'I', STYLE_BAD, "bad ID"},
    [FDC_STATE_WEAK] = {'W', STYLE_BAD, "weak"},
};

static void print_map_row(const fdc_summary *summary, unsigned first, unsigned end, bool *seen) {
    printf("\n%8s", "");
    for (unsigned cylinder = first; cylinder < end; cylinder += 10)
        say(stdout, STYLE_FAINT, cylinder + 10 < end ? "%-10u" : "%u", cylinder);
    for (unsigned side = 0; side < summary->sides; side++) {
        printf("\nside %u  ", side);
        for (unsigned cylinder = first; cylinder < end; cylinder++) {
            unsigned state = summary->states[cylinder][side];
            say(stdout, states[state].style, "%c", states[state].sign);
            seen[state] = true;
        }
    }
    putchar('\n');
}

static void print_map(const fdc_summary *summary) {
    bool seen[FDC_COUNT(states)] = {false};
    for (unsigned first = 0; first < summary->cylinders; first += MAP_WIDTH)
        print_map_row(summary, first, FDC_MIN(first + MAP_WIDTH, summary->cylinders), seen);
    printf("%6s", "");
    for (size_t state = 0; state < FDC_COUNT(states); state++) {
        if (!seen[state])
            continue;
        say(stdout, states[state].style, "  %c", states[state].sign);
        say(stdout, STYLE_FAINT, " %s", states[state].meaning);
    }
    puts("\n");
}

static void print_oddity(const fdc_oddity *oddity) {
    size_t shown = FDC_MIN(fdc_oddity_place_count(oddity), PLACES_SHOWN);
    say(stdout, states[oddity->state].style, "%c", states[oddity->state].sign);
    say_line(stdout, oddity->protection ? STYLE_STRONG : STYLE_PLAIN, " %s", oddity->text);
    for (size_t i = 0; i < shown; i++) {
        const fdc_oddity_place *place = fdc_oddity_place_at(oddity, i);
        say(stdout, STYLE_FAINT, "%s cylinder %u side %u", i ? "," : "   ", place->cylinder,
            place->side);
        if (place->position != FDC_WHOLE_TRACK)
            say(stdout, STYLE_FAINT, " sector %u", place->sector);
    }
    if (shown)
        say_line(stdout, STYLE_FAINT, "%s", oddity->count > shown ? ", ..." : "");
}

static void print_summary(const char *path, const fdcd_image_file *image,
                          const fdc_summary *summary) {
    fdc_error error;
    fdc_fs *fs = fdc_fs_view(image->disk, &error);
    say(stdout, STYLE_STRONG, "%s:", path);
    say_line(stdout, STYLE_PLAIN, " %s", image->format->title);
    say_line(stdout, STYLE_PLAIN, "%u cylinder%s, %u side%s, %u sector%s%s%s", summary->cylinders,
             plural(summary->cylinders), summary->sides, plural(summary->sides), summary->sectors,
             plural(summary->sectors), *summary->usual_track ? "; a usual track has " : "",
             summary->usual_track);
    say_line(stdout, STYLE_PLAIN, "File system: %s",
             fs ? fdc_fs_title(fs) : fdc_fs_name(summary->filesystem));
    if (!fs && error.code != FDC_NO_FILESYSTEM)
        say_paragraph(stdout, 2, error.detail);
    fdc_fs_free(fs);
    print_map(summary);
    for (unsigned i = 0; i < summary->oddity_count; i++)
        print_oddity(&summary->oddities[i]);
    printf("%s\nKept whole by:", summary->oddity_count ? "" : "Nothing is unusual.");
    for (unsigned i = 0; i < summary->format_count; i++)
        printf(" %s", summary->formats[i]->name);
    puts(summary->format_count ? "" : " no format");
}

static json_t *answer_json(const fdcd_image_file *image, const fdc_summary *summary) {
    return join_objects(summary_json(summary),
                        json_pack("{ss so}", "source_format", image->format->name, "warnings",
                                  notes_json(&image->warnings)));
}

static bool run(cli_call *call) {
    cli_image opened = {0};
    fdc_summary summary = {0};
    fdc_error error;
    bool ok = image_open(call, call->operands[0], &opened) &&
              ((fdc_summarise(opened.image.disk, &summary, &error) &&
                fdc_summary_try_formats(opened.image.disk, &summary, &error)) ||
               FAIL_CORE(&call->problem, &error)) &&
              (!call->json || print_json(call, answer_json(&opened.image, &summary)));
    if (ok && !call->json)
        print_summary(call->operands[0], &opened.image, &summary);
    fdc_summary_free(&summary);
    image_close(&opened);
    return ok;
}

const cli_command info_command = {
    .name = "info",
    .operands = "IMAGE",
    .summary = "its shape, and what is unusual on it",
    .description =
        "Shows a disk's shape, a map of its tracks, what is unusual on it, and the formats\n"
        "that would keep it whole.",
    .example = "fdc info game.trd",
    .least = 1,
    .most = 1,
    .flags = {&from_flag, &entry_flag},
    .run = run,
};
