/* The parts of a machine code loader that are the same on every computer. */
#include "z80_private.h"

#include "../../base/bytes.h"

/* Code that returns has no BASIC to return to, and stops. */
static void write_closing(const loader_plan *plan, loader_code *code) {
    z80(code, Z80_DI);
    if (plan->machine->dos_stack_size || plan->takes_system)
        z80_word(code, Z80_LD_SP_NN, plan->stack);
    for (unsigned i = 0; i < plan->piece_count; i++) {
        const loader_piece *piece = &plan->pieces[i];
        uint32_t target = (uint32_t)plan->files[piece->file].start + piece->offset;
        if (piece->address != target)
            z80_copy(code, piece->address, target, piece->size);
    }
    if (!plan->takes_system)
        z80(code, Z80_EI);
    z80_word(code, Z80_CALL, plan->run);
    z80_stop(code);
}

static bool grow(uint32_t *room, size_t size) {
    bool grows = size > *room;
    *room = FDC_MAX(*room, (uint32_t)size);
    return grows;
}

/* False if a part needs more than the plan gave it, which it now has for another try. */
static bool write_parts(loader_plan *plan, fdc_buffer *image, uint32_t *enter) {
    bool had_buffer = plan->needs_buffer;
    loader_code code = {*image, plan->reader};
    code.bytes.size = 0;
    uint32_t reader_entry = plan->machine->write_reader(plan, &code);
    z80_word(&code, Z80_JP, plan->closing);
    uint32_t reader_size = (uint32_t)code.bytes.size;
    write_closing(plan, &code);
    uint32_t closing_size = (uint32_t)code.bytes.size - reader_size;

    code.origin = plan->scratch;
    *enter = z80_here(&code);
    if (plan->machine->write_opening)
        plan->machine->write_opening(plan, &code);
    z80(&code, Z80_DI);
    z80_copy(&code, plan->scratch, plan->reader, reader_size);
    z80_copy(&code, plan->scratch + reader_size, plan->closing, closing_size);
    z80_word(&code, Z80_JP, reader_entry);
    *image = code.bytes;

    bool grown = grow(&plan->reader_size, reader_size);
    grown |= grow(&plan->closing_size, closing_size);
    grown |= grow(&plan->image_size, image->size);
    return !grown && had_buffer == plan->needs_buffer;
}

/* The parts' sizes depend on the pieces, and those on where the parts lie. Sizes only grow. */
bool fdc_loader_assemble(loader_plan *plan, fdc_buffer *image, uint32_t *enter, fdc_error *error) {
    for (bool settled = false; !settled;) {
        if (!fdc_loader_plan_memory(plan, error))
            return false;
        settled = write_parts(plan, image, enter);
        if (image->failed)
            return FDC_FAIL_MEMORY(error);
        if (image->size > LOADER_LARGEST)
            return FDC_FAIL(error, FDC_DOES_NOT_FIT,
                            "a loader for so many files at such addresses is over %d bytes long; "
                            "join some of them",
                            LOADER_LARGEST);
    }
    return true;
}
