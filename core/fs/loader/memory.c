/* Who gets which memory while the files load. */
#include "loader_private.h"

#include "../../base/bytes.h"

enum {
    FOR_FILE = 1,
    FOR_WORK = 2, /* needed until all is read, so a file's bytes for it wait elsewhere */
    FOR_WAITING = 4,
    IN_SCREEN = 8,
    LEAST_STACK = 40,
};

static void mark(loader_plan *plan, uint32_t from, uint32_t to, uint8_t use) {
    for (uint32_t at = from; at < to; at++)
        plan->memory[at] |= use;
}

/* The top of the highest run below `end` without those `uses` that has `size` bytes; or else the
 * longest run. */
static loader_span find_run(const loader_plan *plan, uint32_t size, uint32_t end, uint8_t uses) {
    loader_span best = {0, 0};
    for (uint32_t at = end, top = end;
         at > plan->machine->first_ram && best.to - best.from < size;) {
        if (plan->memory[--at] & uses)
            top = at;
        else if (top - at > best.to - best.from)
            best = (loader_span){at, top};
    }
    return best;
}

/* Just below the code is where CLEAR would put the stack. The screen is seen, so it comes last. */
static loader_span find_free(const loader_plan *plan, uint32_t size, uint32_t end) {
    const uint8_t any = FOR_FILE | FOR_WORK | FOR_WAITING;
    loader_span run = find_run(plan, size, FDC_MIN(end, plan->lowest), any | IN_SCREEN);
    if (run.to - run.from < size)
        run = find_run(plan, size, end, any | IN_SCREEN);
    return run.to - run.from < size ? find_run(plan, size, end, any) : run;
}

static bool no_room(const loader_plan *plan, fdc_error *error) {
    uint32_t free_bytes = 0, waiting = 0;
    for (uint32_t at = plan->machine->first_ram; at < LOADER_MEMORY; at++) {
        free_bytes += !(plan->memory[at] & FOR_FILE);
        waiting += (plan->memory[at] & FOR_FILE) && (plan->memory[at] & FOR_WORK);
    }
    return FDC_FAIL(error, FDC_DOES_NOT_FIT,
                    "the files leave %u bytes of memory, which cannot hold a loader and what %s "
                    "needs while it reads%s; shorten or pack a file, or leave out the screen",
                    free_bytes, plan->fs->class->title,
                    waiting ? ", as they lie over its variables" : "");
}

/* Where nothing is free, it borrows the place of a file. */
static bool place_work(loader_plan *plan, uint32_t size, uint32_t end, uint32_t *address) {
    loader_span run = find_free(plan, size, end);
    if (run.to - run.from < size)
        run = find_run(plan, size, end, FOR_WORK | FOR_WAITING);
    mark(plan, run.from, run.to, FOR_WORK);
    *address = run.from;
    return run.to - run.from == size;
}

static bool place_parts(loader_plan *plan) {
    const loader_machine *machine = plan->machine;
    uint32_t size = plan->closing_size + LEAST_STACK;
    loader_span run = find_free(plan, size, LOADER_MEMORY);
    mark(plan, run.from, run.to, FOR_WAITING);
    plan->closing = run.from;
    plan->stack = run.to;
    bool ok = run.to - run.from == size &&
              place_work(plan, plan->needs_buffer ? machine->buffer_size : 0, LOADER_MEMORY,
                         &plan->buffer) &&
              place_work(plan, plan->reader_size, machine->work_end, &plan->reader) &&
              place_work(plan, machine->dos_stack_size, machine->work_end, &plan->dos_stack);
    plan->dos_stack += machine->dos_stack_size;
    return ok;
}

static bool overlap(uint32_t a, uint32_t a_size, uint32_t b, uint32_t b_size) {
    return a < b + b_size && b < a + a_size;
}

/* Where a file that lies over the system can wait whole, partly in its own place. 0 for nowhere. */
static uint32_t shift_file(loader_plan *plan, const fdc_file *file) {
    uint32_t start = (uint32_t)file->start, length = (uint32_t)file->length;
    uint8_t uses = 0;
    for (const fdc_file *other = plan->files; other < plan->files + plan->count; other++)
        if (other != file &&
            overlap(start, length, (uint32_t)other->start, (uint32_t)other->length))
            return 0;
    for (uint32_t at = start; at < start + length; at++) {
        uses |= plan->memory[at];
        plan->memory[at] &= ~FOR_FILE;
    }
    loader_span run = find_free(plan, length, LOADER_MEMORY);
    mark(plan, start, start + length, FOR_FILE);
    if (!(uses & FOR_WORK) || run.to - run.from < length)
        return 0;
    mark(plan, run.from, run.to, FOR_WAITING);
    return run.from;
}

static bool add_piece(loader_plan *plan, loader_piece piece) {
    if (!piece.size || plan->piece_count == LOADER_MAX_PIECES)
        return false;
    plan->pieces[plan->piece_count++] = piece;
    return true;
}

static bool cut_file(loader_plan *plan, unsigned file) {
    uint32_t start = (uint32_t)plan->files[file].start, length = (uint32_t)plan->files[file].length;
    for (uint32_t offset = 0, size; offset < length; offset += size) {
        const uint8_t *uses = plan->memory + start + offset;
        uint32_t address = start + offset;
        for (size = 1; offset + size < length && !((uses[size] ^ uses[0]) & FOR_WORK);)
            size++;
        if (uses[0] & FOR_WORK) {
            loader_span run = find_free(plan, size, LOADER_MEMORY);
            mark(plan, run.from, run.to, FOR_WAITING);
            address = run.from;
            size = run.to - run.from;
        }
        if (!add_piece(plan, (loader_piece){file, offset, size, address}))
            return false;
    }
    return true;
}

/* The opening copies the other parts out of itself, so it must lie clear of where they go. */
static bool place_scratch(loader_plan *plan) {
    for (plan->scratch = LOADER_SCRATCH; plan->scratch + plan->image_size <= LOADER_SCRATCH_END;
         plan->scratch++)
        if (!overlap(plan->scratch, plan->image_size, plan->reader, plan->reader_size) &&
            !overlap(plan->scratch, plan->image_size, plan->closing, plan->closing_size))
            return true;
    return false;
}

static void mark_needs(loader_plan *plan) {
    const loader_machine *machine = plan->machine;
    const fdc_dos *dos = plan->fs->class->dos;
    memset(plan->memory, 0, sizeof plan->memory);
    mark(plan, dos->screen, dos->screen + dos->screen_size, IN_SCREEN);
    mark(plan, machine->workspace.from, machine->workspace.to, FOR_WORK);
    for (unsigned i = 0; i < plan->count; i++) {
        uint32_t start = (uint32_t)plan->files[i].start, length = (uint32_t)plan->files[i].length;
        mark(plan, start, start + length, FOR_FILE);
        for (size_t k = 0; k < FDC_COUNT(machine->system); k++) {
            loader_span span = machine->system[k];
            mark(plan, span.from, span.to, FOR_WORK);
            plan->takes_system |= overlap(start, length, span.from, span.to - span.from);
        }
    }
}

static bool try_plan(loader_plan *plan, bool whole_files) {
    uint32_t shifted[FDC_LOADER_MAX_FILES] = {0};
    mark_needs(plan);
    for (unsigned i = 0; whole_files && i < plan->count; i++)
        shifted[i] = shift_file(plan, &plan->files[i]);
    plan->piece_count = 0;
    bool ok = place_parts(plan);
    for (unsigned i = 0; ok && i < plan->count; i++)
        ok =
            shifted[i]
                ? add_piece(plan, (loader_piece){i, 0, (uint32_t)plan->files[i].length, shifted[i]})
                : cut_file(plan, i);
    return ok && place_scratch(plan);
}

bool fdc_loader_plan_memory(loader_plan *plan, fdc_error *error) {
    return (plan->machine->slow_in_pieces && try_plan(plan, true)) || try_plan(plan, false) ||
           no_room(plan, error);
}
