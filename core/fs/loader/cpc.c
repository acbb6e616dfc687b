/* The CPC. AMSDOS takes over the firmware's tape calls, which set carry for success. */
#include "z80_private.h"

enum {
    CAS_IN_OPEN = 0xBC77, /* the B bytes of name at HL, with a buffer at DE */
    CAS_IN_CLOSE = 0xBC7A,
    CAS_IN_CHAR = 0xBC80,
    CAS_IN_DIRECT = 0xBC83, /* all of the file to HL, without the buffer */
    KL_INIT_BACK = 0xBCCE,  /* starts ROM C, which takes its memory from the top of DE to HL */
    AMSDOS_ROM = 7,
    FIRST_FREE = 0x0040,
    WORKSPACE = 0xA6FC,
    WORKSPACE_END = 0xAC00,
    DRIVE_POINTER = 0xBE7D,
    MOTOR_PORT = 0xFA7E,
};

static bool write_basic(const loader_plan *plan, fdc_buffer *text) {
    unsigned line = 0;
    if (plan->lowest < LOADER_MEMORY)
        fdc_buffer_printf(text, "%u MEMORY &%X\n", line += 10, plan->lowest - 1);
    for (unsigned i = 0; i < plan->count; i++) {
        uint8_t name[FDC_NAME_MAX];
        size_t size = fdc_loader_dotted_name(&plan->files[i], name);
        if (memchr(name, '"', size) || name[0] == '!') /* to BASIC, that asks for silence */
            return false;
        fdc_buffer_printf(text, "%u LOAD\"%.*s\",&%X\n", line += 10, (int)size, (const char *)name,
                          (unsigned)plan->files[i].start);
    }
    fdc_buffer_printf(text, "%u CALL &%X\n", line + 10, plan->run);
    return true;
}

/* RUN resets the firmware before it calls a binary, which leaves it with the tape. */
static void write_opening(const loader_plan *plan, loader_code *code) {
    (void)plan;
    z80_word(code, Z80_LD_HL_AT_NN, DRIVE_POINTER);
    z80(code, Z80_LD_A_AT_HL);
    z80(code, Z80_PUSH_AF);
    z80_byte(code, Z80_LD_C_N, AMSDOS_ROM);
    z80_word(code, Z80_LD_DE_NN, FIRST_FREE);
    z80_word(code, Z80_LD_HL_NN, WORKSPACE_END - 1);
    z80_word(code, Z80_CALL, KL_INIT_BACK);
    z80(code, Z80_POP_AF);
    z80_word(code, Z80_LD_HL_AT_NN, DRIVE_POINTER);
    z80(code, Z80_LD_AT_HL_A);
}

/* The reader starts with what it does on failure; AMSDOS has then said why. */
static void call(loader_code *code, uint32_t routine, uint32_t hl) {
    z80_word(code, Z80_LD_HL_NN, hl);
    z80_word(code, Z80_CALL, routine);
    z80_word(code, Z80_JP_NC, code->origin);
}

static void open_file(const loader_plan *plan, const fdc_file *file, loader_code *code) {
    uint8_t name[FDC_NAME_MAX];
    uint32_t size = (uint32_t)fdc_loader_dotted_name(file, name);
    z80_byte(code, Z80_JR, size);
    uint32_t text = z80_here(code);
    fdc_buffer_append(&code->bytes, name, size);
    z80_byte(code, Z80_LD_B_N, size);
    z80_word(code, Z80_LD_DE_NN, plan->buffer);
    call(code, CAS_IN_OPEN, text);
}

/* A routine that reads DE bytes to HL. The byte that ends a text comes as a failure. */
static void write_byte_reader(loader_code *code) {
    uint32_t loop = z80_here(code);
    z80_word(code, Z80_CALL, CAS_IN_CHAR);
    z80_byte(code, Z80_JR_C, 5);
    z80_byte(code, Z80_CP_N, FDC_END_OF_TEXT);
    z80_word(code, Z80_JP_NZ, code->origin);
    z80(code, Z80_LD_AT_HL_A);
    z80(code, Z80_INC_HL);
    z80(code, Z80_DEC_DE);
    z80(code, Z80_LD_A_D);
    z80(code, Z80_OR_E);
    z80_word(code, Z80_JP_NZ, loop);
    z80(code, Z80_RET);
}

static uint32_t write_reader(loader_plan *plan, loader_code *code) {
    z80_stop(code);
    uint32_t byte_reader = z80_here(code);
    write_byte_reader(code);
    uint32_t entry = z80_here(code);
    z80(code, Z80_EI);
    for (const loader_piece *piece = plan->pieces; piece < plan->pieces + plan->piece_count;
         piece++) {
        const fdc_file *file = &plan->files[piece->file];
        if (!piece->offset)
            open_file(plan, file, code);
        if (piece->size == (uint32_t)file->length) {
            call(code, CAS_IN_DIRECT, piece->address);
        } else {
            plan->needs_buffer = true;
            z80_word(code, Z80_LD_HL_NN, piece->address);
            z80_word(code, Z80_LD_DE_NN, piece->size);
            z80_word(code, Z80_CALL, byte_reader);
        }
        if (piece->offset + piece->size == (uint32_t)file->length)
            z80_word(code, Z80_CALL, CAS_IN_CLOSE);
    }
    if (plan->takes_system) { /* the timer that would stop the motor goes with the firmware */
        z80_word(code, Z80_LD_BC_NN, MOTOR_PORT);
        z80(code, Z80_XOR_A);
        z80(code, Z80_OUT_C_A);
    }
    return entry;
}

/* BASIC's LOAD takes 4K of buffers from below MEMORY, and ends at its own top of memory. */
const loader_machine fdc_loader_cpc = {
    .header_form = FDC_HEADER_FORM_AMSDOS,
    .basic_loads = {0x0170, 0xA67C},
    .basic_room = 4096 + 128,
    .system = {{0, FIRST_FREE}, {0xB100, 0xC000}},
    .workspace = {WORKSPACE, WORKSPACE_END},
    .work_end = LOADER_MEMORY,
    .buffer_size = 2048,
    .slow_in_pieces = true,
    .write_basic = write_basic,
    .write_opening = write_opening,
    .write_reader = write_reader,
};
