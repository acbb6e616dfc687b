/* FILE operands, such as game.bin@32768, onto a disk; and the loader for them. */
#include <limits.h>
#include <unistd.h>

#include "change.h"

const cli_flag run_flag = {"run", "ADDRESS", "add a loader, which loads the files and calls this"};

typedef struct {
    char path[PATH_MAX];
    const char *name; /* which tells its kind */
    int32_t number;   /* after the @ */
} file_operand;

/* A file whose own name has an @ is that file. */
static bool read_operand(cli_call *call, const char *word, const char *name, file_operand *file) {
    const char *at = strrchr(without_folders(word), '@');
    int64_t number = FDC_FS_UNSET;
    if (at && access(word, F_OK) == 0)
        at = NULL;
    size_t length = at ? (size_t)(at - word) : strlen(word);
    if (length >= sizeof file->path)
        return FAIL_USAGE(call, "the path %.100s... is too long", word);
    snprintf(file->path, sizeof file->path, "%.*s", (int)length, word);
    if (at && (!text_number(at + 1, &number) || number > UINT16_MAX))
        return FAIL_USAGE(call, "%s: after @ comes an address from 0 to 65535, or 0x0 to 0xFFFF",
                          word);
    file->number = (int32_t)number;
    file->name = name ? name : file->path;
    return !is_stream(file->name) ||
           FAIL_USAGE(call, "standard input has no name; use fdc put with --name");
}

static bool lacks_address(const file_operand *file) {
    return file->number == FDC_FS_UNSET && fdc_host_file_kind(file->name) == FDC_HOST_FILE_PLAIN;
}

static void take_warnings(cli_change *change, const char *path, fdc_notes *warnings) {
    for (const char *note = NULL; (note = fdc_notes_next(warnings, note));)
        fdc_notes_add(&change->warnings, "%s: %s", path, note);
    change->warnings.omitted += warnings->omitted;
    change->warnings.text.failed |= warnings->text.failed;
    fdc_notes_free(warnings);
}

/* For a loader, code without an @ takes the address in its own header, or else `usual`. */
static bool put_operand(cli_change *change, file_operand *operand, fdc_new_file file, bool runs,
                        int32_t usual) {
    cli_call *call = change->call;
    host_file content = {0};
    fdc_notes own_warnings = {0};
    bool basic = fdc_host_file_kind(operand->name) == FDC_HOST_FILE_BASIC;
    if (basic && operand->number > 9999)
        return FAIL_USAGE(call, "%s: after @ comes the line to start at, up to 9999",
                          operand->path);
    bool ok = host_file_load(operand->path, &content, &call->problem);
    if (ok && runs && lacks_address(operand)) {
        int32_t own = fdc_host_file_address(content.bytes, content.size);
        operand->number = own == FDC_FS_UNSET ? usual : own;
    }
    *(basic ? &file.autostart : &file.start) = operand->number;
    file.content = content.bytes;
    file.size = content.size;
    file.warnings = &own_warnings;
    ok = ok && change_checked(change, fdc_fs_put_host_file(change->fs, operand->name, &file,
                                                           &change->added, &change->error));
    if (!ok && call->problem.kind != PROBLEM_STORAGE)
        problem_set(&call->problem, call->problem.kind, "%s: %s", operand->path,
                    call->problem.detail);
    take_warnings(change, operand->path, &own_warnings);
    host_file_free(&content);
    return ok;
}

static bool write_loader(cli_change *change, const fdc_file_list *loaded, unsigned run,
                         bool replace) {
    fdc_loader_request request = {loaded->index, loaded->count, (int32_t)run, replace};
    fdc_file_list *added = &change->added;
    if (!loaded->count)
        return FAIL_USAGE(change->call, "--run needs a file to load, such as game.bin@%u", run);
    if (!change_checked(change, fdc_loader_write(change->fs, &request, &change->loader,
                                                 &change->warnings, &change->error)))
        return false;
    if (added->count < FDC_FILE_LIST_MAX)
        added->index[added->count++] = change->loader.index;
    return true;
}

/* How many operands may be the code: all but screens and BASIC. */
static bool count_code(cli_call *call, const char *name, unsigned *count) {
    file_operand operand;
    for (int i = 1; i < call->count; i++) {
        if (!read_operand(call, call->operands[i], name, &operand))
            return false;
        fdc_host_file_type kind = fdc_host_file_kind(operand.name);
        *count += kind != FDC_HOST_FILE_SCREEN && kind != FDC_HOST_FILE_BASIC;
    }
    return true;
}

/* Chooses among the files from `first` on, which `operand` has just added. */
static void choose_to_load(cli_change *change, const file_operand *operand, unsigned first,
                           fdc_file_list *loaded) {
    if (lacks_address(operand)) {
        fdc_notes_add(&change->warnings, "%s has no @address, so the loader leaves it on the disk",
                      operand->path);
        return;
    }
    for (unsigned i = first; i < change->added.count; i++) {
        const fdc_file *file = fdc_fs_at(change->fs, change->added.index[i]);
        if (file && fdc_loader_can_load(change->fs, file))
            loaded->index[loaded->count++] = file->index;
    }
}

bool change_add_files(cli_change *change, const char *name, bool replace) {
    cli_call *call = change->call;
    fdc_new_file file = fdc_new_file_default();
    fdc_file_list loaded = {0};
    bool runs = flag_text(call, &run_flag);
    unsigned user = 0, run = 0, code_count = 0;
    if (!flag_number(call, &user_flag, 0, 15, &user) ||
        !flag_number(call, &run_flag, 0, UINT16_MAX, &run) || !count_code(call, name, &code_count))
        return false;
    file.name.user = (uint8_t)user;
    file.replace = replace;
    for (int i = 1; i < call->count; i++) {
        file_operand operand;
        unsigned first = change->added.count;
        if (!read_operand(call, call->operands[i], name, &operand))
            return false;
        if (!put_operand(change, &operand, file, runs,
                         code_count == 1 ? (int32_t)run : FDC_FS_UNSET))
            return false;
        if (runs)
            choose_to_load(change, &operand, first, &loaded);
    }
    return !runs || write_loader(change, &loaded, run, replace);
}
