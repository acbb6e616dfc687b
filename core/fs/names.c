#include "names.h"

#include <string.h>

enum {
    CONTROL_PICTURES = 0x2400,
    DELETE_PICTURE = 0x2421
};

static const uint16_t code_page_866[128] = {
    0x0410, 0x0411, 0x0412, 0x0413, 0x0414, 0x0415, 0x0416, 0x0417, 0x0418, 0x0419, 0x041A, 0x041B,
    0x041C, 0x041D, 0x041E, 0x041F, 0x0420, 0x0421, 0x0422, 0x0423, 0x0424, 0x0425, 0x0426, 0x0427,
    0x0428, 0x0429, 0x042A, 0x042B, 0x042C, 0x042D, 0x042E, 0x042F, 0x0430, 0x0431, 0x0432, 0x0433,
    0x0434, 0x0435, 0x0436, 0x0437, 0x0438, 0x0439, 0x043A, 0x043B, 0x043C, 0x043D, 0x043E, 0x043F,
    0x2591, 0x2592, 0x2593, 0x2502, 0x2524, 0x2561, 0x2562, 0x2556, 0x2555, 0x2563, 0x2551, 0x2557,
    0x255D, 0x255C, 0x255B, 0x2510, 0x2514, 0x2534, 0x252C, 0x251C, 0x2500, 0x253C, 0x255E, 0x255F,
    0x255A, 0x2554, 0x2569, 0x2566, 0x2560, 0x2550, 0x256C, 0x2567, 0x2568, 0x2564, 0x2565, 0x2559,
    0x2558, 0x2552, 0x2553, 0x256B, 0x256A, 0x2518, 0x250C, 0x2588, 0x2584, 0x258C, 0x2590, 0x2580,
    0x0440, 0x0441, 0x0442, 0x0443, 0x0444, 0x0445, 0x0446, 0x0447, 0x0448, 0x0449, 0x044A, 0x044B,
    0x044C, 0x044D, 0x044E, 0x044F, 0x0401, 0x0451, 0x0404, 0x0454, 0x0407, 0x0457, 0x040E, 0x045E,
    0x00B0, 0x2219, 0x00B7, 0x221A, 0x2116, 0x00A4, 0x25A0, 0x00A0};

static unsigned character_of(uint8_t byte) {
    if (byte < ' ')
        return CONTROL_PICTURES + byte;
    if (byte == 0x7F)
        return DELETE_PICTURE;
    return byte < 0x80 ? byte : code_page_866[byte - 0x80];
}

static int byte_of(unsigned character) {
    if (character < 0x80)
        return (int)character;
    for (int byte = 0; byte < 256; byte++)
        if (character_of((uint8_t)byte) == character)
            return byte;
    return -1;
}

fdc_name_text fdc_name_to_text(const uint8_t *bytes, size_t count) {
    fdc_name_text name = {{0}};
    char *at = name.text;
    for (size_t i = 0; i < count && i < FDC_NAME_MAX; i++) {
        unsigned character = character_of(bytes[i]);
        if (character >= 0x800) {
            *at++ = (char)(0xE0 | character >> 12);
            *at++ = (char)(0x80 | (character >> 6 & 0x3F));
        } else if (character >= 0x80) {
            *at++ = (char)(0xC0 | character >> 6);
        }
        *at++ = (char)(character < 0x80 ? character : 0x80 | (character & 0x3F));
    }
    return name;
}

size_t fdc_name_trim(const uint8_t *bytes, size_t count) {
    while (count && bytes[count - 1] == ' ')
        count--;
    return count;
}

/* Decodes one character. Returns its length, or 0 if it is not UTF-8. */
static size_t decode(const uint8_t *at, size_t left, unsigned *character) {
    size_t length = at[0] < 0x80 ? 1 : at[0] < 0xC2 ? 0 : at[0] < 0xE0 ? 2 : at[0] < 0xF0 ? 3 : 4;
    if (!length || length > left || at[0] > 0xF4)
        return 0;
    *character = length == 1 ? at[0] : at[0] & 0x7FU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((at[i] & 0xC0) != 0x80)
            return 0;
        *character = *character << 6 | (at[i] & 0x3F);
    }
    return length;
}

bool fdc_name_from_text(const char *text, size_t length, uint8_t *bytes, size_t capacity,
                        size_t *count) {
    bool known = true;
    *count = 0;
    for (size_t at = 0, step; at < length; at += step, ++*count) {
        unsigned character;
        step = decode((const uint8_t *)text + at, length - at, &character);
        if (!step) {
            memcpy(bytes, text, length < capacity ? length : capacity);
            *count = length;
            return true;
        }
        int byte = byte_of(character);
        known &= byte >= 0;
        if (*count < capacity)
            bytes[*count] = (uint8_t)byte;
    }
    return known;
}
