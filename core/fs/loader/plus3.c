/* The +3. Its DOS runs with ROM 2 and RAM page 7 switched in, and sets carry for success. */
#include "z80_private.h"

enum {
    DOS_OPEN = 0x0106, /* file B with access C, by the name at HL; D and E say how */
    DOS_CLOSE = 0x0109,
    DOS_READ = 0x0112,        /* DE bytes of file B to HL, with page C at the top */
    DOS_SET_MESSAGE = 0x014E, /* A is 0: no call into BASIC to ask about a bad sector */
    DD_L_OFF_MOTOR = 0x019C,
    TO_READ = 1,
    AFTER_HEADER = 1,
    END_OF_NAME = 0xFF,
    PAGING_PORT = 0x7FFD,
    PAGING_COPY = 0x5B5C,
    PAGING_BITS = 0x17,
    DOS_PAGES = 0x07,
    BASIC_PAGES = 0x10,
};

static bool write_basic(const loader_plan *plan, fdc_buffer *text) {
    return fdc_loader_zx_basic(plan, "LOAD", fdc_loader_dotted_name, text);
}

static void switch_pages(loader_code *code, unsigned pages) {
    z80_word(code, Z80_LD_A_AT_NN, PAGING_COPY);
    z80_byte(code, Z80_AND_N, ~(unsigned)PAGING_BITS);
    z80_byte(code, Z80_OR_N, pages);
    z80_word(code, Z80_LD_AT_NN_A, PAGING_COPY);
    z80_word(code, Z80_LD_BC_NN, PAGING_PORT);
    z80(code, Z80_OUT_C_A);
}

/* On file 0. The reader starts with what it does on failure. */
static void call(loader_code *code, uint32_t routine, uint32_t c, uint32_t de, uint32_t hl) {
    z80_word(code, Z80_LD_BC_NN, c);
    z80_word(code, Z80_LD_DE_NN, de);
    z80_word(code, Z80_LD_HL_NN, hl);
    z80_word(code, Z80_CALL, routine);
    z80_word(code, Z80_JP_NC, code->origin);
}

static void open_file(const fdc_file *file, loader_code *code) {
    uint8_t name[FDC_NAME_MAX + 1];
    uint32_t size = (uint32_t)fdc_loader_dotted_name(file, name);
    name[size++] = END_OF_NAME;
    z80_byte(code, Z80_JR, size);
    fdc_buffer_append(&code->bytes, name, size);
    call(code, DOS_OPEN, TO_READ, AFTER_HEADER, z80_here(code) - size);
}

static uint32_t write_reader(loader_plan *plan, loader_code *code) {
    z80_stop_in_red(code);
    uint32_t entry = z80_here(code);
    z80_word(code, Z80_LD_SP_NN, plan->dos_stack);
    switch_pages(code, DOS_PAGES);
    z80(code, Z80_EI);
    z80(code, Z80_XOR_A);
    z80_word(code, Z80_CALL, DOS_SET_MESSAGE);
    for (const loader_piece *piece = plan->pieces; piece < plan->pieces + plan->piece_count;
         piece++) {
        const fdc_file *file = &plan->files[piece->file];
        if (!piece->offset)
            open_file(file, code);
        call(code, DOS_READ, 0, piece->size, piece->address);
        if (piece->offset + piece->size == (uint32_t)file->length) {
            z80_byte(code, Z80_LD_B_N, 0);
            z80_word(code, Z80_CALL, DOS_CLOSE);
        }
    }
    z80_word(code, Z80_CALL, DD_L_OFF_MOTOR);
    z80(code, Z80_DI);
    switch_pages(code, BASIC_PAGES);
    return entry;
}

/* The +3 keeps more variables where a 48K has its printer buffer. */
const loader_machine fdc_loader_plus3 = {
    .header_form = FDC_HEADER_FORM_PLUS3DOS,
    .first_ram = 0x4000,
    .basic_loads = {23755, LOADER_MEMORY},
    .basic_room = 256,
    .system = {{23296, 23734}},
    .workspace = {23734, 23755},
    .work_end = 0xBFE0,
    .dos_stack_size = 128,
    .write_basic = write_basic,
    .write_reader = write_reader,
};
