#include "image.h"

static const cli_flag cylinders_flag = {"cylinders", "N", "write this many cylinders"},
                      sides_flag = {"sides", "N", "write this many sides"};

static json_t *answer_json(const fdcd_image_file *image, const cli_target *target) {
    return json_pack("{si si ss so ss so}", "cylinders", image->disk->cylinders, "sides",
                     image->disk->sides, "source_format", image->format->name, "warnings",
                     notes_json(&image->warnings), "format", target->format->name, "losses",
                     notes_json(&target->losses));
}

static bool run(cli_call *call) {
    cli_image opened = {0};
    cli_target target = {0};
    bool ok = image_target(call, call->operands[1], &target) &&
              flag_number(call, &cylinders_flag, 1, FDC_MAX_CYLINDERS, &target.options.cylinders) &&
              flag_number(call, &sides_flag, 1, FDC_MAX_SIDES, &target.options.sides) &&
              image_open(call, call->operands[0], &opened);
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
