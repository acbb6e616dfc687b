#include "change.h"

static const cli_flag compact_flag = {"compact", NULL,
                                      "TR-DOS: then take back the room of erased files, as MOVE"};

static bool apply(cli_change *change) {
    cli_call *call = change->call;
    for (int i = 1; i < call->count; i++) {
        bool by_index;
        const fdc_file *file = find_file(call, change->fs, call->operands[i], &by_index);
        if (!file ||
            !change_checked(change, fdc_fs_erase(change->fs, file, !by_index, &change->error)))
            return false;
    }
    return !flag_text(call, &compact_flag) ||
           change_checked(change, fdc_fs_compact(change->fs, &change->error));
}

static bool run(cli_call *call) {
    if (call->count < 2 && !flag_text(call, &compact_flag))
        return FAIL_USAGE(call, "too few arguments: the form is fdc rm IMAGE NAME...");
    return change_in_place(call, apply);
}

const cli_command rm_command = {
    .name = "rm",
    .operands = "IMAGE NAME...",
    .summary = "erases files",
    .description =
        "Erases files from an image, all of them or none. A NAME is as fdc ls shows it,\n"
        "or @3 for the catalogue's entry 3.",
    .example = "fdc rm game.trd level2.C",
    .least = 1,
    .most = ANY_COUNT,
    .flags = {&compact_flag, &user_flag, &lossy_flag, &from_flag},
    .run = run,
};
