/* A Z80 at 3.5 MHz with a Beta128. Its program formats a track and reads it back, by polling.
 *
 *     cc z80.c $(pkg-config --cflags --libs libfdc) -lz80ex -o z80
 *     ./z80 [WRITE_DELAY [READ_DELAY]]
 *
 * The loops take 75 T-states for a byte, and 13 more for each unit of delay. A byte passes the
 * head in 112, so a delay of 3 is too slow, and the chip reports Lost Data. */
#include <fdc/fdc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <z80ex/z80ex.h>

enum {
    CPU_KHZ = 3500,
    SECTORS = 16,
    SECTOR_SIZE = 256,
    TRACK_ADDRESS = 0x8000, /* what the program gives to Write Track */
    DATA_ADDRESS = 0xC000,  /* where it puts the sectors that it reads */
    LOST_DATA = 0x04
};

/* D and E are the turns of the two delay loops. It halts with 0 in A, or with a failed status. */
static const uint8_t program[] = {
    0x31, 0x00, 0x00, /* 00          ld sp,0                                          */
    0x3E, 0x3C,       /* 03          ld a,3Ch     unit 0, side 0, MFM, out of reset   */
    0xD3, 0xFF,       /* 05          out (FFh),a                                      */
    0xCD, 0x59, 0x00, /* 07          call wait    for the Restore that reset starts   */
    0x3E, 0x08,       /* 0A          ld a,08h     Restore; head load starts the motor */
    0xD3, 0x1F,       /* 0C          out (1Fh),a                                      */
    0xCD, 0x59, 0x00, /* 0E          call wait                                        */
    0x0E, 0x7F,       /* 11          ld c,7Fh     the data register                   */
    0x21, 0x00, 0x80, /* 13          ld hl,8000h                                      */
    0x3E, 0xF0,       /* 16          ld a,F0h     Write Track                         */
    0xD3, 0x1F,       /* 18          out (1Fh),a                                      */
    0xDB, 0xFF,       /* 1A put:     in a,(FFh)   11 T                                */
    0xE6, 0xC0,       /* 1C          and C0h       7 T; INTRQ or DRQ?                 */
    0x28, 0xFA,       /* 1E          jr z,put      7 T                                */
    0xFA, 0x2A, 0x00, /* 20          jp m,written 10 T; INTRQ ends the command        */
    0xED, 0xA3,       /* 23          outi         16 T                                */
    0x42,             /* 25          ld b,d        4 T                                */
    0x10, 0xFE,       /* 26          djnz $        8 T, and 13 for each further turn  */
    0x18, 0xF0,       /* 28          jr put       12 T                                */
    0xDB, 0x1F,       /* 2A written: in a,(1Fh)                                       */
    0xE6, 0xFD,       /* 2C          and FDh      any status bit but DRQ is a fault   */
    0x20, 0x28,       /* 2E          jr nz,stop                                       */
    0x21, 0x00, 0xC0, /* 30          ld hl,C000h                                      */
    0x3C,             /* 33          inc a        sector 1                            */
    0xD3, 0x5F,       /* 34 sector:  out (5Fh),a                                      */
    0x3E, 0x80,       /* 36          ld a,80h     Read Sector                         */
    0xD3, 0x1F,       /* 38          out (1Fh),a                                      */
    0xDB, 0xFF,       /* 3A get:     in a,(FFh)   timed as the loop above             */
    0xE6, 0xC0,       /* 3C          and C0h                                          */
    0x28, 0xFA,       /* 3E          jr z,get                                         */
    0xFA, 0x4A, 0x00, /* 40          jp m,read                                        */
    0xED, 0xA2,       /* 43          ini                                              */
    0x43,             /* 45          ld b,e                                           */
    0x10, 0xFE,       /* 46          djnz $                                           */
    0x18, 0xF0,       /* 48          jr get                                           */
    0xDB, 0x1F,       /* 4A read:    in a,(1Fh)                                       */
    0xE6, 0xFD,       /* 4C          and FDh                                          */
    0x20, 0x08,       /* 4E          jr nz,stop                                       */
    0xDB, 0x5F,       /* 50          in a,(5Fh)                                       */
    0x3C,             /* 52          inc a                                            */
    0xFE, 0x11,       /* 53          cp 17                                            */
    0x20, 0xDD,       /* 55          jr nz,sector                                     */
    0xAF,             /* 57          xor a                                            */
    0x76,             /* 58 stop:    halt                                             */
    0xDB, 0xFF,       /* 59 wait:    in a,(FFh)                                       */
    0x17,             /* 5B          rla          INTRQ into the carry                */
    0x30, 0xFB,       /* 5C          jr nc,wait                                       */
    0xC9,             /* 5E          ret                                              */
};

typedef struct {
    uint8_t memory[0x10000];
    uint64_t t_states; /* before the present instruction */
    fdc_board board;
} machine;

static fdc_time nanoseconds(uint64_t t_states) {
    return t_states / CPU_KHZ * 1000000 + t_states % CPU_KHZ * 1000000 / CPU_KHZ;
}

/* These two functions are all the wiring: each access carries the time of its own T-state. */
static Z80EX_BYTE read_port(Z80EX_CONTEXT *cpu, Z80EX_WORD port, void *context) {
    machine *zx = context;
    return fdc_board_in(&zx->board, nanoseconds(zx->t_states + z80ex_op_tstate(cpu)), port);
}

static void write_port(Z80EX_CONTEXT *cpu, Z80EX_WORD port, Z80EX_BYTE value, void *context) {
    machine *zx = context;
    fdc_board_out(&zx->board, nanoseconds(zx->t_states + z80ex_op_tstate(cpu)), port, value);
}

static Z80EX_BYTE read_memory(Z80EX_CONTEXT *cpu, Z80EX_WORD address, int m1, void *context) {
    (void)cpu;
    (void)m1;
    return ((machine *)context)->memory[address];
}

static void write_memory(Z80EX_CONTEXT *cpu, Z80EX_WORD address, Z80EX_BYTE value, void *context) {
    (void)cpu;
    ((machine *)context)->memory[address] = value;
}

/* Write Track takes F5 to F7 as orders, so the data stays below them. */
static uint8_t sample_byte(unsigned offset) {
    return (uint8_t)(offset % 0xF5);
}

static uint8_t *put(uint8_t *at, unsigned byte, size_t count) {
    memset(at, (int)byte, count);
    return at + count;
}

/* A gap, sync bytes, and an address mark, in which F5 becomes A1 with a missing clock. */
static uint8_t *put_mark(uint8_t *at, size_t gap, unsigned mark) {
    return put(put(put(put(at, 0x4E, gap), 0x00, 12), 0xF5, 3), mark, 1);
}

/* F7 writes a CRC. The last gap is longer than needed, as the index pulse ends the command. */
static void lay_out_track(uint8_t *at) {
    for (unsigned sector = 0; sector < SECTORS; sector++) {
        const uint8_t id[] = {0, 0, (uint8_t)(sector + 1), 1, 0xF7};
        at = put_mark(at, 50, 0xFE);
        memcpy(at, id, sizeof id);
        at = put_mark(at + sizeof id, 22, 0xFB);
        for (unsigned i = 0; i < SECTOR_SIZE; i++)
            *at++ = sample_byte(sector * SECTOR_SIZE + i);
        *at++ = 0xF7;
    }
    put(at, 0x4E, 1000);
}

static bool report(const machine *zx, const fdc_disk *disk, unsigned status) {
    if (status) {
        printf("%s ended with status %02X%s\n", fdc_wd179x_command_name(zx->board.chip.wd.command),
               status, status & LOST_DATA ? ": Lost Data" : "");
        return false;
    }
    static fdc_scan scan;
    fdc_scan_track(fdc_disk_track(disk, 0, 0), &scan);
    unsigned same = 0;
    for (unsigned i = 0; i < SECTORS * SECTOR_SIZE; i++)
        same += zx->memory[DATA_ADDRESS + i] == sample_byte(i);
    printf("Formatted %u sectors, and read %u bytes back unchanged, in %u ms\n", scan.count, same,
           (unsigned)(zx->t_states / CPU_KHZ));
    return same == SECTORS * SECTOR_SIZE;
}

static bool run(machine *zx, Z80EX_CONTEXT *cpu, fdc_disk *disk) {
    memcpy(zx->memory, program, sizeof program);
    lay_out_track(zx->memory + TRACK_ADDRESS);
    fdc_board_init(&zx->board, fdc_board_default(FDC_BOARD_BETA128));
    fdc_board_connect(&zx->board, 0, &(fdc_unit){.disk = disk, .cylinders = 80, .sides = 2});
    while (!z80ex_doing_halt(cpu))
        zx->t_states += z80ex_step(cpu);
    return report(zx, disk, z80ex_get_reg(cpu, regAF) >> 8);
}

/* The turns of a delay loop for an argument from 0 to 254; 0 for any other. */
static unsigned turns(const char *delay) {
    char *end;
    long number = strtol(delay, &end, 10);
    return end > delay && !*end && number >= 0 && number < 255 ? (unsigned)number + 1 : 0;
}

int main(int argc, char **argv) {
    unsigned write_turns = turns(argc > 1 ? argv[1] : "0");
    unsigned read_turns = turns(argc > 2 ? argv[2] : "0");
    if (argc > 3 || !write_turns || !read_turns) {
        fputs("Usage: z80 [WRITE_DELAY [READ_DELAY]], each from 0 to 254\n", stderr);
        return 2;
    }
    static machine zx;
    fdc_disk *disk = fdc_disk_new(80, 2);
    Z80EX_CONTEXT *cpu = z80ex_create(read_memory, &zx, write_memory, &zx, read_port, &zx,
                                      write_port, &zx, NULL, NULL);
    bool ok = false;
    if (disk && cpu) {
        z80ex_set_reg(cpu, regDE, (Z80EX_WORD)(write_turns << 8 | read_turns));
        ok = run(&zx, cpu, disk);
    } else {
        fputs("Out of memory\n", stderr);
    }
    if (cpu)
        z80ex_destroy(cpu);
    fdc_disk_free(disk);
    return ok ? 0 : 1;
}
