#include "replay_setup.h"

void usual_drive_shape(fdc_board_kind board, unsigned cylinders, unsigned sides, fdc_unit *unit) {
    const fdc_board_info *info = fdc_board_describe(board);
    unit->cylinders = cylinders > FDC_MOST_CYLINDERS_IN_A_40 ? 80 : info->cylinders;
    unit->sides = sides > 1 ? sides : info->sides;
}

bool replay_configure(fdc_replay *replay, const replay_options *options, fdcd_problem *problem) {
    fdc_error error;
    fdc_replay_header(replay)->signals = options->signals;
    fdc_replay_set_source_format(replay, options->source_format);
    return !options->ignore || fdc_replay_ignore(replay, options->ignore, &error) ||
           FAIL(problem, PROBLEM_BAD_REQUEST, "\"ignore\": %s", error.detail);
}

static bool choose_model(const replay_options *options, fdc_board_model *model,
                         fdcd_problem *problem) {
    if (options->mhz)
        model->mhz = options->mhz;
    return ((!options->chip || fdc_chip_named(options->chip, &model->chip)) &&
            fdc_board_model_valid(*model)) ||
           FAIL(problem, PROBLEM_BAD_REQUEST,
                "\"chip\" and \"clock_mhz\": the trace's board %s takes no %.40s at %u MHz",
                fdc_board_describe(model->kind)->name,
                options->chip ? options->chip : fdc_chip_name(model->chip), model->mhz);
}

static unsigned first_stated(unsigned option, unsigned header, unsigned usual) {
    if (option)
        return option;
    return header ? header : usual;
}

bool replay_choose_machine(const replay_options *options, const fdc_trace_header *header,
                           fdc_disk *disk, replay_machine *machine, fdcd_problem *problem) {
    fdc_board_kind board = header->model.kind;
    *machine =
        (replay_machine){.model = header->model, .unit_count = fdc_board_describe(board)->units};
    for (unsigned index = 1; index < machine->unit_count; index++)
        usual_drive_shape(board, 0, 0, &machine->units[index]);
    fdc_unit *unit = &machine->units[0];
    usual_drive_shape(board, disk->cylinders, disk->sides, unit);
    unit->disk = disk;
    unit->cylinders = first_stated(options->cylinders, header->cylinders, unit->cylinders);
    unit->sides = first_stated(options->sides, header->sides, unit->sides);
    unit->write_protected =
        options->protection_given ? options->write_protected : header->write_protected;
    return choose_model(options, &machine->model, problem);
}
