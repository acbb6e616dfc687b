#include "files_json.h"

#include "core/base/bytes.h"

static json_t *number_or_null(int32_t number) {
    return number == FDC_FS_UNSET ? json_null() : json_integer(number);
}

json_t *files_disk_json(const fdc_fs *fs) {
    static const fdc_catalogue none = {.kind = FDC_FS_NONE};
    const fdc_catalogue *disk = fs ? fdc_fs_catalogue(fs) : &none;
    return json_pack("{ss ss? ss so si si}", "filesystem", fdc_fs_name(disk->kind), "dos",
                     fs ? fdc_fs_title(fs) : NULL, "label", fs ? fdc_fs_label_text(fs).text : "",
                     "label_hex", text_json_hex(disk->label, disk->label_size), "sector_size",
                     disk->sector_size, "free_sectors", disk->free_sectors);
}

static json_t *plus3dos_json(const fdc_file *file) {
    static const char *const headers[] = {"program", "numbers", "characters", "code", "other"};
    static const char *const forms[] = {NULL, "plus3dos", "amsdos"};
    const char *header = file->header == FDC_FS_UNSET ? NULL : headers[FDC_MIN(file->header, 4)];
    return json_pack("{si ss? ss? so si sb sb sb}", "user", file->name.user, "header", header,
                     "header_format", forms[file->header_form], "entry",
                     number_or_null(file->entry), "raw_size", file->raw_size, "read_only",
                     file->read_only, "system", file->system, "archive", file->archive);
}

static json_t *long_name_json(const fdc_file *file) {
    const fdc_long_name *name = file->long_name;
    return json_pack("{ss so ss ss ss? sb sb sb sb sb}", "name", name->stem, "name_hex",
                     text_json_hex(name->stored, name->stored_size), "type", name->type, "path",
                     name->path, "fault", file->fault, "folder", file->folder, "hidden",
                     file->hidden, "read_only", file->read_only, "system", file->system, "archive",
                     file->archive);
}

json_t *files_item_json(fdc_fs *fs, const fdc_file *entry) {
    fdc_file file = fdc_fs_describe(fs, entry);
    json_t *item = json_pack(
        "{si ss so ss so sI si sb sI so so}", "index", file.index, "name",
        fdc_fs_stem_text(&file.name).text, "name_hex",
        text_json_hex(file.name.name, sizeof file.name.name), "type",
        fdc_fs_type_text(fs, &file.name).text, "start", number_or_null(file.start), "length",
        file.length == FDC_FS_UNSET ? (json_int_t)file.size : file.length, "sectors", file.sectors,
        "deleted", file.deleted, "size", (json_int_t)file.size, "autostart",
        number_or_null(file.autostart), "program_length", number_or_null(file.program_length));
    if (file.long_name)
        return join_objects(item, long_name_json(&file));
    bool plus3dos = fdc_fs_catalogue(fs)->kind == FDC_FS_PLUS3DOS;
    return plus3dos ? join_objects(item, plus3dos_json(&file)) : item;
}

json_t *files_listing_json(fdc_fs *fs, unsigned skipped, unsigned limit) {
    unsigned count = fs ? fdc_fs_catalogue(fs)->count : 0;
    unsigned first = FDC_MIN(skipped, count), end = first + FDC_MIN(limit, count - first);
    json_t *items = json_array();
    for (unsigned i = first; i < end; i++)
        append_item(&items, files_item_json(fs, &fdc_fs_catalogue(fs)->files[i]));
    json_t *next = text_json_id(end < count ? end : 0);
    return join_objects(files_disk_json(fs), json_pack("{so so}", "items", items, "next", next));
}

json_t *files_change_json(fdc_fs *fs, const fdc_file_list *files, const fdc_notes *warnings) {
    json_t *answer = files_disk_json(fs), *items = json_array();
    for (unsigned i = 0; fs && i < files->count; i++) {
        const fdc_file *file = fdc_fs_at(fs, files->index[i]);
        if (file)
            append_item(&items, files_item_json(fs, file));
    }
    if (json_array_size(items))
        answer = join_objects(answer, json_incref(json_array_get(items, 0)));
    json_t *notes = warnings->text.failed ? NULL : notes_json(warnings);
    return join_objects(answer, json_pack("{so so}", "items", items, "warnings", notes));
}

json_t *files_loader_json(const fdc_loader *loader) {
    return json_pack("{si ss ss}", "run", loader->run, "loader",
                     loader->machine_code ? "machine_code" : "basic", "starts_with",
                     loader->starts_with);
}
