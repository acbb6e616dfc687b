/* The disks in a lease's units. Each keeps its address, so the board sees no disk change when an
 * operation fills it with the newest tracks and empties it again. */
#include "private.h"
#include "server/base/memory.h"

static const fdc_unit *unit_of(const fdcd_lease *lease, unsigned index) {
    return &lease->board.cable.drives[index].unit;
}

/* The disk of a unit that holds `image`, or NULL. */
static fdc_disk *disk_of(const fdcd_lease *lease, int64_t image) {
    for (unsigned i = 0; image && i < FDC_MAX_UNITS; i++)
        if (lease->images[i] == image)
            return unit_of(lease, i)->disk;
    return NULL;
}

static void drop_tracks(fdc_disk *disk) {
    for (unsigned cylinder = 0; cylinder < disk->cylinders; cylinder++)
        for (unsigned side = 0; side < disk->sides; side++)
            fdc_disk_put(disk, cylinder, side, NULL);
}

static void plug(fdcd_lease *lease, unsigned index, int64_t image, fdc_unit unit, fdc_disk *disk) {
    int64_t old_image = lease->images[index];
    fdc_disk *old_disk = unit_of(lease, index)->disk;
    unit.disk = disk;
    fdc_board_connect(&lease->board, index, &unit);
    lease->images[index] = image;
    if (!disk_of(lease, old_image))
        fdc_disk_free(old_disk);
}

static void eject(fdcd_lease *lease, int64_t image) {
    for (unsigned i = 0; i < FDC_MAX_UNITS; i++)
        if (lease->images[i] == image)
            plug(lease, i, 0, *unit_of(lease, i), NULL);
}

void lease_free_disks(fdcd_lease *lease) {
    for (unsigned i = 0; i < FDC_MAX_UNITS; i++)
        if (lease->images[i])
            eject(lease, lease->images[i]);
}

bool lease_connect(fdcd_pool *pool, fdcd_lease *lease, unsigned index, int64_t image,
                   const fdc_unit *unit, fdcd_problem *problem) {
    fdc_disk *disk = disk_of(lease, image);
    if (image) {
        fdcd_snapshot snapshot;
        if (!store_snapshot(pool->store, image, 0, &snapshot, problem))
            return false;
        if (!disk)
            disk = fdc_disk_new(snapshot.image.cylinders, snapshot.image.sides);
        if (!disk)
            return FAIL_MEMORY(problem);
        disk->write_protected = snapshot.image.write_protected;
    }
    plug(lease, index, image, *unit, disk);
    memory_insist(true);
    return true;
}

/* The lowest image above `after`, or 0. Locking in that order cannot deadlock. */
static int64_t next_image(const fdcd_lease *lease, int64_t after) {
    int64_t next = 0;
    for (unsigned i = 0; i < FDC_MAX_UNITS; i++)
        if (lease->images[i] > after && (!next || lease->images[i] < next))
            next = lease->images[i];
    return next;
}

static bool open_images(fdcd_operation *operation, fdcd_lease *lease) {
    for (int64_t image = next_image(lease, 0); image; image = next_image(lease, image)) {
        if (operation_write(operation, image))
            continue;
        if (operation->problem->kind != PROBLEM_NO_IMAGE)
            return false;
        operation->problem->kind = PROBLEM_NONE;
        eject(lease, image);
    }
    return true;
}

/* The operation is about the image in the first unit that has one. */
static bool choose_subject(fdcd_operation *operation, const fdcd_lease *lease) {
    for (unsigned unit = 0; unit < FDC_MAX_UNITS; unit++) {
        for (unsigned i = 0; i < operation->operand_count; i++) {
            const fdcd_image *image = &operation->operands[i].snapshot.image;
            if (image->id == lease->images[unit]) {
                operation->subject = &operation->operands[i];
                return precondition_check(&operation->precondition, image, operation->problem);
            }
        }
    }
    return true;
}

static void move_into_unit(fdcd_operand *operand, fdc_disk *in_unit) {
    fdc_disk emptied = *in_unit;
    *in_unit = *operand->disk;
    *operand->disk = emptied;
    fdc_disk_free(operand->disk);
    operand->disk = in_unit;
}

fdc_host *operation_use_lease(fdcd_operation *operation, fdcd_lease *lease) {
    fdcd_precondition precondition = operation->precondition;
    operation->precondition = (fdcd_precondition){0};
    bool opened = open_images(operation, lease);
    operation->precondition = precondition;
    if (!opened || !choose_subject(operation, lease))
        return NULL;
    for (unsigned i = 0; i < operation->operand_count; i++) {
        fdcd_operand *operand = &operation->operands[i];
        move_into_unit(operand, disk_of(lease, operand->snapshot.image.id));
    }
    operation->lease = lease;
    operation->board = lease->board;
    operation->entry.previous = lease->last_operation;
    return operation_start_host(operation, &lease->board);
}

void lease_detach(fdcd_operation *operation) {
    fdcd_lease *lease = operation->lease;
    if (operation->committed)
        lease->last_operation = operation->entry.id;
    else
        lease->board = operation->board;
    for (unsigned i = 0; i < operation->operand_count; i++) {
        drop_tracks(operation->operands[i].disk);
        operation->operands[i].disk = NULL;
    }
}
