/* What comes from the far end of an ssh:// path, or goes to it. */
#include "fuzz.h"

#include "transport/ssh/message.h"

#include <assert.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer stream = {0};
    enum reading reading = READING_DONE;

    buffer_append(&stream, data, size);
    for (size_t offset = 0; reading == READING_DONE;) {
        struct message_body message;
        struct message_body again = {0};
        struct buffer written = {0};
        size_t start = 0;

        reading = message_read(&stream, &offset, &message);
        if (reading == READING_DONE) {
            message_write(&written, &message);

            enum reading second = message_read(&written, &start, &again);
            assert(second == READING_DONE && again.kind == message.kind);
        }
        message_free(&again);
        message_free(&message);
        buffer_free(&written);
    }
    buffer_free(&stream);
    return 0;
}
