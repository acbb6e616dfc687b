/* Where BASIC cannot load the files, Z80 code does, in three parts:
 *
 *   the opening  runs at `scratch` while BASIC still lives, and puts the other two in place;
 *   the reader   has the DOS read each piece of each file;
 *   the closing  moves the pieces whose place the DOS or the reader needed, and calls the code. */
#ifndef FDC_FS_LOADER_LOADER_PRIVATE_H
#define FDC_FS_LOADER_LOADER_PRIVATE_H

#include "../basic/basic_private.h"
#include "loader.h"

enum {
    LOADER_MEMORY = 0x10000,
    LOADER_MAX_PIECES = 96,
    LOADER_SCRATCH = 0x7000, /* and on, for the whole loader when it starts; BASIC stays below */
    LOADER_SCRATCH_END = 0xA600,
    LOADER_LARGEST = 3800,
};

typedef struct {
    uint32_t from, to; /* `to` is past its end */
} loader_span;

typedef struct {
    unsigned file;
    uint32_t offset, size;
    uint32_t address; /* where it is read to */
} loader_piece;

typedef struct loader_machine loader_machine;

typedef struct {
    const fdc_fs *fs;
    const loader_machine *machine;
    fdc_file files[FDC_LOADER_MAX_FILES]; /* described; `length` bytes go to `start` */
    unsigned count;
    uint32_t run;
    uint32_t lowest; /* address of what is no screen; LOADER_MEMORY if there is none */

    /* For machine code. */
    uint32_t reader_size, closing_size, image_size; /* the room that each gets */
    uint32_t reader, closing, scratch, buffer;
    uint32_t dos_stack, stack; /* their tops */
    bool needs_buffer;
    bool takes_system; /* the files leave nothing for the interrupt to run on */
    loader_piece pieces[LOADER_MAX_PIECES];
    unsigned piece_count;
    uint32_t marks[FDC_LOADER_MAX_FILES]; /* places in the reader, for the opening to fill */
    uint8_t memory[LOADER_MEMORY];        /* what each byte is wanted for */
} loader_plan;

/* Z80 code that is to run at `origin`. */
typedef struct {
    fdc_buffer bytes;
    uint32_t origin;
} loader_code;

struct loader_machine {
    fdc_header_form header_form; /* that its DOS reads */
    uint32_t first_ram;
    loader_span basic_loads; /* from where BASIC's program starts, to the end of what it may load */
    uint32_t basic_room;     /* that it needs between its program and the code */
    loader_span system[2];   /* the interrupt needs these, and the DOS too */
    loader_span workspace;   /* the DOS alone */
    uint32_t work_end;       /* the reader and its stack lie below */
    uint32_t dos_stack_size; /* 0 where the system keeps a stack, which the code then gets too */
    uint32_t buffer_size;
    bool slow_in_pieces; /* so a file is better read whole to another place */

    /* Appends the whole loader as BASIC text, and says whether BASIC can name all the files. */
    bool (*write_basic)(const loader_plan *plan, fdc_buffer *text);
    /* May be NULL. */
    void (*write_opening)(const loader_plan *plan, loader_code *code);
    /* Returns where it is entered, with interrupts off. Sets `needs_buffer` if it uses that. */
    uint32_t (*write_reader)(loader_plan *plan, loader_code *code);
};

extern const loader_machine fdc_loader_beta128, fdc_loader_plus3, fdc_loader_cpc;

/* Finds room for each part, at the sizes that the plan has, and cuts the files into pieces. */
bool fdc_loader_plan_memory(loader_plan *plan, fdc_error *error);

/* All three parts, as they lie at `scratch`, and where to `enter` them. */
bool fdc_loader_assemble(loader_plan *plan, fdc_buffer *image, uint32_t *enter, fdc_error *error);

/* The bytes of "name.type", without padding. Returns how many they are. */
size_t fdc_loader_dotted_name(const fdc_file *file, uint8_t bytes[FDC_NAME_MAX]);

/* A Spectrum's loader. `load` goes before each name, and `name_of` gives that. */
bool fdc_loader_zx_basic(const loader_plan *plan, const char *load,
                         size_t (*name_of)(const fdc_file *, uint8_t *), fdc_buffer *text);

/* A Spectrum's program that carries machine code in a REM, and starts it. */
void fdc_loader_zx_carrier(const loader_plan *plan, const fdc_buffer *image, uint32_t enter,
                           fdc_buffer *text);

#endif
