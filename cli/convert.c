#include "core/survey/summary.h"
#include "image.h"

enum {
    MOST_WIDE_TRACKS = 43 /* at double steps, a drive's head reaches no further */
};

static const cli_flag cylinders_flag = {"cylinders", "N", "write this many cylinders"},
                      sides_flag = {"sides", "N", "write this many sides"};

static json_t *answer_json(const fdcd_image_file *image, const cli_target *target) {
    return json_pack("{si si ss so ss so}", "cylinders", image->disk->cylinders, "sides",
                     image->disk->sides, "source_format", image->format->name, "warnings",
                     notes_json(&image->warnings), "format", target->format->name, "losses",
                     notes_json(&target->losses));
}

static void warn(cli_image *opened, const cli_target *target, const char *note) {
    fdc_notes_add(&opened->image.warnings, "%s", note);
    say_note(target->path, "warning", note);
}

/* A cut was asked for, so it is no loss; but it may take more than the user thinks. */
static bool warn_of_cut(cli_call *call, cli_image *opened, const cli_target *target) {
    const fdc_disk *disk = opened->image.disk;
    unsigned cylinders = target->options.cylinders ? target->options.cylinders : disk->cylinders;
    unsigned sides = target->options.sides ? target->options.sides : disk->sides, count = 0;
    char note[128];
    if (cylinders >= disk->cylinders && sides >= disk->sides)
        return true;
    fdc_summary summary = {0};
    fdc_error error;
    bool ok = fdc_summarise(disk, &summary, &error) || FAIL_CORE(&call->problem, &error);
    for (unsigned cylinder = 0; ok && cylinder < disk->cylinders; cylinder++)
        for (unsigned side = cylinder < cylinders ? sides : 0; side < disk->sides; side++)
            count += summary.states[cylinder][side] > FDC_STATE_EMPTY;
    fdc_summary_free(&summary);
    snprintf(note, sizeof note, "the cut leaves out %u track%s with data", count, plural(count));
    if (count)
        warn(opened, target, note);
    return ok;
}

static void warn_of_double_steps(cli_image *opened, const cli_target *target) {
    unsigned asked = target->options.cylinders;
    if (target->options.double_step && opened->image.disk->cylinders > MOST_WIDE_TRACKS &&
        (!asked || asked > MOST_WIDE_TRACKS))
        warn(opened, target,
             "double steps are for a disk of 40 cylinders, and take this one past a drive's last; "
             "--cylinders 40 cuts it first");
}

static bool run(cli_call *call) {
    cli_image opened = {0};
    cli_target target = {0};
    bool ok = image_target(call, call->operands[1], &target) &&
              flag_number(call, &cylinders_flag, 1, FDC_MAX_CYLINDERS, &target.options.cylinders) &&
              flag_number(call, &sides_flag, 1, FDC_MAX_SIDES, &target.options.sides) &&
              image_open(call, call->operands[0], &opened) && warn_of_cut(call, &opened, &target);
    if (ok && target.may_extend && opened.image.format == fdc_format_named("edsk"))
        target.format = opened.image.format; /* which also keeps where the sectors lie */
    if (ok)
        warn_of_double_steps(&opened, &target);
    target.in_place = host_file_same(call->operands[0], call->operands[1]);
    ok = ok && image_save(call, opened.image.disk, &target) &&
         (!call->json || print_json(call, answer_json(&opened.image, &target)));
    fdc_notes_free(&target.losses);
    image_close(&opened);
    return ok;
}

const cli_command convert_command = {
    .name = "convert",
    .operands = "IN OUT",
    .summary = "the same disk in another format",
    .description = "Writes the disk of IN as OUT, in the format that OUT's extension names. Where "
                   "that format\n"
                   "would lose sectors, data or error marks, it lists them and writes nothing.",
    .example = "fdc convert game.trd game.hfe",
    .least = 2,
    .most = 2,
    .flags = {&format_flag, &lossy_flag, &double_step_flag, &cylinders_flag, &sides_flag,
              &from_flag, &entry_flag},
    .run = run,
};
