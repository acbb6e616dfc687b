/* ZX BASIC in memory: numbered lines, then variables. */
#include "language_private.h"

#include "../../base/bytes.h"

/* The size of the variable at `at`, by the top three bits of its name. Past `left` if it is none.
 */
static size_t variable_size(const uint8_t *at, size_t left) {
    size_t letters = 1;
    switch (at[0] >> 5) {
    case 2: /* a string */
    case 4: /* an array of numbers */
    case 6: /* an array of characters */
        return 3 + (left < 3 ? 0 : (size_t)fdc_get_le16(at + 1));
    case 3: /* a number */
        return 1 + ZX_NUMBER_SIZE;
    case 5: /* a number with a long name, whose last letter has bit 7 set */
        while (letters < left && !(at[letters] & 0x80))
            letters++;
        return letters + 1 + ZX_NUMBER_SIZE;
    case 7: /* a loop's value, limit and step, its line and its statement */
        return 1 + 3 * ZX_NUMBER_SIZE + 3;
    default:
        return left + 1;
    }
}

/* All of it, unless it is exactly whole lines and then whole variables. */
static size_t measure_program(const uint8_t *bytes, size_t size) {
    size_t lines = 0;
    while (lines + 4 < size && bytes[lines] < ZX_FIRST_VARIABLE) {
        lines += 4 + (size_t)fdc_get_le16(bytes + lines + 2);
        if (lines > size || bytes[lines - 1] != ZX_END_OF_LINE)
            return size;
    }
    size_t end = lines;
    while (end < size)
        end += variable_size(bytes + end, size - end);
    return lines && end == size ? lines : size;
}

bool fdc_basic_program_length(const fdc_new_file *file, uint32_t *length, fdc_error *error) {
    bool stated = file->program_length != FDC_FS_UNSET;
    *length = stated ? (uint32_t)file->program_length
                     : (uint32_t)measure_program(file->content, file->size);
    return *length <= file->size ||
           FDC_FAIL(error, FDC_BAD_INPUT, "program_length is %u, but the file has only %zu bytes",
                    *length, file->size);
}

/* Whether LOAD, with these tokens after it, would wait for a tape. */
static bool asks_for_tape(const uint8_t *at, size_t left, bool names_read_disk) {
    return !names_read_disk ||
           (left > 2 && at[0] == '"' && (at[1] == '"' || ((at[1] | 0x20) == 't' && at[2] == ':')));
}

int fdc_basic_tape_line(const uint8_t *program, size_t size, bool names_read_disk) {
    for (size_t line = 0, end; line + 4 < size && program[line] < ZX_FIRST_VARIABLE; line = end) {
        end = FDC_MIN(line + 4 + fdc_get_le16(program + line + 2), size);
        bool in_string = false;
        for (size_t at = line + 4; at < end && (in_string || program[at] != ZX_REM); at++) {
            in_string ^= program[at] == '"';
            if (!in_string && (program[at] == ZX_LOAD || program[at] == ZX_MERGE) &&
                asks_for_tape(program + at + 1, end - at - 1, names_read_disk))
                return fdc_get_be16(program + line);
            at += !in_string && program[at] == ZX_NUMBER ? ZX_NUMBER_SIZE : 0;
        }
    }
    return -1;
}
