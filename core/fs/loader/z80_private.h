/* The few Z80 instructions that loaders are made of. */
#ifndef FDC_FS_LOADER_Z80_PRIVATE_H
#define FDC_FS_LOADER_Z80_PRIVATE_H

#include "loader_private.h"

/* Named for their operands: N is a byte, NN a word, AT an address in brackets. */
enum {
    Z80_LD_BC_NN = 0x01,
    Z80_LD_B_N = 0x06,
    Z80_ADD_HL_BC = 0x09,
    Z80_LD_C_N = 0x0E,
    Z80_LD_DE_NN = 0x11,
    Z80_JR = 0x18,
    Z80_DEC_DE = 0x1B,
    Z80_LD_HL_NN = 0x21,
    Z80_LD_AT_NN_HL = 0x22,
    Z80_INC_HL = 0x23,
    Z80_LD_HL_AT_NN = 0x2A,
    Z80_LD_SP_NN = 0x31,
    Z80_LD_AT_NN_A = 0x32,
    Z80_JR_C = 0x38,
    Z80_LD_A_AT_NN = 0x3A,
    Z80_LD_A_N = 0x3E,
    Z80_LD_AT_HL_A = 0x77,
    Z80_LD_A_C = 0x79,
    Z80_LD_A_D = 0x7A,
    Z80_LD_A_AT_HL = 0x7E,
    Z80_XOR_A = 0xAF,
    Z80_OR_E = 0xB3,
    Z80_OR_A = 0xB7,
    Z80_JP_NZ = 0xC2,
    Z80_JP = 0xC3,
    Z80_RET_Z = 0xC8,
    Z80_RET = 0xC9,
    Z80_CALL = 0xCD,
    Z80_RST_8 = 0xCF,
    Z80_JP_NC = 0xD2,
    Z80_OUT_N_A = 0xD3,
    Z80_AND_N = 0xE6,
    Z80_POP_AF = 0xF1,
    Z80_DI = 0xF3,
    Z80_PUSH_AF = 0xF5,
    Z80_OR_N = 0xF6,
    Z80_EI = 0xFB,
    Z80_CP_N = 0xFE,
    Z80_RES_4_AT_HL = 0xCBA6,
    Z80_LD_DE_AT_NN = 0xED5B,
    Z80_OUT_C_A = 0xED79,
    Z80_LDIR = 0xEDB0,
    Z80_LDDR = 0xEDB8,
};

static inline uint32_t z80_here(const loader_code *code) {
    return code->origin + (uint32_t)code->bytes.size;
}

static inline void z80(loader_code *code, unsigned opcode) {
    fdc_buffer_fill(&code->bytes, (uint8_t)(opcode >> 8), opcode > UINT8_MAX);
    fdc_buffer_fill(&code->bytes, (uint8_t)opcode, 1);
}

static inline void z80_byte(loader_code *code, unsigned opcode, uint32_t operand) {
    z80(code, opcode);
    fdc_buffer_fill(&code->bytes, (uint8_t)operand, 1);
}

static inline void z80_word(loader_code *code, unsigned opcode, uint32_t operand) {
    z80_byte(code, opcode, operand);
    fdc_buffer_fill(&code->bytes, (uint8_t)(operand >> 8), 1);
}

/* The two places may overlap. */
static inline void z80_copy(loader_code *code, uint32_t from, uint32_t to, uint32_t size) {
    uint32_t last = to > from && to < from + size ? size - 1 : 0;
    z80_word(code, Z80_LD_HL_NN, from + last);
    z80_word(code, Z80_LD_DE_NN, to + last);
    z80_word(code, Z80_LD_BC_NN, size);
    z80(code, last ? Z80_LDDR : Z80_LDIR);
}

static inline void z80_stop(loader_code *code) {
    z80_byte(code, Z80_JR, (uint8_t)-2);
}

/* How a Spectrum's loader ends when it cannot read. */
static inline void z80_stop_in_red(loader_code *code) {
    z80_byte(code, Z80_LD_A_N, 2);
    z80_byte(code, Z80_OUT_N_A, 0xFE);
    z80_stop(code);
}

#endif
