#include <stdio.h>
#include <stdlib.h>

#include "common/crew.h"
#include "common/text.h"
#include "private.h"

fdcd_operation *operation_new(fdcd_pool *pool, const char *kind, const char *type,
                              fdcd_problem *problem) {
    fdcd_operation *operation = calloc(1, sizeof *operation);
    if (!operation) {
        (void)FAIL_MEMORY(problem);
        return NULL;
    }
    operation->pool = pool;
    operation->store = pool->store;
    operation->problem = problem;
    snprintf(operation->entry.kind, sizeof operation->entry.kind, "%s", kind);
    snprintf(operation->entry.type, sizeof operation->entry.type, "%s", type ? type : "");
    return operation;
}

static fdcd_operand *add_operand(fdcd_operation *operation, bool writable) {
    if (operation->operand_count == FDC_MAX_UNITS) {
        problem_set(operation->problem, PROBLEM_LIMIT, "an operation takes at most %d disks",
                    FDC_MAX_UNITS);
        return NULL;
    }
    fdcd_operand *operand = &operation->operands[operation->operand_count++];
    operand->writable = writable;
    return operand;
}

static void consider_as_subject(fdcd_operation *operation, fdcd_operand *operand) {
    if (!operation->subject || (operand->writable && !operation->subject->writable))
        operation->subject = operand;
}

typedef enum {
    TO_READ,
    TO_WRITE,
    TO_REPLACE /* its tracks do not matter, so its list of them may be damaged */
} purpose;

static bool take_snapshot(fdcd_operation *operation, int64_t image, int64_t version, purpose use,
                          fdcd_snapshot *snapshot) {
    return store_snapshot(operation->store, image, version, snapshot, operation->problem) ||
           (use == TO_REPLACE && operation->problem->kind == PROBLEM_DAMAGED && snapshot->image.id);
}

static fdcd_operand *open_image(fdcd_operation *operation, int64_t image, int64_t version,
                                purpose use) {
    fdcd_problem *problem = operation->problem;
    bool writable = use != TO_READ;
    fdcd_operand *operand = add_operand(operation, writable);
    if (!operand)
        return NULL;
    bool locks = writable && !operation->dry_run;
    if ((locks && !pool_lock(operation->pool, &operand->lock, image, problem)) ||
        !take_snapshot(operation, image, version, use, &operand->snapshot)) {
        pool_unlock(operation->pool, &operand->lock);
        operation->operand_count--;
        return NULL;
    }
    consider_as_subject(operation, operand);
    bool guarded = writable && operand == operation->subject;
    return !guarded ||
                   precondition_check(&operation->precondition, &operand->snapshot.image, problem)
               ? operand
               : NULL;
}

static fdc_disk *load_version(fdcd_operation *operation, fdcd_operand *operand,
                              const fdcd_snapshot *snapshot) {
    unsigned cylinder, side;
    operand->disk = store_salvage_disk(operation->store, snapshot, operation->problem);
    if (!operand->disk || !store_find_loss(operand->disk, false, &cylinder, &side))
        return operand->disk;
    operand->as_loaded = fdc_disk_copy(operand->disk);
    return operand->as_loaded || FAIL_MEMORY(operation->problem) ? operand->disk : NULL;
}

static fdc_disk *load(fdcd_operation *operation, fdcd_operand *operand) {
    return operand ? load_version(operation, operand, &operand->snapshot) : NULL;
}

fdc_disk *operation_write(fdcd_operation *operation, int64_t image) {
    return load(operation, open_image(operation, image, 0, TO_WRITE));
}

fdc_disk *operation_read(fdcd_operation *operation, int64_t image, int64_t version) {
    return load(operation, open_image(operation, image, version, TO_READ));
}

bool operation_revert(fdcd_operation *operation, int64_t image, int64_t version) {
    fdcd_operand *operand = open_image(operation, image, 0, TO_REPLACE);
    fdcd_snapshot old;
    if (!operand || !store_snapshot(operation->store, image, version, &old, operation->problem))
        return false;
    if (old.image.write_protected)
        return FAIL(operation->problem, PROBLEM_WRITE_PROTECTED,
                    "image %" PRId64 " is write-protected", image);
    operation->always_new_version = true;
    return load_version(operation, operand, &old);
}

fdc_disk *operation_create(fdcd_operation *operation, fdc_disk *disk, const char *name,
                           const char *source_format) {
    fdcd_operand *operand =
        disk || FAIL_MEMORY(operation->problem) ? add_operand(operation, true) : NULL;
    if (!operand) {
        fdc_disk_free(disk);
        return NULL;
    }
    fdcd_image *image = &operand->snapshot.image;
    *image = (fdcd_image){.write_protected = disk->write_protected};
    snprintf(image->name, sizeof image->name, "%s", name ? name : "");
    snprintf(image->source_format, sizeof image->source_format, "%s",
             source_format ? source_format : "");
    operand->disk = disk;
    consider_as_subject(operation, operand);
    return disk;
}

/* So that the operation's trace can be replayed with them. */
static void note_other_units(fdcd_operation *operation, const fdc_board *board) {
    for (unsigned index = 1; index < FDC_MAX_UNITS; index++) {
        const fdc_unit *unit = &board->cable.drives[index].unit;
        for (unsigned i = 0; unit->disk && i < operation->operand_count; i++) {
            const fdcd_image *image = &operation->operands[i].snapshot.image;
            if (operation->operands[i].disk == unit->disk)
                operation->journal.others[index - 1] = (fdc_other_unit){
                    (uint64_t)image->id, (uint64_t)image->version, unit->cylinders, unit->sides};
        }
    }
}

fdc_host *operation_start_host(fdcd_operation *operation, fdc_board *board) {
    fdc_host *host = &operation->host;
    fdc_host_init(host, board, operation->unlogged ? NULL : &operation->journal);
    note_other_units(operation, board);
    host->run_tasks = crew_run;
    host->progress = operation->progress;
    host->progress_context = operation->progress_context;
    operation->start = fdc_host_now(host);
    return host;
}

/* A look at a disk to choose its board is a guess in any case, so damage does not void it. */
static void forget_needs(fdcd_operation *operation) {
    for (unsigned i = 0, cylinder, side; i < operation->operand_count; i++) {
        fdc_disk *disk = operation->operands[i].as_loaded;
        while (disk && store_find_loss(disk, true, &cylinder, &side))
            disk->tracks[cylinder][side]->needed = false;
    }
}

fdc_host *operation_borrow(fdcd_operation *operation, fdc_board_model model, const fdc_unit *units,
                           unsigned unit_count) {
    if (!operation->borrowed && !pool_borrow_drive(operation->pool, operation->problem))
        return NULL;
    operation->borrowed = true;
    if (operation->host.board) {
        size_t event_limit = operation->journal.event_limit;
        fdc_journal_free(&operation->journal);
        operation->journal = (fdc_journal){.event_limit = event_limit};
    } else {
        forget_needs(operation);
    }
    fdc_board_init(&operation->board, model);
    for (unsigned i = 0; i < unit_count; i++)
        fdc_board_connect(&operation->board, i, &units[i]);
    return operation_start_host(operation, &operation->board);
}

static void return_drive(fdcd_operation *operation) {
    if (operation->borrowed)
        pool_return_drive(operation->pool);
    operation->borrowed = false;
}

/* False if memory is short for the journal. */
static bool stop_host(fdcd_operation *operation, fdc_buffer *blob) {
    fdc_host *host = &operation->host;
    if (!host->board)
        return true;
    fdc_host_finish(host);
    operation->entry.emulated_us = (int64_t)((fdc_host_now(host) - operation->start) / FDC_US(1));
    operation->entry.commands = (int64_t)host->commands;
    bool packed = operation->unlogged || fdc_journal_pack(&operation->journal, blob);
    fdc_journal_free(&operation->journal);
    operation->journal = (fdc_journal){0};
    return_drive(operation);
    return packed;
}

bool operation_keep_result(fdcd_operation *operation, const json_t *json) {
    free(operation->result);
    operation->result = text_of_json(json, JSON_COMPACT);
    return operation->result || FAIL_MEMORY(operation->problem);
}

/* Without `keep`, only the log is written, and an image that does not exist yet is left out. */
static bool commit(fdcd_operation *operation, const fdc_buffer *blob, bool keep,
                   fdcd_problem *problem) {
    fdcd_change changes[FDC_MAX_UNITS];
    unsigned count = 0;
    fdcd_operand *first = operation->subject;
    for (unsigned i = 0; i < operation->operand_count; i++) {
        size_t index = ((size_t)(first - operation->operands) + i) % operation->operand_count;
        fdcd_operand *operand = &operation->operands[index];
        if (keep || operand->snapshot.image.id)
            changes[count++] =
                (fdcd_change){.snapshot = &operand->snapshot,
                              .disk = keep && operand->writable ? operand->disk : NULL,
                              .always = operation->always_new_version};
    }
    fdcd_commit whole = {.changes = changes,
                         .change_count = count,
                         .entry = &operation->entry,
                         .journal = blob,
                         .job = operation->job};
    if (!operation->entry.error.kind) {
        whole.result = operation->result;
        whole.key = operation->key;
    }
    return store_commit(operation->store, &whole, problem);
}

/* A request that was turned away before it reached a disk is no event in that disk's life. */
static bool worth_logging(fdcd_problem_kind kind) {
    return kind != PROBLEM_NO_IMAGE && kind != PROBLEM_NO_VERSION && kind != PROBLEM_BUSY &&
           kind != PROBLEM_NO_DRIVE && kind != PROBLEM_VERSION_MISMATCH;
}

static void log_failure(fdcd_operation *operation, const fdc_buffer *blob) {
    fdcd_problem *problem = operation->problem, of_log;
    if (problem->kind == PROBLEM_NONE)
        (void)FAIL_MEMORY(problem);
    operation->entry.error = *problem;
    /* On a full disk the first cause matters more. Memory, though, is worth another try. */
    if (!operation->unlogged && worth_logging(problem->kind) &&
        !commit(operation, blob, false, &of_log) && of_log.kind == PROBLEM_NO_MEMORY)
        *problem = of_log;
}

static void unlock_images(fdcd_operation *operation) {
    for (unsigned i = 0; i < operation->operand_count; i++)
        pool_unlock(operation->pool, &operation->operands[i].lock);
}

/* To the controller, a track that could not be loaded or written looks like a fault of the disk. */
static bool disks_were_true(const fdcd_operation *operation) {
    for (unsigned i = 0; i < operation->operand_count; i++) {
        const fdcd_operand *operand = &operation->operands[i];
        if (operand->disk && operand->disk->out_of_memory)
            return FAIL_MEMORY(operation->problem);
        if (operand->as_loaded &&
            !store_check_needs(operand->as_loaded, &operand->snapshot.image, operation->problem))
            return false;
    }
    return true;
}

/* What the controller saw then is no record of the disk. */
static void discard_findings(fdcd_operation *operation, fdc_buffer *blob) {
    fdc_buffer_free(blob);
    if (operation->job) {
        free(operation->job->result);
        operation->job->result = NULL;
    }
}

bool operation_finish(fdcd_operation *operation, bool ok) {
    if (!operation)
        return false;
    fdcd_problem *problem = operation->problem;
    const fdcd_operand *first = operation->subject;
    fdc_buffer blob = {0};
    bool packed = stop_host(operation, &blob);
    if (!disks_were_true(operation) || !(packed || FAIL_MEMORY(problem))) {
        discard_findings(operation, &blob);
        ok = false;
    }
    ok = ok &&
         (!first || first->writable ||
          precondition_check(&operation->precondition, &first->snapshot.image, problem)) &&
         (operation->unlogged || commit(operation, &blob, !operation->dry_run, problem));
    if (!ok)
        log_failure(operation, &blob);
    fdc_buffer_free(&blob);
    unlock_images(operation);
    if (first)
        operation->image = first->snapshot.image;
    operation->committed = ok;
    return ok;
}

void operation_free(fdcd_operation *operation) {
    if (!operation)
        return;
    if (operation->lease)
        lease_detach(operation);
    return_drive(operation);
    unlock_images(operation);
    for (unsigned i = 0; i < operation->operand_count; i++) {
        fdc_disk_free(operation->operands[i].disk);
        fdc_disk_free(operation->operands[i].as_loaded);
    }
    fdc_journal_free(&operation->journal);
    free(operation->result);
    free(operation);
}
