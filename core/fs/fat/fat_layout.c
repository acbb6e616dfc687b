/* Where the tables, the root directory and the clusters are. */
#include "fat_private.h"

#include <string.h>

#include "../../base/bytes.h"

enum {
    /* In the boot sector's parameter block. */
    AT_SECTOR_SIZE = 11,
    AT_CLUSTER_SECTORS = 13,
    AT_RESERVED = 14,
    AT_COPIES = 16,
    AT_ROOT_ENTRIES = 17,
    AT_TOTAL = 19,
    AT_TABLE_SECTORS = 22,
    AT_TRACK_SECTORS = 24,
    AT_SIDES = 26,
    BLOCK_END = 28,

    MOST_ROOT_ENTRIES = 1024,
    USUAL_SECTOR = 512,
    LOWEST_MEDIA = 0xF0
};

/* DOS 1 and MSX-DOS 1 go by the media byte that starts the table. Each of these has one boot
 * sector and two tables. */
static const struct {
    uint8_t media, cylinders, sides, track_sectors, cluster_sectors, table_sectors, root_entries;
} MEDIA[] = {
    {0xFE, 40, 1, 8, 1, 1, 64},   {0xFF, 40, 2, 8, 2, 1, 112},  {0xFC, 40, 1, 9, 1, 2, 64},
    {0xFD, 40, 2, 9, 2, 2, 112},  {0xFA, 80, 1, 8, 2, 1, 112},  {0xFA, 80, 1, 8, 2, 2, 112},
    {0xFB, 80, 2, 8, 2, 2, 112},  {0xF8, 80, 1, 9, 2, 2, 112},  {0xF9, 80, 2, 9, 2, 3, 112},
    {0xF9, 80, 2, 15, 1, 7, 224}, {0xF0, 80, 2, 18, 1, 9, 224},
};

fdc_place fdc_fat_place(const fdc_fat_layout *layout, unsigned sector) {
    unsigned track = sector / layout->track_sectors;
    return (fdc_place){track / layout->sides, track % layout->sides,
                       sector % layout->track_sectors + 1};
}

/* Works out the rest of a layout. False if it makes no sense. */
static bool complete(const fdc_volume *volume, fdc_fat_layout *layout) {
    const fdc_disk *disk = volume->disk;
    unsigned size = layout->sector_size, cluster = layout->cluster_sectors;
    if (size < 128 || size > FDC_FAT_MAX_SECTOR || size & (size - 1) || !cluster ||
        cluster & (cluster - 1) || layout->copies < 1 || layout->copies > 2 ||
        !layout->table_sectors || !layout->root_entries ||
        layout->root_entries > MOST_ROOT_ENTRIES || layout->sides < 1 || layout->sides > 2 ||
        !layout->track_sectors || layout->track_sectors > 63 ||
        layout->total > FDC_MAX_CYLINDERS * FDC_MAX_SIDES * layout->track_sectors)
        return false;
    /* A bare image of 80 tracks on one side has the size and the order of 40 on two. */
    if (layout->total == disk->cylinders * disk->sides * layout->track_sectors)
        layout->sides = disk->sides;
    layout->root = layout->reserved + layout->copies * layout->table_sectors;
    layout->data = layout->root + (layout->root_entries * FDC_FAT_ENTRY + size - 1) / size;
    if (layout->data >= layout->total)
        return false;
    unsigned clusters = (layout->total - layout->data) / cluster;
    layout->cluster_end =
        FDC_MIN(FDC_FAT_FIRST_CLUSTER + clusters, layout->table_sectors * size * 2 / 3);
    return clusters <= FDC_FAT_MAX_CLUSTERS;
}

/* Neither the jump nor the mark at the sector's end is asked for: an Atari ST writes neither. */
static bool read_parameters(fdc_volume *volume, fdc_fat_layout *layout, fdc_error *error) {
    uint8_t boot[BLOCK_END];
    if (!fdc_volume_read(volume, (fdc_place){0, 0, 1}, boot, sizeof boot, error))
        return false;
    *layout = (fdc_fat_layout){.sector_size = fdc_get_le16(boot + AT_SECTOR_SIZE),
                               .track_sectors = fdc_get_le16(boot + AT_TRACK_SECTORS),
                               .sides = fdc_get_le16(boot + AT_SIDES),
                               .total = fdc_get_le16(boot + AT_TOTAL),
                               .cluster_sectors = boot[AT_CLUSTER_SECTORS],
                               .reserved = FDC_MAX(fdc_get_le16(boot + AT_RESERVED), 1),
                               .copies = boot[AT_COPIES],
                               .table_sectors = fdc_get_le16(boot + AT_TABLE_SECTORS),
                               .root_entries = fdc_get_le16(boot + AT_ROOT_ENTRIES)};
    return complete(volume, layout) && fdc_first_track_has(volume, 1, layout->sector_size);
}

/* The media byte, if a table starts in this sector; else 0. */
static uint8_t media_at(fdc_volume *volume, fdc_place place, fdc_error *error) {
    uint8_t start[3];
    return fdc_volume_read(volume, place, start, sizeof start, error) && start[0] >= LOWEST_MEDIA &&
                   start[1] == 0xFF && start[2] == 0xFF
               ? start[0]
               : 0;
}

/* The track and the place of the second table must bear the media byte out. */
static bool read_media(fdc_volume *volume, fdc_fat_layout *layout, fdc_error *error) {
    uint8_t media = media_at(volume, (fdc_place){0, 0, 2}, error);
    for (size_t i = 0; i < FDC_COUNT(MEDIA); i++) {
        unsigned sectors = MEDIA[i].track_sectors;
        *layout = (fdc_fat_layout){.sector_size = USUAL_SECTOR,
                                   .track_sectors = sectors,
                                   .sides = MEDIA[i].sides,
                                   .total = MEDIA[i].cylinders * MEDIA[i].sides * sectors,
                                   .cluster_sectors = MEDIA[i].cluster_sectors,
                                   .reserved = 1,
                                   .copies = 2,
                                   .table_sectors = MEDIA[i].table_sectors,
                                   .root_entries = MEDIA[i].root_entries};
        if (media == MEDIA[i].media && fdc_first_track_has(volume, sectors, USUAL_SECTOR) &&
            !fdc_first_track_has(volume, FDC_MAX(sectors, 9) + 1, USUAL_SECTOR) &&
            media_at(volume, fdc_fat_place(layout, 1 + layout->table_sectors), error) == media)
            return complete(volume, layout);
    }
    return false;
}

bool fdc_fat_ends_directory(const uint8_t *entry) {
    bool filler = entry[0] != FDC_FAT_ERASED && memcmp(entry, entry + 1, FDC_FAT_ENTRY - 1) == 0;
    return !entry[0] || filler;
}

static bool is_likely_entry(const fdc_fat_layout *layout, const uint8_t *entry) {
    return !(entry[FDC_FAT_AT_ATTRIBUTES] & FDC_FAT_NO_ATTRIBUTE) &&
           (entry[FDC_FAT_AT_ATTRIBUTES] == FDC_FAT_LONG_NAME ||
            fdc_get_le16(entry + FDC_FAT_AT_CLUSTER) < layout->cluster_end ||
            fdc_get_le32(entry + FDC_FAT_AT_SIZE) < layout->total * layout->sector_size);
}

/* A game that loads by itself may keep the parameters, and have its code where the directory was.
 * A directory that cannot be read is left to the loading, which says why. */
static bool has_directory(fdc_volume *volume, const fdc_fat_layout *layout, fdc_error *error) {
    uint8_t sector[FDC_FAT_MAX_SECTOR];
    unsigned likely = 0, junk = 0;
    bool marked = media_at(volume, fdc_fat_place(layout, layout->reserved), error);
    if (!fdc_volume_read(volume, fdc_fat_place(layout, layout->root), sector, layout->sector_size,
                         error))
        return marked;
    for (const uint8_t *entry = sector;
         entry < sector + layout->sector_size && !fdc_fat_ends_directory(entry);
         entry += FDC_FAT_ENTRY)
        if (entry[0] != FDC_FAT_ERASED)
            ++*(is_likely_entry(layout, entry) ? &likely : &junk);
    return likely ? likely >= junk : !junk && (marked || !sector[0]);
}

bool fdc_fat_find_layout(fdc_volume *volume, fdc_fat_layout *layout, fdc_error *error) {
    error->code = FDC_OK;
    bool found = (read_parameters(volume, layout, error) || read_media(volume, layout, error)) &&
                 has_directory(volume, layout, error);
    return found || (!error->code && FDC_FAIL(error, FDC_NO_FILESYSTEM, "the disk has no FAT12"));
}
