/* Where a catalogue, its system sector and the disk disagree. */
#include "trdos_private.h"

#include "../../base/bytes.h"

static bool overlap(const fdc_trdos_entry *a, const fdc_trdos_entry *b) {
    return FDC_MAX(fdc_trdos_entry_position(a), fdc_trdos_entry_position(b)) <
           FDC_MIN(fdc_trdos_end(a), fdc_trdos_end(b));
}

/* Track 0 is unused past the system sector, and boot programs are often put there. */
static void check_file(const fdc_trdos *dos, unsigned index, fdc_remarks *faults) {
    const fdc_trdos_entry *entry = &dos->entries[index];
    fdc_name_text name = fdc_fs_full_text(&dos->fs, &dos->files[index].name);
    if (entry->first_sector >= FDC_TRDOS_SECTORS ||
        fdc_trdos_entry_position(entry) < FDC_TRDOS_SYSTEM_SECTOR ||
        fdc_trdos_end(entry) > dos->capacity)
        fdc_remark_file(
            faults, "outside_disk", (int)index,
            "\"%s\", %u sectors from track %u sector %u, lies outside the disk's file area",
            name.text, entry->sectors, entry->first_track, entry->first_sector);
    for (unsigned i = 0; i < index; i++) {
        if (!dos->files[i].deleted && overlap(entry, &dos->entries[i])) {
            fdc_remark_file(faults, "overlap", (int)index, "\"%s\" shares sectors with \"%s\"",
                            name.text, fdc_fs_full_text(&dos->fs, &dos->files[i].name).text);
            break;
        }
    }
}

static void check_count(fdc_remarks *faults, const char *code, const char *what, unsigned stated,
                        unsigned real) {
    if (stated != real)
        fdc_remark_file(faults, code, -1, "the system sector counts %u %s, but there are %u",
                        stated, what, real);
}

/* A disk may be formatted past its type's cylinders, or short of them. */
static void check_space(const fdc_trdos *dos, fdc_remarks *faults) {
    const fdc_disk *disk = dos->fs.volume.disk;
    uint8_t type = dos->system[FDC_TRDOS_AT_DISK_TYPE];
    unsigned cylinders, sides;
    if (!fdc_trdos_disk_shape(type, &cylinders, &sides) || sides > disk->sides ||
        sides != dos->sides)
        fdc_remark_file(faults, "disk_type", -1,
                        "the disk type %02X is not that of this %ux%u disk", type, disk->cylinders,
                        disk->sides);
    fdc_trdos_space space = fdc_trdos_stated_space(dos);
    unsigned files_end = fdc_trdos_files_end(dos, dos->fs.catalogue.count);
    if (space.position < files_end)
        fdc_remark_file(
            faults, "first_free", -1,
            "the system sector has the free space start at sector %u, but sectors up to "
            "%u are in use",
            space.position, files_end - 1);
    unsigned start = FDC_MAX(space.position, files_end), end = start + space.count;
    unsigned usual_end = FDC_MIN(cylinders * dos->sides * FDC_TRDOS_SECTORS, dos->capacity);
    if (end < usual_end || end > disk->cylinders * dos->sides * FDC_TRDOS_SECTORS)
        check_count(faults, "free_count", "free sectors", space.count,
                    usual_end - FDC_MIN(start, usual_end));
}

void fdc_trdos_check(const fdc_fs *fs, fdc_remarks *faults) {
    const fdc_trdos *dos = (const fdc_trdos *)fs;
    unsigned deleted = 0;
    for (unsigned i = 0; i < fs->catalogue.count; i++) {
        deleted += dos->files[i].deleted;
        if (!dos->files[i].deleted && dos->files[i].sectors)
            check_file(dos, i, faults);
    }
    if (dos->system[FDC_TRDOS_AT_MARK] != FDC_TRDOS_MARK) {
        fdc_remark_file(faults, "no_mark", -1, "the system sector lacks the TR-DOS mark");
        return;
    }
    check_count(faults, "file_count", "entries", dos->system[FDC_TRDOS_AT_FILE_COUNT],
                fs->catalogue.count);
    check_count(faults, "deleted_count", "erased files", dos->system[FDC_TRDOS_AT_DELETED_COUNT],
                deleted);
    check_space(dos, faults);
}
