#include "change.h"

static const cli_flag replace_flag = {"replace", NULL, "replace files of the same name"},
                      name_flag = {"name", "NAME", "take the only FILE as if it had this name"},
                      append_flag = {"append", "NAME",
                                     "TR-DOS: add their sectors to this file, the disk's last"};

static bool append_one(cli_change *change, const char *name, const char *path) {
    cli_call *call = change->call;
    host_file content = {0};
    bool by_index;
    const fdc_file *file = find_file(call, change->fs, name, &by_index);
    if (file)
        change->added = (fdc_file_list){.count = 1, .index = {file->index}};
    bool ok = file && host_file_load(path, &content, &call->problem) &&
              change_checked(change, fdc_fs_append(change->fs, file, content.bytes, content.size,
                                                   &change->error));
    host_file_free(&content);
    return ok;
}

static bool apply(cli_change *change) {
    cli_call *call = change->call;
    const char *last = flag_text(call, &append_flag);
    if (!last)
        return change_add_files(change, flag_text(call, &name_flag),
                                flag_text(call, &replace_flag));
    for (int i = 1; i < call->count; i++)
        if (!append_one(change, last, call->operands[i]))
            return false;
    return true;
}

static bool run(cli_call *call) {
    if (flag_text(call, &name_flag) && call->count > 2)
        return FAIL_USAGE(call, "--name is for one file, and there are %d", call->count - 1);
    if (flag_text(call, &append_flag) &&
        (flag_text(call, &name_flag) || flag_text(call, &run_flag) ||
         flag_text(call, &replace_flag)))
        return FAIL_USAGE(call, "--append cannot go with --name, --run or --replace");
    for (int i = 1; i < call->count && is_stream(call->operands[0]); i++)
        if (is_stream(call->operands[i]) || strncmp(call->operands[i], "-@", 2) == 0)
            return FAIL_USAGE(call, "the image and a file cannot both come from standard input");
    return change_in_place(call, apply);
}

const cli_command put_command = {
    .name = "put",
    .operands = "IMAGE FILE...",
    .summary = "adds files",
    .description =
        "Adds files to an image, all of them or none. A FILE is as for fdc make: game.bin@32768,\n"
        "a .scr, a .bas text, a .tap or a Hobeta file.",
    .example = "fdc put game.trd --replace level2.bin@49152",
    .least = 2,
    .most = ANY_COUNT,
    .flags = {&replace_flag, &name_flag, &run_flag, &append_flag, &user_flag, &lossy_flag,
              &from_flag},
    .run = run,
};
