/* What can be loaded, and whether BASIC will do. */
#include "loader_private.h"

#include <stdlib.h>

#include "../../base/bytes.h"

static const loader_machine *const machines[] = {[FDC_COMPUTER_BETA128] = &fdc_loader_beta128,
                                                 [FDC_COMPUTER_PLUS3] = &fdc_loader_plus3,
                                                 [FDC_COMPUTER_CPC] = &fdc_loader_cpc};

size_t fdc_loader_dotted_name(const fdc_file *file, uint8_t bytes[FDC_NAME_MAX]) {
    size_t stem = fdc_name_trim(file->name.name, sizeof file->name.name);
    size_t type = fdc_name_trim(file->name.type, sizeof file->name.type);
    memcpy(bytes, file->name.name, stem);
    bytes[stem] = '.';
    memcpy(bytes + stem + 1, file->name.type, type);
    return stem + (type ? 1 + type : 0);
}

bool fdc_loader_can_load(fdc_fs *fs, const fdc_file *file) {
    fdc_file described = fdc_fs_describe(fs, file);
    return fs->class->dos && fdc_fs_content_type(fs, &described) == FDC_HEADER_CODE;
}

/* TR-DOS can be given any name in machine code; the others parse it, into capitals. */
static bool dos_finds(const fdc_fs *fs, const fdc_file_name *name) {
    const fdc_dos *dos = fs->class->dos;
    fdc_file_name capitals = fdc_name_in_capitals(*name);
    bool legal = name->name[0] != ' ' && !memcmp(&capitals, name, sizeof capitals);
    for (size_t i = 0; i < fdc_name_trim(name->name, sizeof name->name); i++)
        legal &= fdc_dos_allows(dos, name->name[i]);
    for (size_t i = 0; i < fdc_name_trim(name->type, sizeof name->type); i++)
        legal &= fdc_dos_allows(dos, name->type[i]);
    return legal || dos->any_byte;
}

/* Why the file cannot be loaded, or NULL. */
static const char *obstacle(const loader_plan *plan, const fdc_file *file) {
    const fdc_fs *fs = plan->fs;
    int type = fdc_fs_content_type(fs, file);
    if (file->deleted)
        return "is erased";
    if (type == FDC_FS_UNSET)
        return "has no header, and so no load address; write it again with one";
    if (type != FDC_HEADER_CODE)
        return "is BASIC or an array, and a loader takes screens and code";
    if (file->header_form != plan->machine->header_form)
        return "has a +3DOS header, which a CPC does not read; write it again with its address";
    if (fdc_fs_is_start_name(fs, &file->name))
        return "has the name that the loader needs";
    if (file->name.user)
        return "is not in user area 0, from which the disk starts";
    if (fdc_fs_named(fs, &file->name)->index != file->index)
        return "comes after another file of its name, which the machine would find first";
    if (!dos_finds(fs, &file->name))
        return "has a character in its name that the machine does not accept; rename it";
    if (!file->length)
        return "is empty";
    if ((uint32_t)file->length > file->size)
        return "is shorter than its stated length";
    if ((uint32_t)file->start < plan->machine->first_ram)
        return "starts below 16384, in the Spectrum's ROM";
    return file->start + file->length > LOADER_MEMORY ? "runs past address 65535" : NULL;
}

static bool is_screen(const loader_plan *plan, const fdc_file *file) {
    const fdc_dos *dos = plan->fs->class->dos;
    return (uint32_t)file->start >= dos->screen &&
           (uint32_t)(file->start + file->length) <= dos->screen + dos->screen_size;
}

static bool take_files(loader_plan *plan, fdc_fs *fs, const fdc_loader_request *request,
                       fdc_notes *warnings, fdc_error *error) {
    plan->lowest = LOADER_MEMORY;
    for (; plan->count < request->count; plan->count++) {
        const fdc_file *entry = fdc_fs_at(fs, request->files[plan->count]);
        if (!entry)
            return FDC_FAIL(error, FDC_FILE_NOT_FOUND, "the catalogue has no entry %u",
                            request->files[plan->count]);
        fdc_file *file = &plan->files[plan->count];
        *file = fdc_fs_describe(fs, entry);
        fdc_name_text name = fdc_fs_full_text(fs, &file->name);
        const char *reason = obstacle(plan, file);
        if (reason)
            return FDC_FAIL(error, FDC_DOES_NOT_FIT, "\"%s\" cannot be loaded: it %s", name.text,
                            reason);
        for (const fdc_file *before = plan->files; before < file; before++)
            if (file->start < before->start + before->length &&
                before->start < file->start + file->length)
                FDC_WARN(warnings, "\"%s\" is loaded over \"%s\", from address %d on", name.text,
                         fdc_fs_full_text(fs, &before->name).text,
                         FDC_MAX(file->start, before->start));
        if (!is_screen(plan, file))
            plan->lowest = FDC_MIN(plan->lowest, (uint32_t)file->start);
    }
    return true;
}

static bool choose_run(loader_plan *plan, int32_t run, fdc_error *error) {
    for (unsigned i = plan->count; run == FDC_FS_UNSET && i--;)
        if (!is_screen(plan, &plan->files[i]))
            run = plan->files[i].entry > 0 ? plan->files[i].entry : plan->files[i].start;
    if (run == FDC_FS_UNSET)
        return FDC_FAIL(error, FDC_BAD_INPUT,
                        "the files all lie in the screen, so the address to run must be given");
    plan->run = (uint32_t)run;
    for (unsigned i = 0; i < plan->count; i++)
        if (run >= plan->files[i].start && run < plan->files[i].start + plan->files[i].length)
            return true;
    const fdc_file *last = &plan->files[plan->count - 1];
    return FDC_FAIL(error, FDC_DOES_NOT_FIT,
                    "the address to run, %d, is in none of the files; \"%s\" lies from %d to %d",
                    run, fdc_fs_full_text(plan->fs, &last->name).text, last->start,
                    last->start + last->length - 1);
}

/* Leaves the loader's `text`, and says whether it `suits`. */
static bool try_basic(const loader_plan *plan, fdc_buffer *text, bool *suits, fdc_error *error) {
    const loader_machine *machine = plan->machine;
    fdc_buffer program = {0};
    *suits = machine->write_basic(plan, text);
    bool tokenise = *suits && plan->fs->class->dos->is_spectrum;
    bool ok = (!text->failed || FDC_FAIL_MEMORY(error)) &&
              (!tokenise || fdc_basic_tokenise(text->data, text->size, &program, NULL, error));
    size_t size = tokenise ? program.size : text->size;
    fdc_buffer_free(&program);
    *suits &= plan->lowest >= machine->basic_loads.from + size + machine->basic_room;
    for (const fdc_file *file = plan->files; file < plan->files + plan->count; file++)
        *suits &= is_screen(plan, file) ||
                  (uint32_t)(file->start + file->length) <= machine->basic_loads.to;
    return ok;
}

/* A Spectrum starts only BASIC, and a CPC a binary too. */
static bool use_machine_code(loader_plan *plan, fdc_buffer *content, fdc_new_file *file,
                             fdc_error *error) {
    fdc_buffer image = {0};
    uint32_t enter;
    content->size = 0;
    bool ok = fdc_loader_assemble(plan, &image, &enter, error);
    if (ok && plan->fs->class->dos->is_spectrum) {
        fdc_loader_zx_carrier(plan, &image, enter, content);
    } else if (ok) {
        fdc_buffer_append(content, image.data, image.size);
        file->form = FDC_CONTENT_BYTES;
        file->start = (int32_t)plan->scratch;
        file->entry = (int32_t)enter;
    }
    fdc_buffer_free(&image);
    return ok && (!content->failed || FDC_FAIL_MEMORY(error));
}

static bool put_loader(loader_plan *plan, fdc_fs *fs, bool replace, fdc_loader *loader,
                       fdc_error *error) {
    fdc_new_file file = fdc_new_file_default();
    file.name = fs->class->dos->start_name;
    file.form = FDC_CONTENT_TEXT;
    file.replace = replace;
    fdc_buffer content = {0};
    bool in_basic;
    bool ok = try_basic(plan, &content, &in_basic, error) &&
              (in_basic || use_machine_code(plan, &content, &file, error));
    file.content = content.data;
    file.size = content.size;
    *loader = (fdc_loader){
        .run = plan->run, .machine_code = !in_basic, .starts_with = fs->class->dos->starts_with};
    ok = ok && fdc_fs_put(fs, &file, &loader->index, error);
    fdc_buffer_free(&content);
    return ok;
}

bool fdc_loader_write(fdc_fs *fs, const fdc_loader_request *request, fdc_loader *loader,
                      fdc_notes *warnings, fdc_error *error) {
    if (!fdc_fs_writable(fs, error))
        return false;
    const fdc_dos *dos = fs->class->dos;
    if (!request->count || request->count > FDC_LOADER_MAX_FILES)
        return FDC_FAIL(error, FDC_BAD_INPUT,
                        "a loader takes from 1 to %d files with a load address, not %u",
                        FDC_LOADER_MAX_FILES, request->count);
    if (!request->replace && fdc_fs_named(fs, &dos->start_name))
        return FDC_FAIL(error, FDC_FILE_EXISTS,
                        "the disk starts from \"%s\" already, which a loader would replace",
                        fdc_fs_full_text(fs, &dos->start_name).text);
    loader_plan *plan = calloc(1, sizeof *plan);
    if (!plan)
        return FDC_FAIL_MEMORY(error);
    plan->fs = fs;
    plan->machine = machines[dos->computer];
    bool ok = take_files(plan, fs, request, warnings, error) &&
              choose_run(plan, request->run, error) &&
              put_loader(plan, fs, request->replace, loader, error);
    if (ok && plan->machine->slow_in_pieces && plan->needs_buffer)
        FDC_WARN(warnings,
                 "a file lies over the system and can wait nowhere in one piece, so it is "
                 "read byte by byte, several times slower; splitting it may help");
    free(plan);
    if (ok && loader->machine_code)
        FDC_WARN(warnings,
                 "BASIC cannot load these files, so the loader is machine code that has their "
                 "lengths in it: write it again after changing one, and let the code not return");
    if (ok && fs->class->boots_itself && fs->class->boots_itself(fs))
        FDC_WARN(warnings,
                 "the disk has a boot sector, which the machine starts in place of the loader");
    return ok;
}
