/* The BASIC of both Spectrums' loaders. */
#include "z80_private.h"

enum {
    PROG = 23635, /* holds where the program starts */
    MOVER_SIZE = 15,
};

static void add_codes(fdc_buffer *text, const uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < size; i++)
        fdc_buffer_printf(text, "\\{%u}", bytes[i]);
}

bool fdc_loader_zx_basic(const loader_plan *plan, const char *load,
                         size_t (*name_of)(const fdc_file *, uint8_t *), fdc_buffer *text) {
    unsigned line = 0;
    if (plan->lowest < LOADER_MEMORY)
        fdc_buffer_printf(text, "%u CLEAR %u\n", line += 10, plan->lowest - 1);
    for (unsigned i = 0; i < plan->count; i++) {
        uint8_t name[FDC_NAME_MAX];
        size_t size = name_of(&plan->files[i], name);
        if (!size || memchr(name, '"', size))
            return false;
        fdc_buffer_printf(text, "%u %s \"", line += 10, load);
        add_codes(text, name, size);
        fdc_buffer_printf(text, "\" CODE %d\n", plan->files[i].start);
    }
    fdc_buffer_printf(text, "%u RANDOMIZE USR %u\n", line + 10, plan->run);
    return true;
}

/* USR gives its own address in BC, so the REM may lie anywhere. */
void fdc_loader_zx_carrier(const loader_plan *plan, const fdc_buffer *image, uint32_t enter,
                           fdc_buffer *text) {
    loader_code mover = {0};
    z80_word(&mover, Z80_LD_HL_NN, MOVER_SIZE);
    z80(&mover, Z80_ADD_HL_BC);
    z80_word(&mover, Z80_LD_DE_NN, plan->scratch);
    z80_word(&mover, Z80_LD_BC_NN, (uint32_t)image->size);
    z80(&mover, Z80_LDIR);
    z80_word(&mover, Z80_JP, enter);
    text->failed |= mover.bytes.failed;
    fdc_buffer_printf(text, "10 REM ");
    add_codes(text, mover.bytes.data, mover.bytes.size);
    add_codes(text, image->data, image->size);
    fdc_buffer_printf(text, "\n20 CLEAR %d: RANDOMIZE USR (PEEK %d+256*PEEK %d+5)\n",
                      LOADER_SCRATCH - 1, PROG, PROG + 1);
    fdc_buffer_free(&mover.bytes);
}
