#include <limits.h>

#include "common/json/files_json.h"
#include "core/base/bytes.h"
#include "image.h"

static const cli_flag all_flag = {"all", NULL, "erased files too"};

static void print_heading(const fdc_fs *fs) {
    const fdc_catalogue *catalogue = fdc_fs_catalogue(fs);
    fdc_name_text label = fdc_fs_label_text(fs);
    say(stdout, STYLE_STRONG, "%s", fdc_fs_title(fs));
    if (*label.text)
        say(stdout, STYLE_STRONG, " \"%s\"", label.text);
    say_line(stdout, STYLE_PLAIN, ", %u sectors free (%u KB)", catalogue->free_sectors,
             catalogue->free_sectors * catalogue->sector_size / 1024);
}

static void print_remarks(const fdc_file *file) {
    const struct {
        bool holds;
        const char *words;
        int32_t number;
    } remarks[] = {
        {file->start != FDC_FS_UNSET && file->program_length == FDC_FS_UNSET, "at", file->start},
        {file->entry != FDC_FS_UNSET && file->entry != file->start, "entry", file->entry},
        {file->autostart != FDC_FS_UNSET, "line", file->autostart},
        {file->name.user != 0, "user", file->name.user},
        {file->folder, "folder", FDC_FS_UNSET},
        {file->read_only, "read-only", FDC_FS_UNSET},
        {file->system, "system", FDC_FS_UNSET},
        {file->hidden, "hidden", FDC_FS_UNSET},
        {file->deleted, "erased", FDC_FS_UNSET},
    };
    const char *separator = "  ";
    for (size_t i = 0; i < FDC_COUNT(remarks); i++) {
        if (!remarks[i].holds)
            continue;
        printf("%s%s", separator, remarks[i].words);
        if (remarks[i].number != FDC_FS_UNSET)
            printf(" %d", remarks[i].number);
        separator = ", ";
    }
    if (file->fault)
        say(stdout, STYLE_BAD, "%sdamaged: %s", separator, file->fault);
    putchar('\n');
}

static void print_listing(fdc_fs *fs, bool erased_too) {
    const fdc_catalogue *catalogue = fdc_fs_catalogue(fs);
    unsigned width = FDC_NAME_MAX, erased = 0;
    for (unsigned i = 0; i < catalogue->count; i++)
        width = FDC_MAX(width, shown_width(fdc_fs_path_text(fs, &catalogue->files[i]).text));
    print_heading(fs);
    if (catalogue->count)
        say_line(stdout, STYLE_FAINT, "%4s  %-*s %8s %8s", "@", width, "name", "bytes", "sectors");
    for (unsigned i = 0; i < catalogue->count; i++) {
        fdc_file file = fdc_fs_describe(fs, &catalogue->files[i]);
        erased += file.deleted;
        if (file.deleted && !erased_too)
            continue;
        printf("%4u  ", file.index);
        unsigned shown = say(stdout, file.deleted ? STYLE_FAINT : STYLE_PLAIN, "%s",
                             fdc_fs_path_text(fs, &file).text);
        printf("%*s %8u %8u", (int)(width - shown), "", file.size, file.sectors);
        print_remarks(&file);
    }
    if (erased && !erased_too)
        say_line(stdout, STYLE_FAINT, "and %u erased, which --all shows", erased);
}

/* A disk without a file system is an ordinary thing to look at, and lists as such. */
static bool list(cli_call *call, const fdc_disk *disk) {
    fdc_error error;
    fdc_fs *fs = fdc_fs_view(disk, &error);
    if (!fs && error.code != FDC_NO_FILESYSTEM)
        return FAIL_CORE(&call->problem, &error);
    bool ok = !call->json || print_json(call, files_listing_json(fs, 0, UINT_MAX));
    if (!call->json && fs)
        print_listing(fs, flag_text(call, &all_flag));
    else if (!call->json)
        puts("No file system. fdc info shows what is on the disk.");
    fdc_fs_free(fs);
    return ok;
}

static bool run(cli_call *call) {
    cli_image opened = {0};
    bool ok = image_open(call, call->operands[0], &opened) && list(call, opened.image.disk);
    image_close(&opened);
    return ok;
}

const cli_command ls_command = {
    .name = "ls",
    .operands = "IMAGE",
    .summary = "lists its files",
    .description = "Lists the files of an image, in the catalogue's order.",
    .example = "fdc ls game.trd",
    .least = 1,
    .most = 1,
    .flags = {&all_flag, &from_flag, &entry_flag},
    .run = run,
};
