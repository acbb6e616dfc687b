#include "flag_words.h"

#include <string.h>

#include "core/base/bytes.h"

/* Whole phrases, so that a file's name is hardly taken for one. */
static const struct {
    const char *api, *flags;
} phrases[] = {
    {"choose one with \"entry\"", "choose one with --entry"},
    {"\"entry\" chooses", "--entry chooses"},
    {"\"entry\" is ", "--entry is "},
    {"\"ignore\": ", "--ignore: "},
    {"give sides=", "give --sides "},
    {"give board=", "give --board "},
    {"signals=rd=", "--signals rd="},
    {"signals: \"", "--signals: \""},
    {" as clock", " as --clock"},
    {"; ask to replace it", ""},
    {"; compacting takes", "; fdc rm --compact takes"},
    {"compact is for", "--compact is for"},
    {"user is for", "--user is for"},
    {"; formatting makes one", ""},
    {"importing an HFE export of it", "converting it to HFE"},
};

flag_words in_flag_words(const char *message) {
    flag_words words;
    size_t length = 0;
    while (*message && length + 1 < sizeof words.text) {
        size_t i = 0;
        while (i < FDC_COUNT(phrases) &&
               strncmp(message, phrases[i].api, strlen(phrases[i].api)) != 0)
            i++;
        if (i == FDC_COUNT(phrases)) {
            words.text[length++] = *message++;
            continue;
        }
        size_t size = FDC_MIN(strlen(phrases[i].flags), sizeof words.text - 1 - length);
        memcpy(words.text + length, phrases[i].flags, size);
        length += size;
        message += strlen(phrases[i].api);
    }
    words.text[length] = '\0';
    return words;
}
