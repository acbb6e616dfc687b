/* TR-DOS. Its machine code entry takes a function's number in C. */
#include "z80_private.h"

#include "../../base/bytes.h"
#include "../../ondisk/trdos_layout.h"

enum {
    TRDOS = 0x3D13,
    READ_SECTORS = 5, /* B of them to HL, from track D sector E */
    READ_ENTRY = 8,   /* number A */
    FIND_ENTRY = 10,  /* gives its number in C, or sets bit 7 */
    ENTRY = 0x5CDD,   /* what both work on */
    ENTRY_POSITION = ENTRY + 14,
    NEXT_POSITION = 0x5CF4, /* where the last read ended */
    NAME_LENGTH = 0x5D06,   /* how many bytes FIND_ENTRY compares */
    FLAGS = 0x5C3B,
    ERROR_CODE = 0x5D0F,
    NAME_AND_TYPE = FDC_TRDOS_NAME_SIZE + 1,
    SECTOR = FDC_TRDOS_SECTOR_SIZE,
    INVALID_FILE_NAME = 0x0E, /* BASIC's report F */
};

/* LOAD CODE finds only type C. */
static size_t name_of(const fdc_file *file, uint8_t *name) {
    size_t size = fdc_name_trim(file->name.name, sizeof file->name.name);
    memcpy(name, file->name.name, size);
    for (size_t i = 0; i < size; i++)
        if (name[i] < ' ' || name[i] == ':')
            return 0;
    return file->name.type[0] == 'C' ? size : 0;
}

static bool write_basic(const loader_plan *plan, fdc_buffer *text) {
    return fdc_loader_zx_basic(plan, "RANDOMIZE USR 15619: REM : LOAD", name_of, text);
}

static void call(loader_code *code, unsigned function) {
    z80_byte(code, Z80_LD_C_N, function);
    z80_word(code, Z80_CALL, TRDOS);
}

/* MOVE shifts files, so they are looked for at each start; TR-DOS needs BASIC's memory for that. */
static void write_opening(const loader_plan *plan, loader_code *code) {
    for (unsigned i = 0; i < plan->count; i++) {
        z80_byte(code, Z80_JR, NAME_AND_TYPE);
        uint32_t name = z80_here(code);
        fdc_buffer_append(&code->bytes, plan->files[i].name.name, FDC_TRDOS_NAME_SIZE);
        fdc_buffer_append(&code->bytes, plan->files[i].name.type, 1);
        z80_copy(code, name, ENTRY, NAME_AND_TYPE);
        z80_byte(code, Z80_LD_A_N, NAME_AND_TYPE);
        z80_word(code, Z80_LD_AT_NN_A, NAME_LENGTH);
        call(code, FIND_ENTRY);
        z80(code, Z80_LD_A_C);
        z80_byte(code, Z80_CP_N, FDC_TRDOS_MAX_FILES);
        z80_byte(code, Z80_JR_C, 2);
        z80_byte(code, Z80_RST_8, INVALID_FILE_NAME);
        call(code, READ_ENTRY);
        z80_word(code, Z80_LD_HL_AT_NN, ENTRY_POSITION);
        z80_word(code, Z80_LD_AT_NN_HL, plan->scratch + plan->marks[i]);
    }
    /* A 128K's interrupt keeps its keypad in the printer buffer, until it is told that it is a 48K.
     */
    z80_word(code, Z80_LD_HL_NN, FLAGS);
    z80(code, Z80_RES_4_AT_HL);
    z80(code, Z80_XOR_A); /* FIND_ENTRY has left its answer there */
    z80_word(code, Z80_LD_AT_NN_A, ERROR_CODE);
}

/* Through the routine with which the reader starts. */
static void read_sectors(loader_code *code, uint32_t address, uint32_t count) {
    z80_word(code, Z80_LD_HL_NN, address);
    z80_byte(code, Z80_LD_B_N, count);
    z80_word(code, Z80_CALL, code->origin);
}

/* Whether the rest of a file's last sector may follow it: over free memory, and on into the ROM. */
static bool may_run_over(const loader_plan *plan, const loader_piece *piece, uint32_t sector) {
    if (piece->offset + piece->size < (uint32_t)plan->files[piece->file].length ||
        sector + SECTOR < LOADER_MEMORY)
        return false;
    for (uint32_t at = piece->address + piece->size; at < LOADER_MEMORY; at++)
        if (plan->memory[at])
            return false;
    return true;
}

/* Part of a sector goes through the buffer, where the rest of it waits for the next piece. */
static void read_piece(loader_plan *plan, const loader_piece *piece, loader_code *code) {
    uint32_t head = FDC_MIN(-piece->offset % SECTOR, piece->size);
    uint32_t sectors = (piece->size - head) / SECTOR, tail = (piece->size - head) % SECTOR;
    uint32_t tail_address = piece->address + piece->size - tail;
    if (tail && may_run_over(plan, piece, tail_address)) {
        sectors++;
        tail = 0;
    }
    if (head)
        z80_copy(code, plan->buffer + piece->offset % SECTOR, piece->address, head);
    if (sectors)
        read_sectors(code, piece->address + head, sectors);
    if (tail) {
        plan->needs_buffer = true;
        read_sectors(code, plan->buffer, 1);
        z80_copy(code, plan->buffer, tail_address, tail);
    }
}

static uint32_t write_reader(loader_plan *plan, loader_code *code) {
    z80_word(code, Z80_LD_DE_AT_NN, NEXT_POSITION);
    call(code, READ_SECTORS);
    z80_word(code, Z80_LD_A_AT_NN, ERROR_CODE);
    z80(code, Z80_OR_A);
    z80(code, Z80_RET_Z);
    z80_stop_in_red(code);
    uint32_t entry = z80_here(code);
    z80_word(code, Z80_LD_SP_NN, plan->dos_stack);
    for (const loader_piece *piece = plan->pieces; piece < plan->pieces + plan->piece_count;
         piece++) {
        if (!piece->offset) {
            plan->marks[piece->file] = (uint32_t)code->bytes.size + 1;
            z80_word(code, Z80_LD_HL_NN, 0);
            z80_word(code, Z80_LD_AT_NN_HL, NEXT_POSITION);
        }
        read_piece(plan, piece, code);
    }
    return entry;
}

/* TR-DOS has its variables after the Spectrum's, and BASIC's channels after those. */
const loader_machine fdc_loader_beta128 = {
    .first_ram = 0x4000,
    .basic_loads = {23867, LOADER_MEMORY},
    .basic_room = 512,
    .system = {{23552, 23734}},
    .workspace = {23734, 23867},
    .work_end = LOADER_MEMORY,
    .dos_stack_size = 80,
    .buffer_size = SECTOR,
    .write_basic = write_basic,
    .write_opening = write_opening,
    .write_reader = write_reader,
};
